"""Adds up a frame's output levels."""

import micropython
from micropython import const

_FIVE_BITS = const(256)  # places in the array of plan/levels.py
_SIX_BITS = const(288)


@micropython.viper
def level_sum(pixels: ptr8, size: int, pixel_bytes: int, levels: ptr16) -> int:
    total = 0
    at = 0
    if pixel_bytes == 3:
        while at < size:
            total += levels[pixels[at]]
            at += 1
    else:
        while at < size:
            colour = pixels[at] | pixels[at + 1] << 8
            total += levels[_FIVE_BITS + (colour >> 11)] + levels[_FIVE_BITS + (colour & 31)]
            total += levels[_SIX_BITS + (colour >> 5 & 63)]
            at += 2
    return total
