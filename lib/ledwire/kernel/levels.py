"""A set of gamma levels has those for 8-bit values, followed by those for RGB565's 5-bit and 6-bit values."""

from micropython import const

FIVE_BITS = const(256)
SIX_BITS = const(288)
LEVELS_IN_SET = const(352)
