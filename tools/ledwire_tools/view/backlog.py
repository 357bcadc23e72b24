"""The pin changes that a camera has been given, and has not yet played or left out. There are millions a second."""

import numpy as np
from numba import njit

from ledwire_tools.models.base import Levels, Times


@njit(cache=True)
def _copy_changes(times: Times, levels: Levels, mask: int, before: int, to_times: Times, to_levels: Levels) -> int:
    count = 0
    for at in range(len(times)):
        to_times[count], to_levels[count] = times[at], levels[at] & mask
        count += levels[at] & mask != before
        before = levels[at] & mask
    return count


@njit(cache=True)
def _like_tail(times: Times, levels: Levels, middle: int, end: int, least_lag: int, most_lag: int) -> int:
    for count in range(min(middle, end - middle)):
        first, second = middle - 1 - count, end - 1 - count
        if levels[first] != levels[second] or not least_lag <= times[second] - times[first] <= most_lag:
            return count
    return min(middle, end - middle)


def load_compiled_code() -> None:
    """numba makes some 100 000 objects at its first call, which a board's `gc.collect` should not have to look at."""
    Backlog(0, 0).add(np.zeros(1, np.int64), np.zeros(1, np.uint64))


class Backlog:
    """Keeps only the changes of the pins in `mask`. `times` and `levels` are good until the next `add`."""

    def __init__(self, mask: int, levels: int) -> None:
        self._mask = np.uint64(mask)
        self.latest = np.uint64(levels & mask)
        self._times, self._levels = np.empty(0, np.int64), np.empty(0, np.uint64)
        self._start = self._end = 0

    @property
    def times(self) -> Times:
        return self._times[self._start : self._end]

    @property
    def levels(self) -> Levels:
        return self._levels[self._start : self._end]

    def add(self, times: Times, levels: Levels) -> None:
        if len(times):
            if self._end + len(times) > len(self._times):
                self._make_room(len(times))
            room = self._times[self._end :], self._levels[self._end :]
            self._end += _copy_changes(times, levels, self._mask, self.latest, *room)
            self.latest = levels[-1] & self._mask

    def take(self, until_ps: int) -> tuple[Times, Levels]:
        """Those before this time."""
        count = int(self.times.searchsorted(until_ps))
        taken = self.times[:count], self.levels[:count]
        self._start += count
        return taken

    def like_tail(self, middle: int, end: int, least_lag: int, most_lag: int) -> int:
        """How many of the changes just before number `middle` come again, that much later, just before `end`."""
        return _like_tail(self.times, self.levels, middle, end, least_lag, most_lag)

    def _make_room(self, count: int) -> None:
        times, levels = self.times, self.levels
        if (needed := len(times) + count) * 2 > len(self._times):
            self._times, self._levels = np.empty(needed * 5 // 2, np.int64), np.empty(needed * 5 // 2, np.uint64)
        self._start, self._end = 0, len(times)
        self._times[: self._end], self._levels[: self._end] = times, levels
