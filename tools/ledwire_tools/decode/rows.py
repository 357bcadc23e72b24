"""Finds the row driver: the reading of the address lines under which the rows follow each other in order.

A slot is a moment at which a row is lit.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ledwire_tools.decode.capture import Capture, Counts, commonest, share
from ledwire_tools.decode.names import ADDRESS, Roles
from ledwire_tools.models.base import Times

_MAX_SLOTS = 6000  # This many slots are enough for the search.
_MAX_ROWS = 64
_MIN_IN_ORDER = 0.9


@dataclass(frozen=True)
class Rows:
    driver: str  # This is the driver's name in a config.
    lines: Roles = field(default_factory=dict)
    scan: int = 0
    whole_pass: bool = True  # This is True if the rows were seen to start again.

    def at(self, capture: Capture, times: Times) -> Counts:
        """Return the row that is lit at each time, or -1 where that is not known."""

        def number(names: tuple[str, ...] | str) -> Counts:
            levels = capture.levels_at(times).astype(np.int64)
            bits = ((levels >> self.lines[name] & 1) << bit for bit, name in enumerate(names) if name in self.lines)
            return sum(bits, 0 * levels)

        if self.driver == "binary":
            return number(ADDRESS)
        if self.driver == "direct":
            low = ~number(ADDRESS) & (1 << len(self.lines)) - 1
            return np.where(np.bitwise_count(low) == 1, np.bitwise_count(low - 1).astype(np.int64), -1)
        # A shift register holds one token, which has moved on with each clock since it went in.
        clocks = capture.rises(self.lines["a"])
        data = self.lines["b" if self.driver in ("ab", "sm5266") else "c"]
        tokens = np.flatnonzero(capture.level_at(data, clocks) != (self.driver == "ab"))
        latest = np.searchsorted(clocks, times) - 1 - (self.driver == "ab")  # The outputs of "ab" lag by one clock.
        token = np.append(-1, tokens)[np.searchsorted(tokens, latest, "right")]
        rows = latest - token + (8 * number("de") if self.driver == "sm5266" else 0)
        return np.where(token < 0, -1, rows)


def _measured(rows: Rows, capture: Capture, slots: Times) -> tuple[Rows, float]:
    """Return `rows` with its scan filled in, and the share of its steps that are in order."""
    seen = rows.at(capture, slots)
    seen = seen[seen >= 0]
    steps = np.flatnonzero(np.diff(seen))
    before, after = seen[steps], seen[steps + 1]
    # There are several last rows if a higher address line is still missing.
    ends, counts = np.unique(before[after == 0], return_counts=True)
    last = int(ends[counts > counts.max() / 3][-1]) if len(ends) else int(seen.max(initial=0))
    in_order = share((after == before + 1) | (after == 0)) * share(seen <= last)
    # Real rows never stop changing. Data lines that happen to count like them do so only while a frame is sent.
    stays = np.diff(steps, prepend=-1, append=len(seen) - 1)
    keeps_changing = stays[stays <= 16 * np.median(stays)].sum() > len(seen) / 2
    return replace(rows, scan=last + 1, whole_pass=0 in after), in_order if last < _MAX_ROWS and keeps_changing else 0


class _Search:
    """Tries every assignment of channels to address lines. A channel that has a name is tried only as that line."""

    def __init__(self, capture: Capture, slots: Times, named: Roles, free: list[int]) -> None:
        self._capture, self._slots, self._named = capture, slots, named
        self._free = [channel for channel in free if capture.edge_counts[channel]]
        self._levels = {channel: capture.level_at(channel, slots) for channel in [*named.values(), *self._free]}

    def _choices(self, name: str, lines: Roles) -> list[int]:
        channels = [self._named[name]] if name in self._named else self._free
        return [channel for channel in channels if channel not in lines.values() and self._capture.edge_counts[channel]]

    def _is_steady(self, channel: int) -> bool:
        """Tell whether a channel changes at most once between two slots, as a bit of a row's number does."""
        return self._capture.edge_counts[channel] <= 1.5 * int(np.count_nonzero(np.diff(self._levels[channel]))) + 4

    def _grown(self, rows: Rows, names: tuple[str, ...] | str) -> Iterator[Rows]:
        """Yield `rows` with more and more of these address lines, for as long as the rows stay in order."""
        for channel in self._choices(names[0], rows.lines) if names else ():
            if self._is_steady(channel):
                more, in_order = _measured(replace(rows, lines=rows.lines | {names[0]: channel}), *self._evidence)
                believable = names[0] in self._named or more.whole_pass or not rows.whole_pass
                if in_order > _MIN_IN_ORDER and more.scan > rows.scan and believable:
                    yield more
                    yield from self._grown(more, names[1:])

    @property
    def _evidence(self) -> tuple[Capture, Times]:
        return self._capture, self._slots

    def _direct(self) -> Iterator[Rows]:
        steady = [
            channel for channel in self._levels if self._capture.edge_counts[channel] and self._is_steady(channel)
        ]
        if 2 <= len(steady) <= 4:
            if not self._named:  # The lines are put in the order in which they go low, starting with the first channel.
                start = self._levels[min(steady)].argmin()
                steady.sort(key=lambda channel: int(self._levels[channel][start:].argmin()))
            lines = dict(zip(ADDRESS, steady, strict=False))
            if share(Rows("direct", lines).at(*self._evidence) >= 0) > _MIN_IN_ORDER:
                yield Rows("direct", lines, len(lines))

    def _gate(self, name: str, lines: Roles) -> Roles:
        """Return the line, if there is one, that is high only while the row driver is clocked."""
        clocks = self._capture.rises(lines["a"])
        for channel in self._choices(name, lines):
            if share(self._capture.level_at(channel, clocks) == 1) > 0.9 and share(self._levels[channel] == 1) < 0.1:
                return {name: channel}
        return {}

    def _serial(self) -> Iterator[Rows]:
        for clock in self._choices("a", {}):
            if 0.1 < share(self._levels[clock] == 1) < 0.9:
                continue
            rises = self._capture.rises(clock)
            steps = np.diff(np.searchsorted(rises, self._slots))
            step = commonest(steps[steps > 0])  # The driver gets this many clocks for each change of row.
            for driver, name in (("sm5266", "b"), ("ab", "b"), ("dp32020", "c")):
                for data in self._choices(name, {"a": clock}):
                    rows, in_order = _measured(Rows(driver, {"a": clock, name: data}), *self._evidence)
                    fits = step in ((8,) if driver == "sm5266" else (1, 2, rows.scan, rows.scan + 1))
                    one_token = share(self._capture.level_at(data, rises) != (driver == "ab")) < 2 / rows.scan
                    believable = rows.lines.keys() <= self._named.keys() or (rows.whole_pass and one_token)
                    if in_order > _MIN_IN_ORDER and rows.scan > 1 and fits and believable:
                        yield from self._completed(rows)

    def _completed(self, rows: Rows) -> Iterator[Rows]:
        gate = {} if rows.driver == "ab" else self._gate("c" if rows.driver == "sm5266" else "b", rows.lines)
        rows = replace(rows, driver="sm5368" if "b" in gate else rows.driver, lines=rows.lines | gate)
        yield rows
        if rows.driver == "sm5266":
            yield from self._grown(rows, "de")

    def best(self) -> Rows | None:
        found = [*self._direct(), *self._serial(), *self._grown(Rows("binary"), ADDRESS)]
        return max(found, key=self._merit, default=None)

    def _merit(self, rows: Rows) -> tuple[int, int, int]:
        """Rank a reading. Fewer edges win a tie, because a data line that mimics an address line has more."""
        return rows.scan, len(rows.lines), -sum(self._capture.edge_counts[channel] for channel in rows.lines.values())


def find_rows(capture: Capture, slots: Times, roles: Roles, free: list[int]) -> Rows | None:
    """Return the row driver and its lines, or None if no lines step through rows."""
    if len(slots) < 2:
        return None
    slots = slots[-_MAX_SLOTS:]
    capture = capture.between(int(slots[0]), int(slots[-1]))
    named = {name: roles[name] for name in ADDRESS if name in roles}
    rows = _Search(capture, slots, named, free).best()
    moving = {name: channel for name, channel in named.items() if capture.edge_counts[channel] > 2}
    if "a" in moving and (not rows or (rows.driver == "binary" and moving.keys() - rows.lines.keys())):
        # Some controllers interlace the rows, or run through them backwards.
        seen, counts = np.unique(Rows("binary", moving).at(capture, slots), return_counts=True)
        return Rows("binary", moving, int(seen[counts > np.median(counts) / 4].max()) + 1)
    return rows
