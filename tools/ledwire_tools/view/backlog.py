"""The pin changes that a camera has received, and has not yet played or skipped. There are millions a second."""

import numpy as np
from numba import njit

from ledwire_tools.models.base import Levels, Times


@njit(cache=True)
def _copy_changes(times: Times, levels: Levels, mask: int, before: int, to_times: Times, to_levels: Levels) -> int:
    """Copy the changes of the pins in `mask`, and return how many there were."""
    count = 0
    for at in range(len(times)):
        to_times[count], to_levels[count] = times[at], levels[at] & mask
        count += levels[at] & mask != before
        before = levels[at] & mask
    return count


@njit(cache=True)
def _matching_tail(times: Times, levels: Levels, middle: int, end: int, min_lag: int, max_lag: int) -> int:
    for count in range(min(middle, end - middle)):
        first, second = middle - 1 - count, end - 1 - count
        if levels[first] != levels[second] or not min_lag <= times[second] - times[first] <= max_lag:
            return count
    return min(middle, end - middle)


def load_compiled_code() -> None:
    """Make numba's first call now. It creates some 100 000 objects, which a board's `gc.collect` need not see."""
    Backlog(0, 0).add(np.zeros(1, np.int64), np.zeros(1, np.uint64))


class Backlog:
    """A queue of the changes of the pins in `mask`. `times` and `levels` are valid until the next `add`."""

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
        """Remove and return the changes before this time."""
        count = int(self.times.searchsorted(until_ps))
        taken = self.times[:count], self.levels[:count]
        self._start += count
        return taken

    def matching_tail(self, middle: int, end: int, min_lag: int, max_lag: int) -> int:
        """Count how many of the changes just before index `middle` come again just before `end`, with such a lag."""
        return _matching_tail(self.times, self.levels, middle, end, min_lag, max_lag)

    def _make_room(self, count: int) -> None:
        times, levels = self.times, self.levels
        if (needed := len(times) + count) * 2 > len(self._times):
            self._times, self._levels = np.empty(needed * 5 // 2, np.int64), np.empty(needed * 5 // 2, np.uint64)
        self._start, self._end = 0, len(times)
        self._times[: self._end], self._levels[: self._end] = times, levels
