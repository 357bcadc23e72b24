"""The pixel loops for GIF."""

import micropython
from micropython import const

MORE = const(0)
DONE = const(1)
DAMAGED = const(2)


@micropython.viper
def unpack(out: ptr8, starts: ptr16, total: int, data: ptr8, count: int, state: ptr32, least_bits: int) -> int:
    """Go on decoding LZW with `count` more bytes. `state` is five words, which are 0 at the start of a frame.

    Each new code stands for one string of the output and the first pixel of the next. So the table needs only where
    each string `starts`.
    """
    at = state[0]
    bits = state[1]
    held = state[2]
    strings = state[3]  # since the table was cleared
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
        if first + strings <= 4096:
            starts[strings] = at
            strings += 1
            if first + strings > 1 << size and size < 12:
                size += 1
        if code < clear:
            out[at] = code
            at += 1
            continue
        code -= first
        if code < 0 or code + 1 >= strings:  # the end code, too soon, or a code that is not yet known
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
    """Put the indices from `i` up to `end` into a sprite, but for the one that is `clear`."""
    while i < end:
        index = indices[i]
        if index != clear:
            colours[at] = table[index]
            if masked:
                alphas[at] = 255
        at += 1
        i += 1
