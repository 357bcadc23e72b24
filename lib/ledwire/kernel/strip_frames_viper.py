"""Turns other libraries' frames into a strip's pixels. `places` holds each LED's place in the picture."""

import micropython


@micropython.viper
def gather_rgb565(pixels: ptr8, picture: ptr8, places: ptr16, count: int, step: int, high: int):
    """Put an RGB565 frame into the pixels. `high` is the index of the byte that holds red. Any address will do."""
    at = 0
    for led in range(count):
        source = 2 * places[led]
        drawn = picture[source + high] << 8 | picture[source + 1 - high]
        pixels[at + step - 1] = 0  # white, if there is one
        pixels[at] = (drawn >> 11) * 33 >> 2
        pixels[at + 1] = (drawn >> 5 & 63) * 65 >> 4
        pixels[at + 2] = (drawn & 31) * 33 >> 2
        at += step


@micropython.viper
def gather_xrgb8888(pixels: ptr8, picture: ptr8, places: ptr16, count: int, step: int):
    """Put a frame of 0xXXRRGGBB words, with the low byte first, into the pixels."""
    at = 0
    for led in range(count):
        source = 4 * places[led]
        pixels[at + step - 1] = 0  # white, if there is one
        pixels[at] = picture[source + 2]
        pixels[at + 1] = picture[source + 1]
        pixels[at + 2] = picture[source]
        at += step


@micropython.viper
def gather_rgbw8888(pixels: ptr8, picture: ptr8, places: ptr16, count: int):
    for at in range(4 * count):
        pixels[at] = picture[4 * places[at >> 2] + (at & 3)]
