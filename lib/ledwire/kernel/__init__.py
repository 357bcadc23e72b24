"""The loops over pixels, in Thumb and viper, and the arithmetic of brightness. Nothing here allocates."""

import sys

from micropython import const

FULL = const(1024)  # the scale of full brightness
# A frame's `form` is its bytes per pixel: 2 for RGB565, 3 for RGB888, and 4 for blue, green, red and a spare byte.
SWAPPED = const(8)  # added to 2, it puts the high byte first
ON_ARM = 4 <= getattr(sys.implementation, "_mpy", 0) >> 10 & 15 <= 8


def on_ticks(total: int, index: int, pieces: int, scale: int, shortest: int) -> int:
    """The on-time of one piece of a bit plane that shines for `total` ticks at full brightness.

    Rounding down keeps every plane at least as long as all lower ones together, so light never falls as
    the level rises. Pieces too short for the chip merge, and a whole plane that is too short stays dark.
    """
    total = total * scale // FULL
    pieces = min(pieces, total // shortest)
    return (total + index) // pieces if index < pieces else 0
