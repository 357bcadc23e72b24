"""What a chain of shift registers makes of CLK, LE and the data lines."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ledwire_tools.decode.capture import Capture, Counts, Pulses, commonest, share
from ledwire_tools.decode.names import DATA, Roles
from ledwire_tools.models.base import Times
from ledwire_tools.models.panel import CHANNELS

_ENOUGH = 200_000  # edges, for a statistic
_STRAY = 4  # clocks by which a measure of the chain may be off
_MOST_CLOCKS = 8192  # of a chain


def usual_period(edges: Times, step_ps: float) -> float:
    """The mean period, leaving out pauses. Sampling makes single periods a step too long or too short."""
    periods = np.diff(edges[:_ENOUGH])
    if not len(periods):
        return 0.0
    middle = np.sort(periods)[len(periods) // 2]
    return float(periods[np.abs(periods - middle) <= max(1.1 * min(step_ps, middle / 2), middle / 8)].mean())


def _coincide(changes: Times, clocks: Times) -> NDArray[np.bool_]:
    return clocks[np.searchsorted(clocks[:-1], changes)] == changes


def _around_edges(changes: Times, clocks: Times, step_ps: float) -> tuple[int, int, int]:
    """How many changes lie a sample before a clock edge, in its very sample, and a sample after it."""
    changes = changes[(changes > clocks[0]) & (changes < clocks[-1])][:_ENOUGH]
    following = np.searchsorted(clocks, changes)
    early, late = clocks[following] - changes, changes - clocks[following - 1]
    near, apart = 1.5 * step_ps, step_ps / 2
    before = np.count_nonzero((early > 0) & (early < near) & (early < late - apart))
    after = np.count_nonzero((early > 0) & (late < near) & (late < early - apart))
    return int(before), int(np.count_nonzero(early == 0)), int(after)


def _comes_first(changes: Times, clocks: Times, step_ps: float) -> bool | None:
    """Whether a change that shares its sample with a clock edge really came before it.

    The others tell: they lie a sample before an edge, or a sample after one. None if they do not.
    """
    before, on, after = _around_edges(changes, clocks, step_ps)
    # A line that keeps clear of the edges is no witness for one that does not.
    return None if not on or abs(before - after) <= 0.02 * on else before > after


def _reading_times(changes: Times, clocks: Times, step_ps: float, first: bool) -> Times:
    """When to read the bits. Where a few changes stray to the far side of the edge, that is one sample further on."""
    before, on, after = _around_edges(changes, clocks, step_ps)
    strays = after if first else before
    if 0 < strays < 0.05 * on and usual_period(clocks, step_ps) > 3.5 * step_ps:
        return clocks + round(1.25 * step_ps) * (1 if first else -1)
    return clocks


def _changes_follow_the_clock(data: Times, latches: Pulses, clocks: Times) -> bool:
    """When every change shares its sample with an edge, a burst's last edge tells: it has no bit to follow it."""
    periods = np.diff(clocks[:_ENOUGH])
    last = clocks[: len(periods)][periods > 3 * np.median(periods)]
    if len(last) < 4:
        return False  # under an unbroken clock, data and LE move together, so either reading gives the same words
    if share(_coincide(latches.starts[:_ENOUGH], clocks)) > 0.5:
        return share(np.isin(last, latches.ends[:_ENOUGH])) > 0.5
    return not np.isin(last, data[:_ENOUGH]).any()


def _familiarity(widths: Counts) -> int:
    """How many signs there are that these LE widths are those of known chips."""
    seen = set(np.unique(widths).tolist())
    return (commonest(widths) in (0, 1, 3)) + (3 in seen) + ({1, 3, 14} <= seen or {3, 11, 12} <= seen)


def _has_double_edge_commands(capture: Capture, clk: int, latches: Pulses) -> bool:
    """An S-PWM chip's data latch and VSYNC, counted on both edges, while the falling edges take their share."""
    part = capture.first(10 * _ENOUGH)
    starts, ends = (edges[latches.ends < part.end_ps] for edges in latches)
    both, rising = (
        np.searchsorted(each, ends) - np.searchsorted(each, starts) for each in (part.edges(clk), part.rises(clk))
    )
    return commonest(both) == 1 and 3 in both and share(rising[both == 1] == 0) > 0.3


def _has_double_edge_data(capture: Capture, channels: list[int], clk: int, period_ps: float) -> bool:
    """On a single edge, a line that changes twice in one clock has only been cleared between two bits."""
    if not channels:
        return False
    line = max(channels, key=lambda channel: capture.edge_counts[channel])
    edges = capture.edges(line, most=_ENOUGH)
    if share(np.diff(edges) < min(0.7 * period_ps, period_ps - 1.1 * capture.step_ps)) < 0.1:
        return False
    rises = capture.rises(line, _ENOUGH)
    return 0.25 < share(capture.level_at(clk, rises) & capture.level_at(clk, rises - 1) == 1) < 0.75


