"""The data formats that kernels share with the planner."""

from micropython import const

# A kernel takes a frame's format as a *form*: its bytes per pixel, plus 8 if the high byte comes first.
FORMS = {"rgb565": 2, "rgb565-be": 10, "rgb888": 3, "xrgb8888": 4}
# A set of gamma levels has those for 8-bit values, followed by those for RGB565's 5-bit and 6-bit values.
FIVE_BITS = const(256)
SIX_BITS = const(288)
LEVELS_IN_SET = const(352)
