"""S-PWM chips whose OE pin carries the grey clock, GCLK. They count its pulses to know which line is on."""

from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from . import spwm
from .base import Levels, Times
from .leds import LONGEST_STRETCH
from .listener import KEPT_PER_RULE, LONG_AGO, NS, ROUNDING_PS, US
from .panel import Values
from .spwm_leds import Line
from .spwm_panel import PRE_ACT, SpwmPanel

_STALL = 8  # a pulse this many times as long as the one before, and over a microsecond, has stalled
_PULSE_RULES = "oe-high", "oe-low", "gclk-stall"


class Row(NamedTuple):
    """A row's share of GCLK, in pulses. The count starts at VSYNC."""

    pulses: int
    shining: int  # the last of them make the PWM
    late: int = 0  # the address may change this many pulses after the row's last


@njit(cache=True)
def _edges(times: Times, levels: Levels, pin: np.uint64, high: bool, falls_too: bool) -> Times:
    """When a pin rises, and perhaps when it falls. `pin` is its mask, and `high` its level before."""
    edges, count = np.empty(len(times), np.int64), 0
    for at in range(len(times)):
        was_high, high = high, levels[at] & pin != 0
        edges[count] = times[at]
        count += (high != was_high) & (high | falls_too)
    return edges[:count]


@njit(cache=True)
def _faults(edges: Times, first: int, least_high: int, least_low: int) -> NDArray[np.int64]:
    """For each of _PULSE_RULES: the first few edges, from number `first` on, that end a phase which breaks it; or 0."""
    faults, counts = np.zeros((3, KEPT_PER_RULE), np.int64), np.zeros(3, np.int64)
    for edge in range(first, len(edges)):
        lasted, high = edges[edge] - edges[edge - 1], edge % 2 == 1
        before = edges[edge - 2] - edges[edge - 3] if edge > 2 else 0
        stalled = high and before > 0 and lasted > max(US, _STALL * before)
        if stalled or lasted < (least_high if high else least_low):
            rule = 2 if stalled else 0 if high else 1
            if counts[rule] < KEPT_PER_RULE:
                faults[rule, counts[rule]] = edge
                counts[rule] += 1
    return faults


