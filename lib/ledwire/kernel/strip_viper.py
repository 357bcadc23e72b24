"""Strip kernels for any CPU. They do not check the sizes of their buffers, which must hold a pixel or more."""

import micropython


@micropython.viper
def encode_pixels(wire: ptr8, pixels: ptr8, levels: ptr8, job: ptr32) -> int:
    """Write the pixels' levels to `wire` in the chip's order of colours. Return the sum of the bytes written.

    `job` has the size in bytes, the bytes of a pixel, and the distance between the colours' tables in `levels`, which
    is 0 if they share one. Then it has, for each byte of a pixel on the wire, that byte's place in the pixel.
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
