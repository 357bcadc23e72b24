"""A peripheral's output signals over time, before the GPIO matrix takes them to pins."""

import numpy as np
from numpy.typing import NDArray

from ledwire_tools.models.base import Times

States = NDArray[np.int64]
_NOTHING = np.empty(0, np.int64)


class Source:
    def __init__(self, signals: dict[int, int]) -> None:
        self.signals = signals  # the matrix's signal number -> its bit in `state`
        self.state = 0
        self.routed = False  # whether any pin listens
        self._times = self._states = _NOTHING

    def generate(self, until_ps: int) -> None:
        """Queue whatever begins by this time."""

    def queue(self, times: Times, states: States) -> None:
        if len(self._times):
            times, states = np.concatenate([self._times, times]), np.concatenate([self._states, states])
        self._times, self._states = times, states

    def settle(self, time_ps: int, state: int) -> None:
        self.queue(np.array([time_ps], np.int64), np.array([state], np.int64))

    def cut(self, time_ps: int, state: int) -> None:
        """Drop what is queued."""
        self._times = self._states = _NOTHING
        self.settle(time_ps, state)

    def postpone(self, ps: int) -> None:
        """Its clock has stood still for this long."""
        self._times = self._times + ps

    def take(self, until_ps: int) -> tuple[Times, States] | None:
        self.generate(until_ps)
        if not len(self._times) or self._times[0] > until_ps:
            return None
        count = self._times.searchsorted(until_ps, "right")
        times, states = self._times[:count], self._states[:count]
        self._times, self._states = self._times[count:], self._states[count:]
        self.state = int(states[-1])
        return times, states
