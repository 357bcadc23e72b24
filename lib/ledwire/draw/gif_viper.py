"""The pixel loops for GIF."""

import micropython
from micropython import const

MORE = const(0)
DONE = const(1)
DAMAGED = const(2)


@micropython.viper
def unpack(out: ptr8, starts: ptr16, total: int, data: ptr8, count: int, state: ptr32, least_bits: int) -> int:
    """Decode `count` more bytes of LZW, and return MORE, DONE or DAMAGED. `state` is five words, all 0 at first.

    Each new code stands for a string that is already in the output, plus the first pixel of the next string. So the
    table needs to hold only where each string `starts`.
    """
    at = state[0]
    bits = state[1]
    held = state[2]  # the number of unread bits in `bits`
    strings = state[3]  # the number of strings since the table was cleared
    size = state[4] + least_bits + 1
    clear = 1 << least_bits
    first = clear + 2
    taken = 0
    while at < total:
        while held < size:
            if taken == count:
                state[0] = at
                state[1] = bits
                state[2] = held
                state[3] = strings
                state[4] = size - least_bits - 1
                return MORE
            bits |= data[taken] << held
            taken += 1
            held += 8
        code = bits & (1 << size) - 1
        bits >>= size
        held -= size
        if code == clear:
            strings = 0
            size = least_bits + 1
            continue
        if first + strings <= 4096:  # A GIF's codes have at most 12 bits.
            starts[strings] = at
            strings += 1
            if first + strings > 1 << size and size < 12:
                size += 1
        if code < clear:
            out[at] = code
            at += 1
            continue
        code -= first
        if code < 0 or code + 1 >= strings:  # This is a premature end code, or a code that is not defined yet.
            return DAMAGED
        source = starts[code]
        end = at + starts[code + 1] + 1 - source
        if end > total:
            end = total
        while at < end:
            out[at] = out[source]
            at += 1
            source += 1
    return DONE


@micropython.viper
def lay_row(
    colours: ptr16, indices: ptr8, alphas: ptr8, masked: int, at: int, i: int, end: int, table: ptr16, clear: int
):
    """Put the colours of the indices from `i` up to `end` into a sprite, skipping the transparent index `clear`."""
    while i < end:
        index = indices[i]
        if index != clear:
            colours[at] = table[index]
            if masked:
                alphas[at] = 255
        at += 1
        i += 1


@micropython.viper
def lay_low_bits(low_bits: ptr8, indices: ptr8, at: int, i: int, end: int, table: ptr8, clear: int):
    """Do for the low bits of a strip's sprite what `lay_row` does for its colours."""
    while i < end:
        if indices[i] != clear:
            low_bits[at] = table[indices[i]]
        at += 1
        i += 1
