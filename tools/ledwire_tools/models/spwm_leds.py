"""The LEDs of an S-PWM panel: each line's light goes to the rows that really have power during its PWM time.

There are over 100 000 lines a second, so they are collected and turned into charge in bulk, by compiled code.
"""

from array import array
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from .leds import Floats
from .listener import LONG_AGO
from .spwm import ActiveFrame

_BATCH = 4096
SELECTIONS_KEPT = 1024  # This many row selections are kept for a line that is still under way.
_ROW_WAIT, _PANEL_WAIT, _DARK_FROM = range(3)
_Ints = NDArray[np.int64]


@dataclass(slots=True)
class Line:
    """One line's PWM time, from `start` to `end`."""

    frame: ActiveFrame
    position: int  # This is group * scan + line.
    start: int
    end: int
    gclk_ps: float


class Pattern(NamedTuple):
    """The lines and row selections of one pass, kept to be repeated. Positions and times count from its start."""

    lines: _Ints  # Each row holds a line's position, start and end.
    gclks_ps: Floats
    selected_at: _Ints
    selected: list[bytes]
    pwm_time: int


@njit(cache=True)
def _add_on_times(
    lines: _Ints,
    gclks_ps: Floats,
    selected_at: _Ints,
    selected: NDArray[np.uint8],
    lag: int,
    whole: Floats,
    extra: Floats,
    ranks: _Ints,
    line_length: int,
    top: float,
    on_time: Floats,
    top_time: Floats,
    last_lit: _Ints,
    waits: _Ints,
) -> None:
    """Add up each output's on-time, and each row's on-time at the top level, which lasts `top` GCLKs in a group."""
    oldest = newest = 0  # The rows of these selections, and of those between them, have power.
    for number in range(len(lines)):
        position, start, end, gclk_ps = lines[number, 0], lines[number, 1], lines[number, 2], gclks_ps[number]
        line, rank = position % len(whole), ranks[position // len(whole)]
        begin = start
        while begin < end:  # A line is split wherever the powered rows change.
            while newest + 1 < len(selected_at) and selected_at[newest + 1] <= begin:
                newest += 1
            while oldest < newest and selected_at[oldest + 1] + lag <= begin:
                oldest += 1
            stop = end
            if newest + 1 < len(selected_at):
                stop = min(stop, selected_at[newest + 1])
            if oldest < newest:
                stop = min(stop, selected_at[oldest + 1] + lag)
            first, last = 0.0, float(line_length)
            if stop - begin < max(end - start, last * gclk_ps - 1):
                first, last = round((begin - start) / gclk_ps, 2), round((stop - start) / gclk_ps, 2)
            for row in range(len(on_time)):
                powered = 0
                for selection in range(oldest, newest + 1):
                    powered |= selected[selection, row >> 3] >> (row & 7) & 1
                if not powered:
                    continue
                for output in range(on_time.shape[1]):
                    gclks = whole[line, output] + (rank < extra[line, output])
                    on_time[row, output] += (min(max(gclks, first), last) - first) * gclk_ps
                top_time[row] += max(min(top, last) - first, 0.0) * gclk_ps
                waits[_ROW_WAIT] = max(waits[_ROW_WAIT], begin - last_lit[row])
                waits[_PANEL_WAIT] = max(waits[_PANEL_WAIT], begin - waits[_DARK_FROM])
                last_lit[row] = waits[_DARK_FROM] = stop
            begin = stop


class SpwmLeds:
    """Collects lines and row selections, and adds up their charge. A line counts in the exposure in which it ends."""

    def __init__(self, shape: tuple[int, int, int], rows: int) -> None:
        self._shape, self._row_bytes = shape, -(-shape[0] // 8)
        self._selected_at, self._selected = array("q", [LONG_AGO]), [rows.to_bytes(self._row_bytes, "little")]
        self._lines = array("q")  # This holds the position, start and end of each line that is not yet added up.
        self._gclks_ps = array("d")
        self._frame: ActiveFrame | None = None
        self._lag = 0
        self._selections = 0  # This counts from the last `start_pattern`.
        self.lines_shown = 0
        self.pwm_time = 0
        self._start_exposure(0)

    def _start_exposure(self, now: int) -> None:
        self._start = now
        self._charge, self._full_charge = np.zeros(self._shape), np.zeros(self._shape)
        self._last_lit = np.full(self._shape[0], now, np.int64)
        self._waits = np.array([0, 0, now], np.int64)

    def select(self, time: int, rows: int) -> None:
        self._selected_at.append(time)
        self._selected.append(rows.to_bytes(self._row_bytes, "little"))
        self._selections += 1
        if len(self._selected) > _BATCH:
            self._add_up_charge()

    def powered(self, time: int, lag: int) -> bool:
        """Tell whether any row has power. A row keeps it for `lag` ps after it is deselected."""
        for since, rows in zip(reversed(self._selected_at), reversed(self._selected), strict=True):
            if since <= time and any(rows):
                return True
            if since + lag <= time:
                break
        return False

    def add(self, line: Line, lag: int) -> None:
        if line.end <= line.start:
            return
        self._prepare(line.frame, lag)
        self._lines.extend((line.position, line.start, line.end))
        self._gclks_ps.append(line.gclk_ps)
        self.lines_shown += 1
        self.pwm_time += line.end - line.start

    def add_many(self, frame: ActiveFrame, lines: _Ints, gclks_ps: Floats, lag: int) -> None:
        """Add several lines. Each row of `lines` holds one's position, start and end."""
        self._prepare(frame, lag)
        self._lines.frombytes(lines.tobytes())
        self._gclks_ps.frombytes(gclks_ps.tobytes())
        self.lines_shown += len(lines)
        self.pwm_time += int((lines[:, 2] - lines[:, 1]).sum())

    def start_pattern(self) -> None:
        self._add_up_charge()
        self._selections = 0

    def pattern(self, position: int, time: int) -> Pattern | None:
        """Return what came since `start_pattern`, which was called at this position and time.

        Return None if some of the row selections have been dropped since.
        """
        if self._selections > SELECTIONS_KEPT:
            return None
        lines = np.array(self._lines, np.int64).reshape(-1, 3) - (position, time, time)
        first = len(self._selected) - self._selections
        selected_at, pwm_time = np.array(self._selected_at[first:], np.int64) - time, np.diff(lines[:, 1:]).sum()
        return Pattern(lines, np.array(self._gclks_ps), selected_at, self._selected[first:], int(pwm_time))

    def repeat(self, pattern: Pattern, frame: ActiveFrame, position: int, time: int, lag: int) -> None:
        self._prepare(frame, lag)
        self._selected_at.frombytes((pattern.selected_at + time).tobytes())
        self._selected += pattern.selected
        self._lines.frombytes((pattern.lines + (position, time, time)).tobytes())
        self._gclks_ps.frombytes(pattern.gclks_ps.tobytes())
        self.lines_shown += len(pattern.lines)
        self.pwm_time += pattern.pwm_time

    def _prepare(self, frame: ActiveFrame, lag: int) -> None:
        """Add up the pending lines if there are many, or if the next lines have another frame or row lag."""
        if frame is not self._frame or lag != self._lag or len(self._gclks_ps) > _BATCH:
            self._add_up_charge()
            self._frame, self._lag = frame, lag

    def _add_up_charge(self) -> None:
        if (frame := self._frame) and self._lines:
            settings, (scan, places, data_lines) = frame.settings, self._shape
            on_time, top_time = np.zeros((scan, places * data_lines)), np.zeros(scan)
            _add_on_times(
                np.array(self._lines, np.int64).reshape(-1, 3),
                np.array(self._gclks_ps, np.float64),
                np.array(self._selected_at, np.int64),
                np.frombuffer(b"".join(self._selected), np.uint8).reshape(-1, self._row_bytes),
                self._lag,
                frame.whole,
                frame.extra,
                frame.ranks,
                settings.line_length,
                (settings.levels - 1) / settings.groups,
                on_time,
                top_time,
                self._last_lit,
                self._waits,
            )
            self._charge += on_time.reshape(self._shape) * frame.current
            self._full_charge += top_time[:, None, None] * frame.current
        del self._lines[:], self._gclks_ps[:], self._selected_at[:-SELECTIONS_KEPT], self._selected[:-SELECTIONS_KEPT]

    def take(self, now: int) -> tuple[Floats, Floats, int, int]:
        """End the exposure.

        Return each output's light, its light at the top level, and the longest dark time of a row and of the whole
        panel, in ps.
        """
        self._add_up_charge()
        share = max(1, now - self._start) / self._shape[0]
        row_wait, panel_wait, dark_from = self._waits.tolist()
        gaps = max(row_wait, now - int(self._last_lit.min())), max(panel_wait, now - dark_from)
        result = self._charge / share, self._full_charge / share, *gaps
        self._start_exposure(now)
        return result
