"""S-PWM chips whose OE pin carries the grey clock, GCLK. They count its pulses to know which line is on."""

from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from . import bus, spwm
from .base import Levels, Times
from .leds import MAX_LIT_TIME
from .listener import KEPT_PER_RULE, LONG_AGO, NS, ROUNDING_PS, US
from .panel import Values
from .spwm_leds import SELECTIONS_KEPT
from .spwm_panel import DATA_LATCH, PRE_ACT, SpwmPanel

_STALL_FACTOR = 8  # A pulse has stalled if it is this many times as long as the one before, and over a microsecond.
_PULSE_RULES = "oe-high", "oe-low", "gclk-stall"
_MAX_EVENTS_UNCOUNTED = SELECTIONS_KEPT // 4  # A line must reach the LEDs while they still know its rows.


class Row(NamedTuple):
    """A row's share of GCLK, in pulses. The count starts at VSYNC."""

    pulses: int
    pwm_pulses: int  # This many of them, at the end, make the PWM.
    late: int = 0  # The address may still change this many pulses after the row's last.


@njit(cache=True)
def _split_off_gclk(
    times: Times, levels: Levels, before: np.uint64, gclk: np.uint64, clk: np.uint64, old_edges: Times, old_rises: Times
) -> tuple[Times, Times, Times, Levels]:
    """Return GCLK's edges and CLK's rises, each after the old ones, and the changes of all pins but GCLK.

    `gclk` and `clk` are the pins' masks, and `before` holds the levels before the first change.
    """
    edge_count, rise_count, count = len(old_edges), len(old_rises), 0
    edges, rises = np.empty(edge_count + len(times), np.int64), np.empty(rise_count + len(times), np.int64)
    for at in range(edge_count):  # A slice assignment would take numba seconds longer to compile.
        edges[at] = old_edges[at]
    for at in range(rise_count):
        rises[at] = old_rises[at]
    other_times, other_levels = np.empty_like(times), np.empty_like(levels)
    for at in range(len(times)):
        time, now = times[at], levels[at]
        changed, before = now ^ before, now
        # Each entry is always written, and kept only if it counts, because a branch here would be mispredicted.
        edges[edge_count] = rises[rise_count] = other_times[count] = time
        other_levels[count] = now & ~gclk
        edge_count += changed & gclk != 0
        rise_count += changed & now & clk != 0
        count += changed & ~gclk != 0
    return edges[:edge_count], rises[:rise_count], other_times[:count], other_levels[:count]


@njit(cache=True)
def _find_bad_pulses(edges: Times, first: int, min_high: int, min_low: int) -> NDArray[np.int64]:
    """Return, for each of _PULSE_RULES, the indexes of the first few edges that end a phase which breaks it.

    The search starts at edge `first`. Unused entries are 0.
    """
    faults, counts = np.zeros((3, KEPT_PER_RULE), np.int64), np.zeros(3, np.int64)
    for edge in range(first, len(edges)):
        lasted, high = edges[edge] - edges[edge - 1], edge % 2 == 1
        before = edges[edge - 2] - edges[edge - 3] if edge > 2 else 0
        stalled = high and before > 0 and lasted > max(US, _STALL_FACTOR * before)
        if stalled or lasted < (min_high if high else min_low):
            rule = 2 if stalled else 0 if high else 1
            if counts[rule] < KEPT_PER_RULE:
                faults[rule, counts[rule]] = edge
                counts[rule] += 1
    return faults


