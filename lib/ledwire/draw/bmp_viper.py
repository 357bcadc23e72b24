"""The pixel loop for BMP."""

import micropython


@micropython.viper
def take_channel(rgba: ptr8, channel: int, row: ptr8, width: int, size: int, shift: int, most: int):
    """Scale one bit field of each pixel to 0 to 255. A pixel has `size` bytes, and the row's first byte is skipped."""
    gain = (255 << 16) // most + 1
    for x in range(width):
        pixel = 0
        for byte in range(size):
            pixel |= row[1 + x * size + byte] << 8 * byte
        rgba[4 * x + channel] = (pixel >> shift & most) * gain >> 16
