"""Moves the bytes of a packet into a frame. A slice would do, but each one is garbage on the heap."""

import micropython


@micropython.viper
def copy_bytes(target: ptr8, at: int, source: ptr8, start: int, count: int):
    end = start + count
    while start < end:
        target[at] = source[start]
        at += 1
        start += 1


@micropython.viper
def same_bytes(kept: ptr8, source: ptr8, start: int, count: int) -> bool:
    for at in range(count):
        if kept[at] != source[start + at]:
            return False
    return True


@micropython.viper
def mix_white(pixels: ptr8, channel: int, source: ptr8, start: int, count: int):
    """Four channels a pixel into three: white is added to the colours that came before it."""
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