class GreyClockPanel(SpwmPanel):
    """GCLK has as many edges as the data clock, so they are counted here in bulk, and kept from the bus."""

    _register_at: dict[int, int]  # by LE width; register 1 holds the timing
    _timing_bits: int

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        super().__init__(config, seed)
        self._write_widths = self._register_at
        self._row = Row(1, 1)
        self._outputs_on = True
        self._synchronised = False
        self._edges = np.full(2, LONG_AGO)  # of GCLK, a rise first: the last two or three counted, then the rest
        self._counted = 2
        self._half_pulses = 2 * int(self._rng.integers(1 << 13))
        self._clock_rises = np.array([LONG_AGO])
        self._clock_high = False
        self._line_began: int | None = None

    @abstractmethod
    def _timing(self, register_1: int) -> tuple[int, Row]:
        """The scan lines and the row that register 1 asks for."""

    def _read_registers(self) -> None:
        if self._unwritten(self._register_at.values()):
            return
        scan, row = self._timing(int(self._registers[1].flat[0]))
        levels, length = 1 << self._assumptions["grey_bits"], max(128, row.shining)
        per_pulse = length // row.shining
        settings = spwm.Settings(
            mode=spwm.LOW_GREY,
            scan=scan,
            groups=max(1, levels // length),
            multiplier=per_pulse,
            pre_charge=(row.pulses - row.shining) * per_pulse,
            line_length=length,
            row_time=row.pulses * per_pulse,
            levels=levels,
        )
        if row != self._row:
            self._line_began = None
        self._settings, self._row, self._show = settings, row, None

    def _write(self, time: int, width: int, values: Values) -> None:
        number = self._register_at[width]
        if not self._enabled(time, f"the write to register {number}"):
            return
        if number == 1 and np.ptp(values & self._timing_bits):
            self._report(time, "register-mismatch", "the chips disagree on the timing in register 1")
        if self._unwritten([number]) or (values != self._registers[number]).any():
            self._registers[number] = values
            self._read_registers()

    def _enabled(self, time: int, what: str) -> bool:
        if self._last_width != PRE_ACT:
            self._report(time, "no-pre-act", f"{what} did not follow its own PRE_ACT and was ignored")
        return self._last_width == PRE_ACT

    def _vsync(self, time: int) -> None:
        self._half_pulses &= 1
        self._synchronised, self._line_began = True, None
        self._swap(time)

    @property
    def _last_gclk_edge(self) -> int:
        return self._edges.item(self._counted - 1)

    def _clock_rise_before(self, time: int, count: int = 1) -> int:
        """When the data clock rose for the last time but `count` - 1. The latest 256 rises are always at hand."""
        return self._clock_rises.item(max(0, int(self._clock_rises.searchsorted(time, "right")) - count))

    def _decode(self, times: Times, levels: Levels) -> None:
        oe, clk = (np.uint64(1 << self._pins[name]) for name in ("oe", "clk"))
        new = _edges(times, levels, oe, len(self._edges) % 2 == 1, True)
        self._counted = 2 + len(self._edges) % 2
        self._edges = np.concatenate([self._edges[-self._counted :], new])
        rises = _edges(times, levels, clk, self._clock_high, False)
        self._clock_rises, self._clock_high = np.concatenate([self._clock_rises[-256:], rises]), bool(levels[-1] & clk)
        self._check_pulses()
        super()._decode(times, levels & ~oe)

    def _check_pulses(self) -> None:
        high, low, edges = self.limits.oe_high, self.limits.oe_low, self._edges
        faults = _faults(edges, self._counted, *(round(least * NS) - ROUNDING_PS for least in (high, low)))
        reasons = f"the chip needs {high:g}", f"the chip needs {low:g}", "it must rest low"
        for rule, why, found in zip(_PULSE_RULES, reasons, faults, strict=True):
            for edge in found[found > 0]:
                lasted = int(edges[edge] - edges[edge - 1])
                self._report(int(edges[edge]), rule, f"GCLK stood for {lasted / NS:g} ns; {why}", lasted)

    def _run_to(self, time: int) -> None:
        if self._counted < len(self._edges) and self._edges.item(self._counted) <= time:
            self._count(int(self._edges.searchsorted(time, "right")))
        if self._line_began is not None and time - self._line_began > LONGEST_STRETCH and self._any_on(time):
            self._report(self._line_began + LONGEST_STRETCH, "row-lit-too-long", "GCLK stopped in the middle of a row")

    def _count(self, due: int) -> None:
        """Take the edges before number `due`, in steps that end where a line's PWM begins or ends."""
        row = 2 * self._row.pulses
        first_shining = row - 2 * self._row.shining + 1
        while self._counted < due:
            done = self._half_pulses % row
            goal = first_shining if done < first_shining else row
            steps = min(goal - done, due - self._counted) if self._settings else due - self._counted
            self._counted += steps
            self._half_pulses += steps
            if self._settings and done + steps == first_shining:
                self._line_began = self._last_gclk_edge
            elif self._settings and done + steps == row and self._line_began is not None:
                self._shine(self._settings, self._line_began, self._last_gclk_edge)
                self._line_began = None

    def _shine(self, settings: spwm.Settings, start: int, end: int) -> None:
        if self._outputs_on:
            position = (self._half_pulses // (2 * self._row.pulses) - 1) % (settings.groups * settings.scan)
            gclk_ps = (end - start) / settings.line_length
            self._leds.add(Line(self._current_show(start, settings), position, start, end, gclk_ps), self._row_lag)

    def _address(self, time: int, lines: int) -> None:
        before = self._rows
        super()._address(time, lines)
        done = self._half_pulses // 2 % self._row.pulses
        if self._rows != before and self._settings and self._synchronised and done > self._row.late:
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
        return self._current_show(time, settings).any_on(position % (settings.groups * settings.scan), gclk)
