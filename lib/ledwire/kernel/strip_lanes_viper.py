"""The kernels of parallel strips on rp2, for any CPU. They do not check the sizes of their buffers."""

import micropython


@micropython.viper
def spread_lane(slots: ptr32, wire: ptr8, size: int, lane: int):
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
def sample_lane(samples: ptr8, wire: ptr8, job: ptr32, mask: int) -> int:
    """Set `mask` in the samples during which the line is high. Return how many samples the bits take.

    `job` has the size of `wire`, and then T0H, T0L, T1H and T1L in samples.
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
