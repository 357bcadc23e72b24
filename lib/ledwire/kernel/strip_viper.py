"""Strip kernels for any CPU. None checks a bound, and every size is at least one pixel."""

import micropython


@micropython.viper
def encode_viper(wire: ptr8, pixels: ptr8, levels: ptr8, job: ptr32) -> int:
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
def repeat_viper(data: ptr8, size: int, period: int):
    """Fill `data` with its first `period` bytes."""
    at = period
    while at < size:
        data[at] = data[at - period]
        at += 1


@micropython.viper
def lane_viper(slots: ptr32, wire: ptr8, size: int, lane: int):
    """Give each bit of `wire` a byte of `slots`, MSB first, and set bit `lane` of that byte to it."""
    mask = 0x01010101 << lane
    for at in range(size):
        # The product holds four copies of a nibble, each one bit further along within its byte.
        byte = wire[at]
        old = slots[2 * at]
        slots[2 * at] = old ^ (old ^ (byte >> 4) * 0x08040201 >> 3 << lane) & mask
        old = slots[2 * at + 1]
        slots[2 * at + 1] = old ^ (old ^ (byte & 15) * 0x08040201 >> 3 << lane) & mask


@micropython.viper
def sample_viper(samples: ptr8, wire: ptr8, job: ptr32, mask: int) -> int:
    """Set `mask` in the samples during which the line is high. Returns how many samples the bits take.

    `job` is: size of `wire`, then T0H, T0L, T1H and T1L in samples.
    """
    at = 0
    for bit in range(8 * job[0]):
        kind = wire[bit >> 3] << (bit & 7) >> 6 & 2
        end = at + job[1 + kind]
        while at < end:
            samples[at] = samples[at] | mask
            at += 1
        at += job[2 + kind]
    return at
