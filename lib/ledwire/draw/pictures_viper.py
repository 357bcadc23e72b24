"""The pixel loops for sprites. Each works on one row, which begins at pixel `first` of the sprite."""

import micropython
from micropython import const

# What the numbers of a canvas mean.
COLOURS_565 = const(0)
GREYS = const(1)
UNKNOWN = const(2)


@micropython.viper
def pack_rgb565(colours: ptr16, first: int, rgba: ptr8, width: int):
    for x in range(width):
        colours[first + x] = rgba[4 * x] >> 3 << 11 | rgba[4 * x + 1] >> 2 << 5 | rgba[4 * x + 2] >> 3


@micropython.viper
def take_alpha(alphas: ptr8, first: int, rgba: ptr8, width: int):
    for x in range(width):
        alphas[first + x] = rgba[4 * x + 3]


@micropython.viper
def blend(under: ptr16, colours: ptr16, alphas: ptr8, first: int, width: int, kind: int):
    """Lay the row over `under`. Numbers of unknown meaning cannot be mixed, so the stronger of the two wins."""
    for x in range(width):
        alpha = alphas[first + x]
        over = colours[first + x]
        if alpha == 255 or kind == UNKNOWN and alpha >= 128:
            under[x] = over
        elif alpha and kind != UNKNOWN:
            old = under[x]
            alpha += alpha >> 7
            rest = 256 - alpha
            if kind == GREYS:
                under[x] = over * alpha + old * rest + 128 >> 8
            else:
                red = (over >> 11) * alpha + (old >> 11) * rest + 128 >> 8
                green = (over >> 5 & 63) * alpha + (old >> 5 & 63) * rest + 128 >> 8
                blue = (over & 31) * alpha + (old & 31) * rest + 128 >> 8
                under[x] = red << 11 | green << 5 | blue
