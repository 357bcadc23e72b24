"""What the registers of an S-PWM chip come to, and how its PWM spreads a grey value over the groups."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .leds import Floats
from .panel import Values

FRAME_SYNC, LOW_GREY, HIGH_GREY_SYNC, HIGH_GREY_ASYNC = range(4)
MOST_LINES = 64


@dataclass(frozen=True)
class Settings:
    """Times are in GCLKs."""

    mode: int
    scan: int
    groups: int
    multiplier: int  # GCLKs per clock
    pre_charge: int
    line_length: int
    row_time: int  # the least from one ROW pulse to the next
    levels: int


def four_octaves(code: Values) -> Floats:
    """The 6-bit gain of the SM16380 chips; 1 is 100 %."""
    return (1 << (code >> 4 & 3)) * (16 + (code & 15)) / 128


class Show:
    """One frame memory under one set of registers. It collects the lines shown and turns them into charge in bulk.

    A value v is on for v // groups GCLKs in every group, and one more in v % groups evenly spread groups.
    """

    def __init__(self, settings: Settings, grey: NDArray[np.int64], current: Floats) -> None:
        self.settings = settings
        self._current = current
        self._whole, self._extra = np.divmod(grey % settings.levels, settings.groups)
        self._turn = np.argsort(
            np.argsort([int(f"{group:016b}"[::-1], 2) for group in range(settings.groups)])
        ).tolist()
        self._shown: defaultdict[tuple[int, int, float, float], list[float]] = defaultdict(
            lambda: [0.0] * (settings.groups + 1)
        )

    def add(self, position: int, row: int, begin: float, end: float, gclk_ps: float) -> None:
        """`row` had power from GCLK `begin` to `end` of the line at this position in the cycle."""
        group, line = divmod(position, self.settings.scan)
        self._shown[line, row, begin, end][self._turn[group] + 1] += gclk_ps

    def any_on(self, position: int, gclk: float) -> bool:
        group, line = divmod(position, self.settings.scan)
        return bool(((self._whole[line] + (self._turn[group] < self._extra[line]) > gclk) * self._current).any())

    def settle(self, charge: Floats, full_charge: Floats) -> None:
        """Add what was collected to each output's charge, and to what it would have had at the top level."""
        top = (self.settings.levels - 1) / self.settings.groups
        for (line, row, begin, end), gclk_times in self._shown.items():
            up_to_turn = np.cumsum(gclk_times)
            short, long = (np.clip(self._whole[line] + more, begin, end) - begin for more in (0, 1))
            charge[row] += (short * up_to_turn[-1] + (long - short) * up_to_turn[self._extra[line]]) * self._current
            full_charge[row] += max(0, min(top, end) - begin) * up_to_turn[-1] * self._current
        self._shown.clear()
