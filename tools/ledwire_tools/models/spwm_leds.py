"""The LEDs of an S-PWM panel: each line's light goes to the rows that really have power during its PWM time."""

from collections import deque
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .leds import Floats, rows_in
from .listener import LONG_AGO
from .spwm import Show


@dataclass
class Line:
    show: Show
    position: int  # group * scan + line
    start: int  # of the PWM time
    end: int
    gclk_ps: float


class SpwmLeds:
    """A line counts towards the exposure in which it ends."""

    def __init__(self, shape: tuple[int, int, int], rows: int) -> None:
        self._shape = shape
        self._selections = deque([(LONG_AGO, rows)], maxlen=1024)
        self._show: Show | None = None
        self.lines_shown = 0
        self.pwm_time = 0
        self._start_exposure(0)

    def _start_exposure(self, now: int) -> None:
        self._start = self._dark_from = now
        self._charge, self._full_charge = np.zeros(self._shape), np.zeros(self._shape)
        self._last_lit = [now] * self._shape[0]
        self._longest_gap = self._longest_dark = 0

    def select(self, time: int, rows: int) -> None:
        self._selections.append((time, rows))

    def powered(self, time: int, lag: int) -> int:
        powered = 0
        for since, rows in reversed(self._selections):
            if since <= time:
                powered |= rows
            if since + lag <= time:
                break
        return powered

    def add(self, line: Line, lag: int) -> None:
        if line.end <= line.start:
            return
        if line.show is not self._show:
            self._settle()
            self._show = line.show
        edges = {line.start, line.end}
        for since, _ in reversed(self._selections):
            if since + lag <= line.start:
                break
            edges.update(edge for edge in (since, since + lag) if line.start < edge < line.end)
        for begin, end in pairwise(sorted(edges)):
            first, last = 0.0, float(line.show.settings.line_length)
            if len(edges) > 2 or end - begin < last * line.gclk_ps - 1:
                first, last = (round((edge - line.start) / line.gclk_ps, 2) for edge in (begin, end))
            for row in rows_in(self.powered(begin, lag)):
                line.show.add(line.position, row, first, last, line.gclk_ps)
                self._longest_gap = max(self._longest_gap, begin - self._last_lit[row])
                self._longest_dark = max(self._longest_dark, begin - self._dark_from)
                self._last_lit[row] = self._dark_from = end
        self.lines_shown += 1
        self.pwm_time += line.end - line.start

    def _settle(self) -> None:
        if self._show:
            self._show.settle(self._charge, self._full_charge)

    def take(self, now: int) -> tuple[Floats, Floats, int, int]:
        """Since the last call: each output's light, the same at the top level, and the longest wait of a row and of
        the whole panel."""
        self._settle()
        share = max(1, now - self._start) / self._shape[0]
        gaps = max(self._longest_gap, now - min(self._last_lit)), max(self._longest_dark, now - self._dark_from)
        result = self._charge / share, self._full_charge / share, *gaps
        self._start_exposure(now)
        return result
