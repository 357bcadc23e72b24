"""What the registers of an S-PWM chip come to, and how its PWM spreads a grey value over the groups."""

from dataclasses import dataclass
from functools import cache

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


@cache
def _turns(groups: int) -> NDArray[np.int64]:
    """For each group, how many others get a GCLK more before it does."""
    return np.argsort(np.argsort([int(f"{group:016b}"[::-1], 2) for group in range(groups)]))


class Show:
    """One frame memory under one set of registers.

    A value v is on for v // groups GCLKs in every group (`whole`), and one more in v % groups evenly spread groups
    (`extra`). Both are (lines, outputs).
    """

    def __init__(self, settings: Settings, grey: NDArray[np.int64], current: Floats) -> None:
        self.settings, self.current, self.turns = settings, current, _turns(settings.groups)
        parts = np.divmod(grey.reshape(len(grey), -1) % settings.levels, settings.groups)
        self.whole, self.extra = (part.astype(np.float64) for part in parts)

    def any_on(self, position: int, gclk: float) -> bool:
        group, line = divmod(position, self.settings.scan)
        return bool(((self.whole[line] + (self.turns[group] < self.extra[line]) > gclk) * self.current.ravel()).any())
