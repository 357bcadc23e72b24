"""The pixel loops for sprites. Each works on one row, which begins at pixel `first` of the sprite."""

import micropython
from micropython import const

# These say what a canvas's pixel values mean.
COLOURS_565 = const(0)
GREYS = const(1)
UNKNOWN = const(2)


@micropython.viper
def pack_rgb565(colours: ptr16, data: ptr8, first: int, step: int, size: int, count: int):
    """Convert `count` RGB or RGBA pixels of `size` bytes to RGB565, and store them at every `step`th pixel."""
    to = first
    at = 0
    end = size * count
    while at < end:
        colours[to] = data[at] >> 3 << 11 | data[at + 1] >> 2 << 5 | data[at + 2] >> 3
        to += step
        at += size


@micropython.viper
def take_alpha(alphas: ptr8, rgba: ptr8, first: int, step: int, count: int):
    """Copy the alphas of `count` RGBA pixels to every `step`th pixel."""
    for x in range(count):
        alphas[first + x * step] = rgba[4 * x + 3]


@micropython.viper
def enlarge(wide: ptr8, data: ptr8, first: int, width: int, size: int, scale: int):
    """Repeat each pixel `scale` times. A pixel has one or two bytes, and here `first` counts bytes."""
    at = 0
    for _ in range(width):
        end = at + size * scale
        while at < end:
            wide[at] = data[first + (at & size - 1)]
            at += 1
        first += size


@micropython.viper
def blend(under: ptr16, colours: ptr16, alphas: ptr8, first: int, width: int, kind: int):
    """Blend the row over `under`. Pixel values of unknown meaning cannot be mixed, so there the alpha picks one."""
    for x in range(width):
        alpha = alphas[first + x]
        over = colours[first + x]
        if alpha == 255 or kind == UNKNOWN and alpha >= 128:
            under[x] = over
        elif alpha and kind != UNKNOWN:
            old = under[x]
            alpha += alpha >> 7  # This stretches 0 to 255 into 0 to 256.
            rest = 256 - alpha
            if kind == GREYS:
                under[x] = over * alpha + old * rest + 128 >> 8
            else:
                red = (over >> 11) * alpha + (old >> 11) * rest + 128 >> 8
                green = (over >> 5 & 63) * alpha + (old >> 5 & 63) * rest + 128 >> 8
                blue = (over & 31) * alpha + (old & 31) * rest + 128 >> 8
                under[x] = red << 11 | green << 5 | blue
