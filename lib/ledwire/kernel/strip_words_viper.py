"""Strips as 16-bit samples, a bit for each strip, in blocks of 1024. Sample n lies at n ^ swap. None checks a bound."""

import micropython


@micropython.viper
def open_bits(block: ptr16, samples: int, period: int, high: int, swap: int):
    """Raise all lines for the first `high` samples of every `period`, and lower them for the rest."""
    phase = 0
    for at in range(samples):
        block[at ^ swap] = 0xFFFF if phase < high else 0
        phase += 1
        if phase == period:
            phase = 0


@micropython.viper
def weave_bits(block: ptr8, wire: ptr8, first: int, end: int, job: ptr32):
    """Write the samples in which a 0 and a 1 differ, for bytes `first` up to `end` of every strip.

    `job` is: bytes of a strip, strips, swap, then T0H, T0L, T1H and T1L in samples. Both bits are equally long.
    """
    size = job[0]
    swap = job[2]
    period = job[3] + job[4]
    two_bits = 4 * period  # in bytes
    half = 0  # of a sample: a byte holds eight strips
    while 8 * half < job[1]:
        strips = job[1] - 8 * half
        if strips > 8:
            strips = 8
        lowest = 8 * half * size + first
        stop = lowest + end - first
        sample = 0
        while lowest < stop:
            # A byte of `early` for each of bits 7 to 4, and of `late` for 3 to 0; in it, a bit for each strip.
            early = 0
            late = 0
            source = lowest + strips * size
            while source != lowest:
                source -= size
                byte = wire[source]
                # The product holds four copies of a nibble, each one bit further along within its byte.
                early = early + early + ((byte >> 4) * 0x08040201 >> 3 & 0x01010101)
                late = late + late + ((byte & 15) * 0x08040201 >> 3 & 0x01010101)
            at = sample + job[3]
            while at < sample + job[5]:
                even = 2 * (at ^ swap) + half
                odd = 2 * (at + period ^ swap) + half
                block[even] = early
                block[odd] = early >> 8
                even += two_bits
                odd += two_bits
                block[even] = early >> 16
                block[odd] = early >> 24
                even += two_bits
                odd += two_bits
                block[even] = late
                block[odd] = late >> 8
                block[even + two_bits] = late >> 16
                block[odd + two_bits] = late >> 24
                at += 1
            sample += 8 * period
            lowest += 1
        half += 1


@micropython.viper
def draw_strip(blocks, wire: ptr8, strip: int, job: ptr32):
    """Raise one strip's line where it is high, for bits of any length. `job` is that of `weave_bits`."""
    swap = job[2]
    mask = 1 << strip
    number = 0
    block = ptr16(blocks[0])
    at = 0
    source = strip * job[0]
    stop = source + job[0]
    while source < stop:
        bits = wire[source] << 1 | 1  # a marker behind the byte
        source += 1
        while bits & 0xFF:
            kind = bits >> 7 & 2
            bits <<= 1
            high = job[3 + kind]
            while high:
                if at >= 1024:
                    at -= 1024
                    number += 1
                    block = ptr16(blocks[number])
                block[at ^ swap] = block[at ^ swap] | mask
                at += 1
                high -= 1
            at += job[4 + kind]
