"""Strip kernels for any CPU. None checks a bound, and every size is at least one pixel."""

import micropython


@micropython.viper
def encode_pixels(wire: ptr8, pixels: ptr8, levels: ptr8, job: ptr32) -> int:
    """Put each pixel through `levels` and into the chip's order. Returns the sum of the bytes written.

    `job` is: size in bytes, bytes a pixel, the distance from one byte's table of levels to the next's (0 if they share
    one), then for each byte on the wire its place in the pixel.
    """
    size = job[0]
    step = job[1]
    stride = job[2]
    first = job[3]
    second = job[4]
    third = job[5]
    total = 0
    at = 0
    while at < size:
        one = levels[pixels[at + first]]
        two = levels[pixels[at + second] + stride]
        three = levels[pixels[at + third] + stride + stride]
        wire[at] = one
        wire[at + 1] = two
        wire[at + 2] = three
        total += one + two + three
        if step == 4:
            one = levels[pixels[at + job[6]] + 3 * stride]
            wire[at + 3] = one
            total += one
        at += step
    return total


@micropython.viper
def repeat_pixel(data: ptr8, size: int, period: int):
    """Fill `data` with its first `period` bytes."""
    at = period
    while at < size:
        data[at] = data[at - period]
        at += 1
