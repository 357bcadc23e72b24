"""The kernel of a strip's `dither`."""

import micropython


@micropython.viper
def dither_pixels(wire: ptr8, pixels: ptr8, levels: ptr16, job: ptr32, carries: ptr8) -> int:
    """Do what `encode_pixels` does, for levels in 256ths. Each remainder stays in `carries` for the next frame."""
    size = job[0]
    step = job[1]
    total = 0
    for channel in range(step):
        table = job[2] * channel
        offset = job[3 + channel] - channel
        at = channel
        while at < size:
            level = levels[table + pixels[at + offset]] + carries[at]
            carries[at] = level
            level >>= 8
            wire[at] = level
            total += level
            at += step
    return total
