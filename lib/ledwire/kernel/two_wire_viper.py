"""Kernels for two-wire grey matrices. None checks a bound."""

import micropython


@micropython.viper
def tile_levels(packet: ptr8, at: int, canvas: ptr8, left: int, width: int, rows: int, levels: ptr8):
    """Copy the 8 columns from `left` into `packet` at `at`, through `levels`."""
    for led in range(8 * rows):
        packet[at + led] = levels[canvas[left + (led >> 3) * width + (led & 7)]]


@micropython.viper
def two_wire_words(words: ptr16, packet: ptr8, lengths: ptr8, transfers: int, lane: int, keep: int) -> int:
    """Add one chip's bits, as bit `lane`, to the bits `keep` of `words`. Returns the number of words.

    A transfer is its number of bits, a word for each, and a word of zeros from which STOP rises.
    """
    at = 0
    source = 0
    for transfer in range(transfers):
        end = source + lengths[transfer]
        words[at] = 8 * lengths[transfer]
        at += 1
        while source < end:
            byte = packet[source]
            source += 1
            bit = 8
            while bit:
                bit -= 1
                words[at] = words[at] & keep | (byte >> bit & 1) << lane
                at += 1
        words[at] = 0
        at += 1
    return at
