"""Works out what a chain of shift registers receives from CLK, LE and the data lines."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ledwire_tools.decode.capture import Capture, Counts, Pulses, commonest, share
from ledwire_tools.decode.names import DATA, Roles
from ledwire_tools.models.base import Times
from ledwire_tools.models.panel import CHANNELS

_SAMPLE_EDGES = 200_000  # This many edges are enough for a statistic.
_LENGTH_TOLERANCE = 4  # A measured length of the chain may be off by this many clocks.
_MAX_CHAIN = 8192  # No chain is taken to be longer than this.


def usual_period(edges: Times, step_ps: float) -> float:
    """Return the mean period without the pauses. Sampling makes single periods one step too long or too short."""
    periods = np.diff(edges[:_SAMPLE_EDGES])
    if not len(periods):
        return 0.0
    middle = np.sort(periods)[len(periods) // 2]
    return float(periods[np.abs(periods - middle) <= max(1.1 * min(step_ps, middle / 2), middle / 8)].mean())


def _coincide(changes: Times, clocks: Times) -> NDArray[np.bool_]:
    return clocks[np.searchsorted(clocks[:-1], changes)] == changes


def _around_edges(changes: Times, clocks: Times, step_ps: float) -> tuple[int, int, int]:
    """Count the changes that lie one sample before a clock edge, in the same sample, and one sample after it."""
    changes = changes[(changes > clocks[0]) & (changes < clocks[-1])][:_SAMPLE_EDGES]
    following = np.searchsorted(clocks, changes)
    early, late = clocks[following] - changes, changes - clocks[following - 1]
    near, apart = 1.5 * step_ps, step_ps / 2
    before = np.count_nonzero((early > 0) & (early < near) & (early < late - apart))
    after = np.count_nonzero((early > 0) & (late < near) & (late < early - apart))
    return int(before), int(np.count_nonzero(early == 0)), int(after)


def _comes_first(changes: Times, clocks: Times, step_ps: float) -> bool | None:
    """Tell whether a change that shares its sample with a clock edge really came before it.

    The line's other changes decide, by lying one sample before an edge or one after. Return None if they do not.
    """
    before, on, after = _around_edges(changes, clocks, step_ps)
    # If no change shares a sample with an edge, this line says nothing about another whose changes do.
    return None if not on or abs(before - after) <= 0.02 * on else before > after


def _reading_times(changes: Times, clocks: Times, step_ps: float, first: bool) -> Times:
    """Return when to read the bits: at the edges, or one sample aside if a few changes stray across them."""
    before, on, after = _around_edges(changes, clocks, step_ps)
    strays = after if first else before
    if 0 < strays < 0.05 * on and usual_period(clocks, step_ps) > 3.5 * step_ps:
        return clocks + round(1.25 * step_ps) * (1 if first else -1)
    return clocks


def _changes_follow_the_clock(data: Times, latches: Pulses, clocks: Times) -> bool:
    """Tell whether changes come after the edge whose sample they share.

    The last edge of a burst decides, because no further bit needs to be set up for it.
    """
    periods = np.diff(clocks[:_SAMPLE_EDGES])
    last = clocks[: len(periods)][periods > 3 * np.median(periods)]
    if len(last) < 4:
        return False  # Under an unbroken clock, data and LE move together, so either reading gives the same words.
    if share(_coincide(latches.starts[:_SAMPLE_EDGES], clocks)) > 0.5:
        return share(np.isin(last, latches.ends[:_SAMPLE_EDGES])) > 0.5
    return not np.isin(last, data[:_SAMPLE_EDGES]).any()


def _familiarity(widths: Counts) -> int:
    """Count the signs that these LE widths are those of known chips."""
    seen = set(np.unique(widths).tolist())
    return (commonest(widths) in (0, 1, 3)) + (3 in seen) + ({1, 3, 14} <= seen or {3, 11, 12} <= seen)


def _has_double_edge_commands(capture: Capture, clk: int, latches: Pulses) -> bool:
    """Tell whether an S-PWM chip's data latch and VSYNC have their widths only if both clock edges are counted."""
    part = capture.first(10 * _SAMPLE_EDGES)
    starts, ends = (edges[latches.ends < part.end_ps] for edges in latches)
    both, rising = (
        np.searchsorted(each, ends) - np.searchsorted(each, starts) for each in (part.edges(clk), part.rises(clk))
    )
    # VSYNCs are rare. As many 3s as 1s are single-edge latches of 2, which slow sampling has made an edge wrong.
    has_vsync = 0 < share(both == 3) < share(both == 1) / 2
    return commonest(both) == 1 and has_vsync and share(rising[both == 1] == 0) > 0.3


def _has_double_edge_data(capture: Capture, channels: list[int], clk: int, period_ps: float) -> bool:
    """Tell whether data is sent on both clock edges.

    A line may also change twice in a clock because it is cleared between bits, but it then rises in only one phase.
    """
    if not channels:
        return False
    line = max(channels, key=lambda channel: capture.edge_counts[channel])
    edges = capture.edges(line, limit=_SAMPLE_EDGES)
    if share(np.diff(edges) < min(0.7 * period_ps, period_ps - 1.1 * capture.step_ps)) < 0.1:
        return False
    rises = capture.rises(line, _SAMPLE_EDGES)
    return 0.25 < share(capture.level_at(clk, rises) & capture.level_at(clk, rises - 1) == 1) < 0.75


