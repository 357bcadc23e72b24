"""Fills the slice kernel's lookup tables on the RP2040 and RP2350.

The loops avoid comparisons, whose Thumb code looks like a heap address and so keeps garbage alive. They also index
with `at + 0`, because firmware 1.26 and 1.27 would scale a bare `at` in place.
"""

import micropython


@micropython.viper
def fill_tables(jobs: ptr32, fills: ptr16, levels: ptr16, scale: int):
    """Fill a slicer's lookup tables from `levels` x scale / 1024. plan/slicer.py describes the `fills`."""
    while fills[0]:
        bits = ptr8(int(fills) + 8)
        left = fills[0]
        while left:
            left -= 1
            level = levels[fills[2] + left] * scale + 512 >> 10
            entry = 0
            plane = 0
            while level:
                if level & 1 and not bits[plane + 0] & 0x80:
                    entry |= 1 << bits[plane + 0]
                level >>= 1
                plane += 1
            jobs[fills[1] + left] = entry << fills[3]
        fills = ptr16(int(fills) + 24)
