"""The receivers' loops over the bytes of a packet. Unlike slices, they make no garbage."""

import micropython


@micropython.viper
def copy_bytes(target: ptr8, at: int, source: ptr8, start: int, count: int):
    """Copy `count` bytes from `source[start:]` to `target[at:]`."""
    end = start + count
    while start < end:
        target[at] = source[start]
        at += 1
        start += 1


@micropython.viper
def checksum(source: ptr8, start: int, count: int) -> int:
    """Return a 24-bit hash of `count` bytes. The built-in `hash` has only 16 bits."""
    total = 0
    end = start + count
    while start < end:
        total = (total * 61 + source[start]) & 0xFFFFFF
        start += 1
    return total


@micropython.viper
def mix_white(pixels: ptr8, channel: int, source: ptr8, start: int, count: int):
    """Copy RGBW channels into RGB pixels, adding each white to the three colours of its pixel."""
    end = start + count
    while start < end:
        at = 3 * (channel >> 2)
        if channel & 3 < 3:
            pixels[at + (channel & 3)] = source[start]
        else:
            for part in range(at, at + 3):
                level = pixels[part] + source[start]
                pixels[part] = level if level < 255 else 255
        channel += 1
        start += 1
