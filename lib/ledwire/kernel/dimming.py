"""How brightness shortens the bit planes of a panel."""

from micropython import const

FULL = const(1024)  # a *scale* is a brightness from 0 to FULL


def on_ticks(total: int, index: int, pieces: int, scale: int, shortest: int) -> int:
    """Return the on-time of one piece of a bit plane that shines for `total` ticks at full brightness.

    Rounding down keeps every plane at least as long as all lower ones together, so light never falls as
    the level rises. Pieces too short for the chip merge, and a whole plane that is too short stays dark.
    """
    total = total * scale // FULL
    pieces = min(pieces, total // shortest)
    return (total + index) // pieces if index < pieces else 0
