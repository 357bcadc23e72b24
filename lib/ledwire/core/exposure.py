"""Brightness by on-time. This part of a schedule stays in memory, and allocates nothing."""

from micropython import const

FULL = const(1024)  # the scale of full brightness


class Exposure:
    def __init__(self, totals: "list[int]", shortest: int) -> None:
        self.totals = totals  # each plane's on-time per refresh, at full brightness
        self._shortest = shortest

    def ticks(self, plane: int, index: int, pieces: int, scale: int = FULL) -> int:
        """The on-time of one slot.

        Rounding down keeps every plane at least as long as all lower ones together, so light never falls as
        the level rises. Pieces too short for the chip merge, and a whole plane that is too short stays dark.
        """
        total = self.totals[plane] * scale // FULL
        pieces = min(pieces, total // self._shortest)
        return (total + index) // pieces if index < pieces else 0
