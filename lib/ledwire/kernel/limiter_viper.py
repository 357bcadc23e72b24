"""Adds up a frame's output levels."""

import micropython

from ledwire.kernel.levels import FIVE_BITS, SIX_BITS


@micropython.viper
def level_sum(pixels: ptr8, size: int, form: int, levels: ptr16, stride: int) -> int:
    """Return the sum of a frame's levels. `stride` is the distance between the colours' tables in `levels`."""
    total = 0
    at = 0
    step = form & 7
    if step == 2:
        swap = form >> 3
        red = int(FIVE_BITS)
        green = int(SIX_BITS) + stride
        blue = red + 2 * stride
        while at < size:
            colour = pixels[at + swap] | pixels[at + 1 - swap] << 8
            total += levels[red + (colour >> 11)] + levels[green + (colour >> 5 & 63)]
            total += levels[blue + (colour & 31)]
            at += 2
    else:
        first = 0 if step == 3 else 2 * stride
        last = 2 * stride - first
        while at < size:
            total += levels[first + pixels[at]] + levels[stride + pixels[at + 1]] + levels[last + pixels[at + 2]]
            at += step
    return total
