"""Fills the tables in a slicer's jobs. An S-PWM panel does so again whenever its brightness changes."""

import micropython


def fill_tables(jobs, fills, levels, scale):
    for at, first, count, bits, place in fills:
        _spread(jobs[2], at, levels, first, count, scale, bits, place)


@micropython.viper
def _spread(table: ptr32, at: int, levels: ptr16, first: int, count: int, scale: int, bits: ptr8, place: int):
    """Scale each level by scale / 1024 and move its bit n to bit `bits[n] + place`; 255 there drops it."""
    while count:  # no comparisons, for the reason that flip_viper.py gives
        level = levels[first] * scale + 512 >> 10
        entry = 0
        plane = 0
        while level:
            if level & 1 and not bits[plane] & 0x80:
                entry |= 1 << bits[plane]
            level >>= 1
            plane += 1
        table[at + 0] = entry << place  # firmware 1.26 and 1.27 would scale a bare `at` in place
        at += 1
        first += 1
        count -= 1
