"""Kernels for two-wire grey matrices. They do not check the sizes of their buffers.

The loops avoid comparisons, whose Thumb code looks like a heap address and so keeps garbage alive.
"""

import micropython


@micropython.viper
def tile_levels(packet: ptr8, at: int, canvas: ptr8, left: int, width: int, rows: int, levels: ptr8):
    """Copy the 8 columns from `left` into `packet` at `at`, through `levels`."""
    led = 8 * rows
    while led:
        led -= 1
        packet[at + led] = levels[canvas[left + (led >> 3) * width + (led & 7)]]


@micropython.viper
def two_wire_words(words: ptr16, packet: ptr8, lengths: ptr8, transfers: int, lane: int, keep: int) -> int:
    """Write one chip's packet into bit `lane` of `words`, and leave the bits in `keep`. Return the number of words.

    Each transfer becomes a word with its number of bits, a word for each bit, and a word of zeros before its STOP.
    """
    at = 0
    while transfers:
        left = lengths[0]
        words[at + 0] = 8 * left  # firmware 1.26 and 1.27 would scale a bare `at` in place
        at += 1
        while left:
            bit = 8
            while bit:
                bit -= 1
                words[at + 0] = words[at + 0] & keep | (packet[0] >> bit & 1) << lane
                at += 1
            packet = ptr8(int(packet) + 1)
            left -= 1
        words[at + 0] = 0
        at += 1
        lengths = ptr8(int(lengths) + 1)
        transfers -= 1
    return at
