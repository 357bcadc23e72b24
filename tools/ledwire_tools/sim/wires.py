"""Carries pin changes to the chip models in chunks, so that memory stays bounded."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ledwire_tools.models.base import Levels, Model, Times, joined

_CHUNK = 1 << 16


class Trace(NamedTuple):
    """Pin changes. The first entry holds the levels at the start."""

    times: Times
    levels: Levels  # Bit n is GPIO n.
    end_ps: int

    def edges(self, pin: int, level: int = 1) -> Times:
        """Return the times at which `pin` changed to `level`."""
        bits = (self.levels >> np.uint64(pin)) & np.uint64(1)
        return self.times[1:][(bits[1:] != bits[:-1]) & (bits[1:] == level)]


class Recording:
    """Collects the changes from now on, while it is among the `Wires.listeners`."""

    def __init__(self, start_ps: int, levels: int) -> None:
        self._times = [np.array([start_ps], np.int64)]
        self._levels = [np.array([levels], np.uint64)]
        self._end_ps = start_ps

    def feed(self, times: Times, levels: Levels, until_ps: int) -> None:
        self._times.append(times)
        self._levels.append(levels)
        self._end_ps = until_ps

    def trace(self) -> Trace:
        return Trace(np.concatenate(self._times), np.concatenate(self._levels), self._end_ps)


class _Overlay:
    """Pin changes that are known in advance, and are merged with the others as time passes."""

    def __init__(self, levels_below: int, times: Times, levels: Levels) -> None:
        # `_levels[n]` holds before change n, and the last entry holds after them all.
        self._times, self._levels = times, np.append(np.uint64(0), levels)
        self._below = np.uint64(levels_below)

    def add_to(self, times: Times, levels: Levels, until_ps: int) -> tuple[Times, Levels]:
        count = self._times.searchsorted(until_ps, "right")
        merged, below = np.union1d(times, self._times[:count]), np.append(self._below, levels)
        both = below[times.searchsorted(merged, "right")] | self._levels[self._times.searchsorted(merged, "right")]
        self._times, self._levels, self._below = self._times[count:], self._levels[count:], below[-1]
        return merged, both


class Wires:
    """Takes changes in order of time. Levels have bit n for GPIO n; a pin that nothing drives is low."""

    def __init__(self, models: Sequence[Model]) -> None:
        self.levels = 0
        self.flushed_ps = 0
        self.listeners: list = list(models)  # A listener is anything that has a model's `feed`.
        self._chunks: list[tuple[Times, Levels]] = [(np.zeros(1, np.int64), np.zeros(1, np.uint64))]
        self._singles: list[tuple[int, int]] = []
        self._waiting = 0
        self._overlay: _Overlay | None = None

    def change(self, time_ps: int, levels: int) -> None:
        if levels != self.levels:
            self.levels = levels
            self._singles.append((time_ps, levels))
            self._count(1, time_ps)

    def extend(self, times: Times, levels: Levels) -> None:
        """Add many changes at once. The arrays are kept, so the caller must not write to them again."""
        if len(times):
            self._gather_singles()
            self._chunks.append((times, levels))
            self.levels = int(levels[-1])
            self._count(len(times), int(times[-1]))

    @contextmanager
    def overlaid(self, now_ps: int, times: Times, levels: Levels) -> Iterator[None]:
        """Merge these changes in while the `with` block lets time pass. Their pins must be low in all other changes."""
        self.flush(now_ps)
        self._overlay = _Overlay(self.levels, times, levels)
        try:
            yield
        finally:
            self._overlay = None

    def flush(self, until_ps: int) -> None:
        """Bring every listener up to this time."""
        self._gather_singles()
        times, levels = joined(self._chunks)
        self._chunks, self._waiting, self.flushed_ps = [], 0, until_ps
        if self._overlay:
            times, levels = self._overlay.add_to(times, levels, until_ps)
        for listener in self.listeners:
            listener.feed(times, levels, until_ps)

    def _count(self, changes: int, time_ps: int) -> None:
        self._waiting += changes
        if self._waiting >= _CHUNK:
            self.flush(time_ps)

    def _gather_singles(self) -> None:
        if self._singles:
            times, levels = zip(*self._singles, strict=True)
            self._chunks.append((np.array(times, np.int64), np.array(levels, np.uint64)))
            self._singles = []
