"""The settings that an S-PWM chip's registers give, and how its PWM spreads a grey value over the groups.

An S-PWM chip stores a frame and makes the greys itself, by counting ticks of a grey clock, GCLK. It splits each PWM
cycle into groups. In each group it lights every line once, which is one pass over the rows.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from .leds import Floats
from .panel import Values

FRAME_SYNC, LOW_GREY, HIGH_GREY_SYNC, HIGH_GREY_ASYNC = range(4)
MAX_LINES = 64


@dataclass(frozen=True)
class Settings:
    """The timing that the registers select. Times are in GCLKs."""

    mode: int
    scan: int
    groups: int
    multiplier: int  # One clock makes this many GCLKs.
    pre_charge: int
    line_length: int
    row_time: int  # ROW pulses must lie at least this far apart.
    levels: int


def four_octaves(code: Values) -> Floats:
    """Convert the 6-bit gain code of the SM16380 chips to a gain, where 1 is 100 %."""
    return (1 << (code >> 4 & 3)) * (16 + (code & 15)) / 128


@cache
def _group_ranks(groups: int) -> NDArray[np.int64]:
    """Rank the groups by the order in which they get an extra GCLK. Reversing the bits spreads them evenly."""
    return np.argsort(np.argsort([int(f"{group:016b}"[::-1], 2) for group in range(groups)]))


class ActiveFrame:
    """One frame memory under one set of registers.

    A value v is on for v // groups GCLKs in every group (`whole`), and one more in v % groups evenly spread groups
    (`extra`). Both are (lines, outputs).
    """

    def __init__(self, settings: Settings, grey: NDArray[np.int64], current: Floats) -> None:
        self.settings, self.current, self.ranks = settings, current, _group_ranks(settings.groups)
        parts = np.divmod(grey.reshape(len(grey), -1) % settings.levels, settings.groups)
        self.whole, self.extra = (part.astype(np.float64) for part in parts)

    def any_on(self, position: int, gclk: float) -> bool:
        """Tell whether any output is on at this GCLK of the line at `position`, which is group * scan + line."""
        group, line = divmod(position, self.settings.scan)
        return bool(((self.whole[line] + (self.ranks[group] < self.extra[line]) > gclk) * self.current.ravel()).any())
