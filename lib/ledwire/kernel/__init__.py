"""The pixel loops, in Thumb and viper, and the data formats that they share with the planner."""

from micropython import const

FULL = const(1024)  # a `scale` is a brightness in these steps
# A kernel takes a frame's format as a `form`: its bytes per pixel, plus 8 if the high byte comes first.
FORMS = {"rgb565": 2, "rgb565-be": 10, "rgb888": 3, "xrgb8888": 4}
# A set of gamma levels has those for 8-bit values, followed by those for RGB565's 5-bit and 6-bit values.
FIVE_BITS = const(256)
SIX_BITS = const(288)
LEVELS_IN_SET = const(352)


def on_ticks(total: int, index: int, pieces: int, scale: int, shortest: int) -> int:
    """Return the on-time of one piece of a bit plane that shines for `total` ticks at full brightness.

    Rounding down keeps every plane at least as long as all lower ones together, so light never falls as
    the level rises. Pieces too short for the chip merge, and a whole plane that is too short stays dark.
    """
    total = total * scale // FULL
    pieces = min(pieces, total // shortest)
    return (total + index) // pieces if index < pieces else 0
