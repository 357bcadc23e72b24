"""What the registers of a DP3365S-family chip mean, and how its PWM spreads a grey value over the groups."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .leds import Floats
from .panel import Values

FRAME_SYNC, LOW_GREY, HIGH_GREY_SYNC, HIGH_GREY_ASYNC = range(4)  # register 0C, bits 7:6
MOST_LINES = 64
NEEDED = (0x02, 0x04, 0x05, 0x06, 0x08, 0x0C)  # these shape the light and have no published reset value
SHARED_BITS = {0x02: 0x3F, 0x03: 0x7F, 0x04: 0x7F, 0x06: 0x07, 0x0C: 0xC0}  # all chips follow one ROW line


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

    @classmethod
    def read(cls, chip: str, registers: dict[int, Values]) -> "Settings":
        first = {number: int(values.flat[0]) for number, values in registers.items()}
        top_bit = first.get(0x14, 0) >> 3 & 1 if chip == "dp3365s" else 0
        length = 4 * (128 * top_bit + (first[0x04] & 0x7F) + 1)
        usable = min(length, 128) if chip == "dp3364s" else length
        before, after = 2 * ((registers[0x05] >> 4) + 1), 2 * ((registers[0x05] & 15) + 1)
        groups = (first[0x03] & 0x7F) + 1
        return cls(
            mode=first[0x0C] >> 6,
            scan=(first[0x02] & 0x3F) + 1,
            groups=groups,
            multiplier=(first[0x06] & 7) + 1,
            pre_charge=int(before.min()),
            line_length=usable,
            row_time=int((before + after).max()) + length,
            levels=min(usable * groups, 1 << (14 if chip in ("dp3265s", "dp3364s") else 16)),
        )


def current_share(chip: str, gain: Values) -> Floats:
    """Register 08 as a share of the highest current, for each chip."""
    return gain / 255 if chip == "dp3364s" else ((gain & 63) + 1) * ((gain >> 6) + 1) / 256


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
