"""A peripheral's output signals over time, before the GPIO matrix takes them to pins."""

import numpy as np
from numpy.typing import NDArray

from ledwire_tools.models.base import Times

States = NDArray[np.int64]  # A state holds the levels of all of one peripheral's signals, one bit each.
_NOTHING = np.empty(0, np.int64)


class Source:
    """A queue of one peripheral's signal changes. The peripheral adds to it, and `Gpio` takes from it."""

    def __init__(self, signals: dict[int, int]) -> None:
        self.signals = signals  # This maps each of the matrix's signal numbers to its bit in `state`.
        self.state = 0  # This is the last state that was taken.
        self.routed = False  # This is True if the matrix connects any of the signals to a pin.
        self._times = self._states = _NOTHING

    def queue(self, times: Times, states: States) -> None:
        if len(self._times):
            times, states = np.concatenate([self._times, times]), np.concatenate([self._states, states])
        self._times, self._states = times, states

    def settle(self, time_ps: int, state: int) -> None:
        """Queue one state, which holds from this time on."""
        self.queue(np.array([time_ps], np.int64), np.array([state], np.int64))

    def cut(self, time_ps: int, state: int) -> None:
        """Drop the changes that are queued for after this time, and go to `state`."""
        count = self._count_until(time_ps)
        self._times, self._states = self._times[:count], self._states[:count]
        self.settle(time_ps, state)

    def postpone(self, ps: int) -> None:
        """Delay the queued changes, because the peripheral's clock has stood still for this long."""
        self._times = self._times + ps

    def state_at(self, time_ps: int) -> int:
        count = self._count_until(time_ps)
        return int(self._states[count - 1]) if count else self.state

    def take(self, until_ps: int) -> tuple[Times, States] | None:
        """Remove and return the changes up to this time, or return None if there are none."""
        if not (count := self._count_until(until_ps)):
            return None
        times, states = self._times[:count], self._states[:count]
        self._times, self._states = self._times[count:], self._states[count:]
        self.state = int(states[-1])
        return times, states

    def _count_until(self, time_ps: int) -> int:
        return int(self._times.searchsorted(time_ps, "right")) if len(self._times) else 0
