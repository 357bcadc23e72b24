"""Tells whether a frame is still the one that was shown."""

import micropython
from uctypes import addressof


def checksum(pixels, size):
    # A Cortex-M0+ faults on an unaligned word, so such a frame is read byte by byte.
    return _hash(0 if addressof(pixels) & 3 else size >> 2, pixels, size)


@micropython.viper
def _hash(count: int, pixels, size: int) -> int:
    total = 0
    words = ptr32(pixels)
    octets = ptr8(pixels)
    at = count << 2
    while count:
        count -= 1
        total = total * 31 + words[count] + (words[count] >> 19) & 0x3FFFFFFF
    while at < size:
        total = total * 31 + octets[at] & 0x3FFFFFFF
        at += 1
    return total