class Shifts:
    """For each LE pulse: `widths` in clocks, `since` the pulse before in clocks, its `starts` and end `times`.

    If the data changes in the very samples of the clock's edges and little shows which came first, `in_doubt` is set,
    and `other_way` gives the less likely reading.
    """

    def __init__(self, capture: Capture, roles: Roles, other_way: bool = False) -> None:
        self.lines = [line for line, role in enumerate(DATA) if role in roles]
        channels = [roles[DATA[line]] for line in self.lines]
        self.rises = capture.rises(roles["clk"])
        self.period_ps = usual_period(self.rises, capture.step_ps)
        latches = capture.pulses(roles["lat"])
        self.double_edge = _has_double_edge_commands(capture, roles["clk"], latches) or _has_double_edge_data(
            capture, channels, roles["clk"], self.period_ps
        )
        clocks = capture.edges(roles["clk"]) if self.double_edge else self.rises

        data = capture.edges(*channels, most=_ENOUGH)
        told = [_comes_first(edges, clocks, capture.step_ps) for edges in (data, *latches)]
        self.in_doubt = share(_coincide(data, clocks)) > (0.3 if told[0] is None else 0.9)
        # A controller moves all its lines alike, so one that tells nothing goes by the others.
        usual = next((each for each in told if each is not None), None)
        if usual is None:
            usual = not _changes_follow_the_clock(data, latches, clocks)

        def places(first: bool) -> tuple[Counts, Counts]:
            starts, ends = (
                np.searchsorted(clocks, edges, "left" if (first if own is None else own) else "right")
                for edges, own in zip(latches, told[1:], strict=True)
            )
            return ends - starts, ends

        usual = max(usual, not usual, key=lambda first: _familiarity(places(first)[0]))
        self.starts, self.times = latches
        self.widths, self._ends = places(usual)
        self.since = np.diff(self._ends, prepend=0)

        first = (usual if told[0] is None else told[0]) != other_way
        levels = capture.levels_at(_reading_times(data, clocks, capture.step_ps, first), before=not first)
        self._bits = np.zeros(len(clocks), np.uint8)
        for line, channel in zip(self.lines, channels, strict=True):
            self._bits |= (levels & 1 << channel != 0).view(np.uint8) << line

    @cached_property
    def data_width(self) -> int:
        """That of the data latches. The power-up of an S-PWM chip may have fewer of them than of other commands."""
        widths = self.widths[self.since >= CHANNELS]
        return 1 if 14 in self.widths and 3 in self.widths and commonest(widths) > 1 else commonest(widths)

    @cached_property
    def spacing(self) -> int:
        """The fewest clocks that often lie between two data latches."""
        is_data = self.widths == self.data_width
        found, counts = np.unique(self.since[1:][is_data[1:] & (self.since[1:] >= 8)], return_counts=True)
        return int(found[counts >= 0.1 * counts.max()][0]) if len(found) else 0

    @cached_property
    def length(self) -> int:
        """The outputs of the chain. Any further clocks between two latches are idle."""
        spacing = min(self.spacing, _MOST_CLOCKS)
        by_words = self.repeats * CHANNELS
        if not spacing:
            return by_words
        # Data changes no further back from a latch than the chain is long, but black columns hide how far that is.
        bits = self._before(np.flatnonzero((self.widths == self.data_width) & (self.since >= spacing))[-2000:], spacing)
        changing = np.flatnonzero((bits[:, 1:] != bits[:, :-1]).mean(axis=0) > 0.002)
        reach = spacing - 1 - int(changing[0]) if len(changing) else 0
        if by_words and reach - _STRAY <= by_words <= spacing + _STRAY:
            return by_words
        if reach and reach % 32 == 0 and reach & -reach > spacing & -spacing:
            return reach
        return next((size for unit in (16, 8) if (size := spacing // unit * unit) >= max(1, reach - _STRAY)), spacing)

    @cached_property
    def repeats(self) -> int:
        """A register's word is sent once for each chip, so this is their number; 0 if no word was written."""
        repeats = []
        for pulse in np.flatnonzero((self.widths != self.data_width) & (self.since >= CHANNELS))[:500]:
            size = min(int(self.since[pulse]), _MOST_CLOCKS) // CHANNELS * CHANNELS
            words = self._before(np.array([pulse]), size).reshape(-1, CHANNELS)[::-1]
            if self.widths[pulse] not in (3, 14) and len(np.unique(words[0])) > 1:
                repeats.append(np.append((words == words[0]).all(axis=1), False).argmin())
        return commonest(np.array(repeats))

    def _before(self, pulses: Counts, size: int) -> Counts:
        return self._bits[np.maximum(self._ends[pulses, None] + np.arange(-size, 0), 0)]

    def whole(self, width: int) -> Counts:
        """The pulses of this width that follow a whole chain's bits."""
        return np.flatnonzero((self.widths == width) & (self.since >= self.length))

    def bits(self, pulses: Counts) -> Counts:
        """The chain at each of these pulses, far end first. Bit 0 is R1 and bit 5 is B2."""
        return self._before(pulses, self.length)

    def words(self, pulses: Counts) -> Counts:
        """What each chip holds at these pulses: (pulses, chips, six data lines)."""
        chips = max(1, self.length // CHANNELS)
        bits = self._before(pulses, chips * CHANNELS)
        by_line = [np.packbits(bits & 1 << line, axis=1).view(">u2") for line in range(len(DATA))]
        return np.stack(by_line, axis=2, dtype=np.int64)

    def written(self, pulses: Counts) -> list[tuple[int, ...] | None]:
        """The word for red, green and blue that all chips got at each pulse; None where they differ.

        A colour whose line was not captured is given that of the first line that was.
        """
        if not self.lines:
            return [None] * len(pulses)
        lines = [next((line for line in self.lines if line % 3 == colour), self.lines[0]) for colour in range(3)]
        words = self.words(pulses)[..., lines]
        alike = (words == words[:, :1]).all(axis=(1, 2))
        return [tuple(word) if same else None for word, same in zip(words[:, 0].tolist(), alike, strict=True)]
