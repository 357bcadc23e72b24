"""The LEDs of a panel whose chips only switch them on and off. It adds up the time for which each one conducts."""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Callable
from operator import itemgetter
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from .listener import MS

ENABLE, WORD, ROWS_ON, ROWS_OFF, CURRENT = range(5)
# A scanned row that stays lit for longer than this is reported, because its LEDs get many times their mean current.
MAX_LIT_TIME = 20 * MS
_TIME = itemgetter(0)
Floats = NDArray[np.float64]


def rows_in(mask: int) -> list[int]:
    if mask & (mask - 1) == 0:
        return [mask.bit_length() - 1] if mask else []
    return [row for row in range(mask.bit_length()) if mask >> row & 1]


@njit(cache=True)
def _add_bits(total: Floats, rows: NDArray[np.int64], words: NDArray[np.uint8], times: Floats) -> None:
    for word in range(len(words)):
        for place in range(total.shape[1]):
            for line in range(total.shape[2]):
                total[rows[word], place, line] += times[word] * (words[word, place] >> line & 1)


def add_words(total: Floats, rows: list[int], words: list[bytes], times: list[int]) -> None:
    """Add the time for which each word stood on its row to `total`, which is (row lines, places, data lines)."""
    if words:
        places = np.frombuffer(b"".join(words), np.uint8).reshape(len(words), -1)
        _add_bits(total, np.array(rows), places, np.array(times, np.float64))


class Leds:
    """The LEDs behind the chips and the row driver. Their charge is current multiplied by time.

    Signals reach the LEDs after different delays, so they queue in `changes` as (time, kind, value).
    """

    def __init__(
        self, shape: tuple[int, int, int], word: bytes, rows: int, report: Callable[[int, str, str], None]
    ) -> None:
        self.changes: list[tuple[int, int, Any]] = []
        self._shape = shape
        self._report = report
        self._now = 0
        self._enabled = 0  # This is a count, because lengthened pulses can overlap.
        self._word, self._black = word, bytes(len(word))
        self._powered = deque([rows])  # This holds the row masks that are still fading, followed by the selected one.
        self._rows = rows
        self.current: Floats = np.ones(shape[1:])
        self._lit_time = 0
        self._word_times: defaultdict[tuple[int, bytes], int] = defaultdict(int)
        self._start_exposure()

    def _start_exposure(self) -> None:
        self._start = self._now
        self._charge = np.zeros(self._shape)
        self._full_charge = np.zeros(self._shape)
        self._enabled_time = 0
        self._last_lit = [self._now] * self._shape[0]
        self._longest_gap = 0

    @property
    def lit(self) -> bool:
        if not (self._enabled and self._rows):
            return False
        bits = np.frombuffer(self._word, np.uint8)[:, None] >> np.arange(self._shape[2]) & 1
        return bool((bits * self.current).any())

    def run_to(self, until: int) -> None:
        self.changes.sort(key=_TIME)
        due = bisect_right(self.changes, until, key=_TIME)
        for time, kind, value in self.changes[:due]:
            if self._enabled:
                self._conduct(time)
            self._now = time
            if kind == ENABLE:
                self._enabled += value
                if not self._enabled:
                    self._lit_time = 0
            elif kind == WORD:
                self._word = value
            elif kind == CURRENT:
                self._add_up_charge()
                self.current = value
            else:
                self._switch_rows(kind, value)
        del self.changes[:due]
        if self._enabled:
            self._conduct(until)
        self._now = until
        if len(self._word_times) > 4096:
            self._add_up_charge()

    def _switch_rows(self, kind: int, rows: int) -> None:
        if kind == ROWS_ON:
            self._powered.append(rows)
        else:
            self._powered.popleft()
        before, self._rows = self._rows, 0
        for powered in self._powered:
            self._rows |= powered
        if before & ~self._rows:
            self._lit_time = 0

    def _conduct(self, until: int) -> None:
        lasted = until - self._now
        if not (lasted and self._rows):
            return
        self._enabled_time += lasted
        for row in rows_in(self._rows):
            self._word_times[row, self._word] += lasted
            self._longest_gap = max(self._longest_gap, self._now - self._last_lit[row])
            self._last_lit[row] = until
        left = MAX_LIT_TIME - self._lit_time
        self._lit_time = 0 if self._word == self._black else self._lit_time + lasted
        if left >= 0 and self._lit_time > MAX_LIT_TIME and self._shape[0] > 1 and self.lit:
            detail = f"row {rows_in(self._rows)[0]} has been lit for {MAX_LIT_TIME // MS} ms"
            self._report(self._now + left, "row-lit-too-long", detail)

    def _add_up_charge(self) -> None:
        """Turn the collected on-times into charge, at the present current."""
        rows, times = [row for row, _ in self._word_times], list(self._word_times.values())
        on_time = np.zeros(self._shape)
        add_words(on_time, rows, [word for _, word in self._word_times], times)
        self._charge += on_time * self.current
        self._full_charge += np.bincount(np.array(rows, int), times, self._shape[0])[:, None, None] * self.current
        self._word_times.clear()

    def take(self) -> tuple[Floats, Floats, float, int]:
        """End the exposure.

        Return each output's light, its light if it had been on in every pulse, the share of the time for which the
        outputs were enabled, and the longest time that a row waited, in ps.
        """
        self._add_up_charge()
        lasted = max(1, self._now - self._start)
        share = lasted / self._shape[0]
        gap = max(self._longest_gap, self._now - min(self._last_lit))
        result = self._charge / share, self._full_charge / share, self._enabled_time / lasted, gap
        self._start_exposure()
        return result
