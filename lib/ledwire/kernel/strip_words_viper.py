"""Turns parallel strips into samples for an ESP32's DMA. These kernels do not check the sizes of their buffers.

A sample has 16 bits, one for each strip, and a block has 1024 samples. Sample n lies at index n ^ swap, since a plain
ESP32 sends the two halves of a word in reverse order.
"""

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

    `job` has the bytes of a strip, the number of strips, `swap`, and then T0H, T0L, T1H and T1L in samples. A 0 and a 1
    must be equally long. The lines beyond the last strip, which reach no pin, repeat another strip's bits.
    """
    size = job[0]
    swap = job[2]
    period = job[3] + job[4]
    two_bits = 4 * period  # in bytes
    differing = job[5] - job[3]
    half = 0  # each of a sample's two bytes holds eight strips
    while 8 * half < job[1]:
        # These are the distances from the first strip of the eight to the others, or 0 for one that is missing.
        strips = job[1] - 8 * half
        one = size if strips > 1 else 0
        two = 2 * size if strips > 2 else 0
        three = 3 * size if strips > 3 else 0
        four = 4 * size if strips > 4 else 0
        five = 5 * size if strips > 5 else 0
        six = 6 * size if strips > 6 else 0
        seven = 7 * size if strips > 7 else 0
        source = 8 * half * size + first
        stop = source + end - first
        sample = job[3]
        while source < stop:
            # Transpose 8 x 8 bits, so that a byte for each strip becomes a byte for each bit.
            low = wire[source] | wire[source + one] << 8 | wire[source + two] << 16 | wire[source + three] << 24
            moved = (low >> 7 ^ low) & 0x00AA00AA
            low ^= moved << 7 ^ moved
            moved = (low >> 14 ^ low) & 0xCCCC
            low ^= moved << 14 ^ moved
            high = 0
            if four:
                high = wire[source + four] | wire[source + five] << 8
                high |= wire[source + six] << 16 | wire[source + seven] << 24
                moved = (high >> 7 ^ high) & 0x00AA00AA
                high ^= moved << 7 ^ moved
                moved = (high >> 14 ^ high) & 0xCCCC
                high ^= moved << 14 ^ moved
            moved = (low >> 4 ^ high) & 0x0F0F0F0F
            high ^= moved
            low ^= moved << 4

            at = sample + differing
            while at != sample:
                at -= 1
                even = 2 * (at ^ swap) + half
                odd = 2 * (at + period ^ swap) + half
                block[even] = high >> 24
                block[odd] = high >> 16
                even += two_bits
                odd += two_bits
                block[even] = high >> 8
                block[odd] = high
                even += two_bits
                odd += two_bits
                block[even] = low >> 24
                block[odd] = low >> 16
                block[even + two_bits] = low >> 8
                block[odd + two_bits] = low
            sample += 8 * period
            source += 1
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
        bits = wire[source] << 1 | 1  # the 1 behind the byte marks its end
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
