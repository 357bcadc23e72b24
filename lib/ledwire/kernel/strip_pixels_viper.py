"""Copies between a strip's pixels and a picture. `places` holds each LED's place in the picture, or 0xFFFF."""

import micropython


@micropython.viper
def gather_rgb888(pixels: ptr8, picture: ptr8, places: ptr16, count: int, step: int):
    """Put an RGB888 frame into the pixels of `count` LEDs, which have `step` bytes each."""
    for led in range(count):
        source = places[led]
        if source == 0xFFFF:
            continue
        source *= 3
        at = step * led
        pixels[at + step - 1] = 0  # white, if there is one
        pixels[at] = picture[source]
        pixels[at + 1] = picture[source + 1]
        pixels[at + 2] = picture[source + 2]


@micropython.viper
def sync_rgb565(pixels: ptr8, canvas: ptr16, places: ptr16, led: int, end: int, step: int, to_canvas: bool):
    """Make the canvas agree with the pixels, or the pixels with the canvas. A pixel that agrees keeps its 8 bits."""
    while led < end:
        place = places[led]
        if place == 0xFFFF:
            led += 1
            continue
        at = step * led
        red = pixels[at]
        green = pixels[at + 1]
        blue = pixels[at + 2]
        packed = red >> 3 << 11 | green >> 2 << 5 | blue >> 3
        if step == 4 and pixels[at + 3] != 0:
            packed ^= 0x20  # this differs from the colour without white, so that drawing that colour turns white off
        if packed == 0 and (red | green | blue | pixels[at + step - 1]) != 0:
            packed = 0x20  # only black is 0, so that drawing black always clears a pixel
        drawn = canvas[place]
        if to_canvas:
            canvas[place] = packed
        elif drawn != packed:
            pixels[at + step - 1] = 0  # white, if there is one
            pixels[at] = (drawn >> 11) * 33 >> 2
            pixels[at + 1] = (drawn >> 5 & 63) * 65 >> 4
            pixels[at + 2] = (drawn & 31) * 33 >> 2
        led += 1