class Shifts:
    """The LE pulses of a capture, and the bits that were shifted before each.

    For each pulse, `widths` has its clocks, `since` the clocks since the previous pulse, `starts` its start and `times`
    its end. If the data changes in the same samples as the clock, and little shows which came first, `in_doubt` is set.
    `other_way` then gives the less likely reading.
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

        data = capture.edges(*channels, limit=_SAMPLE_EDGES)
        answers = [_comes_first(edges, clocks, capture.step_ps) for edges in (data, *latches)]
        self.in_doubt = share(_coincide(data, clocks)) > (0.3 if answers[0] is None else 0.9)
        # A controller times all its lines alike, so a line that gives no answer takes that of the others.
        usual = next((each for each in answers if each is not None), None)
        if usual is None:
            usual = not _changes_follow_the_clock(data, latches, clocks)

        def places(first: bool) -> tuple[Counts, Counts]:
            starts, ends = (
                np.searchsorted(clocks, edges, "left" if (first if own is None else own) else "right")
                for edges, own in zip(latches, answers[1:], strict=True)
            )
            return ends - starts, ends

        usual = max(usual, not usual, key=lambda first: _familiarity(places(first)[0]))
        self.starts, self.times = latches
        self.widths, self._ends = places(usual)
        self.since = np.diff(self._ends, prepend=0)

        first = (usual if answers[0] is None else answers[0]) != other_way
        levels = capture.levels_at(_reading_times(data, clocks, capture.step_ps, first), before=not first)
        self._bits = np.zeros(len(clocks), np.uint8)
        for line, channel in zip(self.lines, channels, strict=True):
            self._bits |= (levels & 1 << channel != 0).view(np.uint8) << line

    @cached_property
    def data_width(self) -> int:
        """The LE width of the data latches. At an S-PWM chip's power-up, other commands may outnumber them."""
        widths = self.widths[self.since >= CHANNELS]
        return 1 if 14 in self.widths and 3 in self.widths and commonest(widths) > 1 else commonest(widths)

    @cached_property
    def spacing(self) -> int:
        """The smallest common number of clocks between two data latches."""
        is_data = self.widths == self.data_width
        found, counts = np.unique(self.since[1:][is_data[1:] & (self.since[1:] >= 8)], return_counts=True)
        return int(found[counts >= 0.1 * counts.max()][0]) if len(found) else 0

    @cached_property
    def length(self) -> int:
        """The number of outputs in the chain. Any further clocks between two latches are idle."""
        spacing = min(self.spacing, _MAX_CHAIN)
        by_words = self.chip_count * CHANNELS
        if not spacing:
            return by_words
        # Data changes no further back from a latch than the chain is long, but black columns hide how far that is.
        bits = self._before(np.flatnonzero((self.widths == self.data_width) & (self.since >= spacing))[-2000:], spacing)
        changing = np.flatnonzero((bits[:, 1:] != bits[:, :-1]).mean(axis=0) > 0.002)
        reach = spacing - 1 - int(changing[0]) if len(changing) else 0
        if by_words and reach - _LENGTH_TOLERANCE <= by_words <= spacing + _LENGTH_TOLERANCE:
            return by_words
        if reach and reach % 32 == 0 and reach & -reach > spacing & -spacing:
            return reach
        return next(
            (size for unit in (16, 8) if (size := spacing // unit * unit) >= max(1, reach - _LENGTH_TOLERANCE)), spacing
        )

    @cached_property
    def chip_count(self) -> int:
        """The number of chips, which shows in how often a register's word is repeated. It is 0 if none was written."""
        chip_count = []
        for pulse in np.flatnonzero((self.widths != self.data_width) & (self.since >= CHANNELS))[:500]:
            size = min(int(self.since[pulse]), _MAX_CHAIN) // CHANNELS * CHANNELS
            words = self._before(np.array([pulse]), size).reshape(-1, CHANNELS)[::-1]
            if self.widths[pulse] not in (3, 14) and len(np.unique(words[0])) > 1:
                chip_count.append(np.append((words == words[0]).all(axis=1), False).argmin())
        return commonest(np.array(chip_count))

    def _before(self, pulses: Counts, size: int) -> Counts:
        return self._bits[np.maximum(self._ends[pulses, None] + np.arange(-size, 0), 0)]

    def whole(self, width: int) -> Counts:
        """Return the indexes of the pulses of this width that follow a whole chain's bits."""
        return np.flatnonzero((self.widths == width) & (self.since >= self.length))

    def bits(self, pulses: Counts) -> Counts:
        """Return the chain's content at each of these pulses, far end first. Bit 0 is R1 and bit 5 is B2."""
        return self._before(pulses, self.length)

    def words(self, pulses: Counts) -> Counts:
        """Return what each chip holds at these pulses, as (pulses, chips, six data lines)."""
        chips = max(1, self.length // CHANNELS)
        bits = self._before(pulses, chips * CHANNELS)
        by_line = [np.packbits(bits & 1 << line, axis=1).view(">u2") for line in range(len(DATA))]
        return np.stack(by_line, axis=2, dtype=np.int64)

    def written(self, pulses: Counts) -> list[tuple[int, ...] | None]:
        """Return the red, green and blue words that all chips got at each pulse, or None where the chips differ.

        A colour whose line was not captured gets the word of the first line that was.
        """
        if not self.lines:
            return [None] * len(pulses)
        lines = [next((line for line in self.lines if line % 3 == colour), self.lines[0]) for colour in range(3)]
        words = self.words(pulses)[..., lines]
        alike = (words == words[:, :1]).all(axis=(1, 2))
        return [tuple(word) if same else None for word, same in zip(words[:, 0].tolist(), alike, strict=True)]
