"""Turns other libraries' frames into a strip's pixels. `places` holds each LED's place in the picture, or 0xFFFF."""

import micropython


@micropython.viper
def gather_rgb565(pixels: ptr8, picture: ptr8, places: ptr16, count: int, step: int, high: int):
    """Put an RGB565 frame into the pixels. `high` is the index of the byte that holds red. Any address will do."""
    for led in range(count):
        source = places[led]
        if source == 0xFFFF:
            continue
        source *= 2
        at = step * led
        drawn = picture[source + high] << 8 | picture[source + 1 - high]
        pixels[at + step - 1] = 0  # white, if there is one
        pixels[at] = (drawn >> 11) * 33 >> 2
        pixels[at + 1] = (drawn >> 5 & 63) * 65 >> 4
        pixels[at + 2] = (drawn & 31) * 33 >> 2


@micropython.viper
def gather_xrgb8888(pixels: ptr8, picture: ptr8, places: ptr16, count: int, step: int):
    """Put a frame of 0xXXRRGGBB words, with the low byte first, into the pixels."""
    for led in range(count):
        source = places[led]
        if source == 0xFFFF:
            continue
        source *= 4
        at = step * led
        pixels[at + step - 1] = 0  # white, if there is one
        pixels[at] = picture[source + 2]
        pixels[at + 1] = picture[source + 1]
        pixels[at + 2] = picture[source]


@micropython.viper
def gather_rgbw8888(pixels: ptr8, picture: ptr8, places: ptr16, count: int):
    for at in range(4 * count):
        place = places[at >> 2]
        if place != 0xFFFF:
            pixels[at] = picture[4 * place + (at & 3)]