class GreyClockPanel(SpwmPanel):
    """GCLK has as many edges as the data clock, so they are counted here in bulk, and never reach the bus."""

    _register_at: dict[int, int]  # This maps an LE width to its register. Register 1 holds the timing.
    _timing_bits: int

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        super().__init__(config, seed)
        self._write_widths = self._register_at
        self._row = Row(1, 1)
        self._outputs_on = True
        self._synchronised = False
        # These are the times of GCLK's edges, a rise first: the last two or three that were counted, then the rest.
        self._edges = np.full(2, LONG_AGO)
        self._passed = 2  # This many of `_edges` lie in the past.
        self._counted = 2  # This many are included in `_half_pulses`.
        self._overdue_after = 0  # No line can have been lit for too long until this time.
        self._half_pulses = 2 * int(self._rng.integers(1 << 13))
        self._clock_rises = np.array([LONG_AGO])
        self._levels = np.uint64(0)
        self._line_began: int | None = None

    @abstractmethod
    def _timing(self, register_1: int) -> tuple[int, Row]:
        """Return the number of scan lines and the row timing that register 1 selects."""

    def _read_registers(self) -> None:
        if self._unwritten(self._register_at.values()):
            return
        scan, row = self._timing(int(self._registers[1].flat[0]))
        levels, length = 1 << self._assumptions["grey_bits"], max(128, row.pwm_pulses)
        per_pulse = length // row.pwm_pulses
        settings = spwm.Settings(
            mode=spwm.LOW_GREY,
            scan=scan,
            groups=max(1, levels // length),
            multiplier=per_pulse,
            pre_charge=(row.pulses - row.pwm_pulses) * per_pulse,
            line_length=length,
            row_time=row.pulses * per_pulse,
            levels=levels,
        )
        if row != self._row:
            self._line_began = None
        self._settings, self._row, self._active_frame = settings, row, None

    def _write(self, time: int, width: int, values: Values) -> None:
        number = self._register_at[width]
        if not self._follows_pre_act(time, f"the write to register {number}"):
            return
        if number == 1 and np.ptp(values & self._timing_bits):
            self._report(time, "register-mismatch", "the chips disagree on the timing in register 1")
        if self._unwritten([number]) or (values != self._registers[number]).any():
            self._registers[number] = values
            self._read_registers()

    def _follows_pre_act(self, time: int, what: str) -> bool:
        """Tell whether PRE_ACT came just before, and report it if not."""
        if self._last_width != PRE_ACT:
            self._report(time, "no-pre-act", f"{what} did not follow its own PRE_ACT and was ignored")
        return self._last_width == PRE_ACT

    def _vsync(self, time: int) -> None:
        self._half_pulses &= 1
        self._synchronised, self._line_began = True, None
        self._swap(time)

    @property
    def _last_gclk_edge(self) -> int:
        return self._edges.item(self._passed - 1)

    def _clock_rise_before(self, time: int, count: int = 1) -> int:
        """Return the time of the data clock's `count`th last rise before `time`. `count` can be up to 256."""
        return self._clock_rises.item(max(0, int(self._clock_rises.searchsorted(time, "right")) - count))

    def _decode(self, times: Times, levels: Levels) -> None:
        oe, clk = (np.uint64(1 << self._pins[name]) for name in ("oe", "clk"))
        self._passed = self._counted = 2 + len(self._edges) % 2
        self._edges, self._clock_rises, *others = _split_off_gclk(
            times, levels, self._levels, oe, clk, self._edges[-self._counted :], self._clock_rises[-256:]
        )
        self._levels = levels[-1]
        self._check_pulses()
        super()._decode(*others)

    def _check_pulses(self) -> None:
        high, low, edges = self.limits.oe_high, self.limits.oe_low, self._edges
        faults = _find_bad_pulses(edges, self._counted, *(round(least * NS) - ROUNDING_PS for least in (high, low)))
        reasons = f"the chip needs {high:g}", f"the chip needs {low:g}", "it must rest low"
        for rule, why, found in zip(_PULSE_RULES, reasons, faults, strict=True):
            for edge in found[found > 0]:
                lasted = int(edges[edge] - edges[edge - 1])
                self._report(int(edges[edge]), rule, f"GCLK stood for {lasted / NS:g} ns; {why}", lasted)

    def _follow(self, events: bus.Events) -> None:
        """Count GCLK's edges in bulk, and only before an event that could change what they do."""
        events = events[events[:, bus.KIND] != bus.OPEN_LATCH]
        edges_passed = self._edges.searchsorted(events[:, bus.TIME], "right")
        fields = np.column_stack([events[:, : bus.SHIFTED + 1], edges_passed])
        for number, (kind, time, value, edges, shifted, self._passed) in enumerate(bus.each(fields), 1):
            is_command = kind == bus.COMMAND and value != DATA_LATCH
            if is_command or time > self._overdue_after or number % _MAX_EVENTS_UNCOUNTED == 0:
                self._run_to(time)
            if kind == bus.COMMAND:
                self._le_fell(time, value, edges, shifted)
            else:
                self._address(time, value)
        self._count()

    def _run_to(self, time: int) -> None:
        self._passed = int(self._edges.searchsorted(time, "right"))
        self._count()
        self._overdue_after = (time if self._line_began is None else self._line_began) + MAX_LIT_TIME
        if time > self._overdue_after and self._any_on(time):
            self._report(self._overdue_after, "row-lit-too-long", "GCLK stopped in the middle of a row")

    def _count(self) -> None:
        """Count the edges that have passed, and light each line whose PWM time they complete."""
        new, before = self._edges[self._counted : self._passed], self._half_pulses
        self._counted += len(new)
        self._half_pulses += len(new)
        if not (self._settings and len(new)):
            return
        per_row = 2 * self._row.pulses
        before_pwm = per_row - 2 * self._row.pwm_pulses
        position, done = divmod(before, per_row)
        starts, ends = new[(before_pwm - done) % per_row :: per_row], new[per_row - 1 - done :: per_row]
        if self._line_began is not None:
            starts = np.append(self._line_began, starts)
        elif done > before_pwm:  # The count began within this line's PWM time, so the line stays dark.
            position, ends = position + 1, ends[1:]
        self._line_began = int(starts[-1]) if len(starts) > len(ends) else None
        if len(ends):
            self._light_lines(self._settings, position, starts[: len(ends)], ends)

    def _light_lines(self, settings: spwm.Settings, position: int, starts: Times, ends: Times) -> None:
        """Light consecutive lines, of which the first is at `position`."""
        if self._outputs_on:
            positions = (position + np.arange(len(ends))) % (settings.groups * settings.scan)
            frame, gclks_ps = self._frame_on_display(int(starts[0]), settings), (ends - starts) / settings.line_length
            self._leds.add_many(frame, np.column_stack([positions, starts, ends]), gclks_ps, self._row_lag)

    def _address(self, time: int, lines: int) -> None:
        before = self._rows
        super()._address(time, lines)
        done = (self._half_pulses + self._passed - self._counted) // 2 % self._row.pulses
        if done > self._row.late and self._rows != before and self._settings and self._synchronised:
            self._report(time, "gclk-count", f"the rows changed after {done} of a row's {self._row.pulses} pulses")

    @property
    def lit(self) -> bool:
        self._catch_up()
        return self._any_on(self._now)

    def _any_on(self, time: int) -> bool:
        settings = self._settings
        if not (settings and self._outputs_on and self._line_began is not None and self._rows):
            return False
        position, done = divmod(self._half_pulses, 2 * self._row.pulses)
        gclk = done // 2 * settings.multiplier - settings.pre_charge
        return self._frame_on_display(time, settings).any_on(position % (settings.groups * settings.scan), gclk)
