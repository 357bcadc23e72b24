"""Tells whether a frame is still the one that was shown."""

import micropython
from uctypes import addressof


def checksum(pixels, size):
    # A Cortex-M0+ faults on an unaligned word, so such a frame is read byte by byte.
    return _hash(pixels, 0, 0 if addressof(pixels) & 3 else size >> 4, pixels, size)


@micropython.viper
def _hash(words: ptr32, total: uint, blocks: int, octets: ptr8, size: int) -> int:
    """Return a checksum of the frame. Viper keeps the first two arguments in CPU registers."""
    at = blocks << 4
    while blocks:
        total = (((total * 31 + words[0]) * 31 + words[1]) * 31 + words[2]) * 31 + words[3]
        total ^= total >> 15
        words = ptr32(uint(words) + 16)
        blocks -= 1
    while size - at:  # a comparison's Thumb code would look like a heap address, and so keep garbage alive
        total = total * 31 + octets[at]
        at += 1
    return int(total ^ total >> 16) & 0x3FFFFFFF
