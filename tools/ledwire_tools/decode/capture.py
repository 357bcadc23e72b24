"""A logic analyser's recording, kept as the list of moments at which anything changed."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledwire_tools.errors import UserError
from ledwire_tools.models.base import Times

MAX_CHANNELS = 32
MAX_CHANGES = 20_000_000  # Later changes are left unread, which bounds the memory.
Bits = NDArray[np.uint32]  # Bit n is channel n.
Counts = NDArray[np.int64]
_PIECE = 1 << 16


def commonest(values: NDArray[Any]) -> int:
    """Return the value that occurs most often, the smallest of them in a tie, or 0 if there are none."""
    found, counts = np.unique(values, return_counts=True)
    return int(found[counts.argmax()]) if len(found) else 0


def share(truths: NDArray[np.bool_]) -> float:
    """Return the share of the entries that are true, or 0 if there are none."""
    return float(truths.mean()) if len(truths) else 0.0


class Pulses(NamedTuple):
    starts: Times
    ends: Times


@dataclass(frozen=True)
class Capture:
    names: list[str]
    times: Times  # Times are in picoseconds. The first entry holds the levels at the start.
    levels: Bits
    end_ps: int
    rate_hz: float | None  # This is None unless the file or the user states it.
    # These notes tell the user which parts of the file were not used.
    left_out: list[str] = field(default_factory=list)

    @cached_property
    def step_ps(self) -> float:
        """The time between two samples. If the rate is not known, it is the shortest time between two changes."""
        return 1e12 / self.rate_hz if self.rate_hz else float(np.diff(self.times[:1_000_000]).min(initial=self.end_ps))

    def _pieces(self) -> Iterator[tuple[Times, Bits, Bits]]:
        """Yield times, levels and flipped bits in pieces, because whole arrays of these would double the memory."""
        for start in range(1, len(self.times), _PIECE):
            levels = self.levels[start - 1 : start + _PIECE]
            yield self.times[start : start + _PIECE], levels[1:], levels[1:] ^ levels[:-1]

    @cached_property
    def edge_counts(self) -> list[int]:
        counts = np.zeros(len(self.names), np.int64)
        for _, _, flips in self._pieces():
            counts += [np.count_nonzero(flips & 1 << channel) for channel in range(len(counts))]
        return counts.tolist()

    @property
    def active(self) -> list[int]:
        """The channels that change, the busiest first."""
        counts = self.edge_counts
        return sorted((channel for channel, count in enumerate(counts) if count), key=lambda channel: -counts[channel])

    def edges(self, *channels: int, rising: bool = False, limit: int = MAX_CHANGES) -> Times:
        """Return the times at which any of these channels changes, up to `limit` of them."""
        mask = sum(1 << channel for channel in set(channels))
        found, count = np.empty(min(limit, len(self.times)), np.int64), 0
        for times, levels, flips in self._pieces():
            if count == len(found):
                break
            piece = times.compress((flips & levels if rising else flips) & mask != 0)[: len(found) - count]
            found[count : count + len(piece)] = piece
            count += len(piece)
        return found[:count]

    def rises(self, channel: int, limit: int = MAX_CHANGES) -> Times:
        return self.edges(channel, rising=True, limit=limit)

    def pulses(self, channel: int, level: int = 1, limit: int = MAX_CHANGES) -> Pulses:
        """Return the stretches at this level whose start and end were both captured."""
        edges = self.edges(channel, limit=2 * limit + 1)[int(self.levels[0] >> channel & 1 == level) :]
        return Pulses(edges[:-1:2], edges[1::2])

    def levels_at(self, times: Times, before: bool = False) -> Bits:
        """Return the levels at these times. A change at exactly such a time is included, unless `before` is set."""
        parts = (times[start : start + _PIECE] for start in range(0, len(times) + 1, _PIECE))
        places = (np.searchsorted(self.times, part, "left" if before else "right") for part in parts)
        return np.concatenate([self.levels[np.maximum(place - 1, 0)] for place in places])

    def level_at(self, channel: int, times: Times) -> Counts:
        return (self.levels_at(times) >> channel & 1).astype(np.int64)

    def between(self, start_ps: int, end_ps: int) -> "Capture":
        first, last = np.searchsorted(self.times, [start_ps, end_ps], "right").tolist()
        part = slice(max(0, first - 1), max(1, last))
        return replace(self, times=self.times[part], levels=self.levels[part], end_ps=end_ps)

    def first(self, changes: int) -> "Capture":
        return self.between(0, int(self.times[:changes][-1]))


class Collector:
    """Takes a file's samples piece by piece, and keeps the changes."""

    def __init__(self, names: list[str]) -> None:
        if not 0 < len(names) <= MAX_CHANNELS:
            raise UserError(f"it has {len(names)} logic channels; export 1 to {MAX_CHANNELS}")
        self._names = names
        self._times = np.empty(MAX_CHANGES, np.int64)  # Pages that are never written cost no memory.
        self._levels = np.empty(MAX_CHANGES, np.uint32)
        self._count = 0
        self.full = False

    def add(self, times: Times, levels: Bits) -> None:
        """Add samples. Of several entries with the same time, the last counts."""
        if not len(times):
            return
        if self._count and times[0] == self._times[self._count - 1]:
            self._count -= 1
        last_of_moment = np.append(times[1:] != times[:-1], True)
        times, levels = times[last_of_moment], levels[last_of_moment]
        changed = np.insert(levels[1:] != levels[:-1], 0, not self._count or levels[0] != self._levels[self._count - 1])
        kept = np.flatnonzero(changed)
        self.full = len(kept) > MAX_CHANGES - self._count
        kept = kept[: MAX_CHANGES - self._count]
        room = slice(self._count, self._count + len(kept))
        self._times[room], self._levels[room], self._count = times[kept], levels[kept], room.stop

    def capture(self, end_ps: int, rate_hz: float | None) -> Capture:
        if not self._count:
            raise UserError("it holds no samples")
        times, levels = self._times[: self._count], self._levels[: self._count]
        start = int(times[0])
        times -= start
        if self.full:
            note = f"Only the first {MAX_CHANGES:,} changes were read."
            return Capture(self._names, times, levels, int(times[-1]), rate_hz, [note])
        return Capture(self._names, times, levels, end_ps - start, rate_hz)
