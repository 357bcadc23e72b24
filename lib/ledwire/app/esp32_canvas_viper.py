"""The loop that puts a packet's bytes straight into a panel's canvas."""

import micropython


@micropython.viper
def copy_to_rgb565(canvas: ptr16, channel: int, source: ptr8, start: int, count: int, size: int):
    """Copy channels into RGB565 pixels. A pixel has `size` channels, and a fourth is white, which adds to the three."""
    pixel = channel // size
    part = channel - pixel * size
    end = start + count
    while start < end:
        value = source[start]
        colour = canvas[pixel + 0]  # firmware 1.26 and 1.27 would scale a bare index in place
        if part == 0:
            colour = colour & 0x07FF | value >> 3 << 11
        elif part == 1:
            colour = colour & 0xF81F | value >> 2 << 5
        elif part == 2:
            colour = colour & 0xFFE0 | value >> 3
        else:
            red = (colour >> 11) + (value >> 3)
            green = (colour >> 5 & 63) + (value >> 2)
            blue = (colour & 31) + (value >> 3)
            colour = (red if red < 31 else 31) << 11 | (green if green < 63 else 63) << 5 | (blue if blue < 31 else 31)
        canvas[pixel + 0] = colour
        start += 1
        part += 1
        if part == size:
            part = 0
            pixel += 1
