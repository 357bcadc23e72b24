"""The pixel loops for a strip's sprites.

A pixel's *low bits* are the byte that RGB565 leaves out: three bits of red, two of green and three of blue. They are
XORed into the colour that the canvas would give, so low bits of 0 mean just that colour.
"""

import micropython


@micropython.viper
def take_low_bits(low_bits: ptr8, data: ptr8, first: int, step: int, size: int, count: int):
    """Store the low bits of `count` RGB or RGBA pixels of `size` bytes at every `step`th pixel."""
    for x in range(count):
        red = data[size * x]
        green = data[size * x + 1]
        blue = data[size * x + 2]
        low_bits[first + x * step] = (
            ((red ^ red >> 5) & 7) << 5 | ((green ^ green >> 6) & 3) << 3 | (blue ^ blue >> 5) & 7
        )


@micropython.viper
def paint_row(
    pixels: ptr8, size: int, leds: ptr16, place: int, end: int,
    colours: ptr16, low_bits: ptr8, alphas: ptr8, masked: int, at: int, skipped: int, scale: int,
):  # fmt: skip
    """Blend a sprite's pixels from `at` on over a strip's places from `place` up to `end`.

    Each pixel covers `scale` places, but the first covers `skipped` fewer. `leds` has 0xFFFF for a gap.
    """
    while place < end:
        led = leds[place]
        alpha = alphas[at] if masked else 255
        if led != 0xFFFF and alpha != 0:
            alpha += alpha >> 7  # This stretches 0 to 255 into 0 to 256.
            rest = 256 - alpha
            colour = colours[at]
            low = low_bits[at]
            to = size * led
            pixels[to] = ((colour >> 11) * 33 >> 2 ^ low >> 5) * alpha + pixels[to] * rest + 128 >> 8
            pixels[to + 1] = ((colour >> 5 & 63) * 65 >> 4 ^ low >> 3 & 3) * alpha + pixels[to + 1] * rest + 128 >> 8
            pixels[to + 2] = ((colour & 31) * 33 >> 2 ^ low & 7) * alpha + pixels[to + 2] * rest + 128 >> 8
            if size == 4:
                pixels[to + 3] = pixels[to + 3] * rest + 128 >> 8
        place += 1
        skipped += 1
        if skipped == scale:
            skipped = 0
            at += 1
