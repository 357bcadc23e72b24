"""S-PWM chips whose OE pin takes one pulse for each line, and whose PWM runs from the data clock."""

from abc import abstractmethod
from typing import Any

import numpy as np

from . import bus, spwm
from .listener import NS
from .panel import Values
from .passes import Passes
from .spwm_leds import Line, Pattern
from .spwm_panel import DATA_LATCH, SpwmPanel

# These are the widths of an ordinary ROW pulse and of a wide one, in clocks.
W4, W12 = 4, 12


class RowPulsePanel(SpwmPanel):
    """The chip counts the ROW pulses on OE. A wide one takes it back to group 0, line 0."""

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        super().__init__(config, seed)
        self._bus.watch_period = True
        self._row_active = 0 if config.get("row_active_low") else 1
        # These are the time and the clock count of the last pulse's start.
        self._row_rose: tuple[int, int] | None = None
        self._row_clocks = self._pulse_from = 0
        self._in_row_pulse = self._scanning = False
        self._position = int(self._rng.integers(1 << 13))  # This is the next line, counted through all groups.
        # This is the position of the ROW pulse under way, if the chip counted it.
        self._pulse_position: int | None = None
        self._position_known = False
        self._passes = Passes()
        self._pattern: Pattern | None = None  # This is set while the latest passes are alike.
        self.quick = False
        """If True, a pass with the timing of the two before it gives its light without being checked again."""

    @abstractmethod
    def _row_ended(self, time: int, width: int) -> None:
        """Act on the end of a ROW pulse that was `width` clocks wide."""

    def _counts_rows(self, settings: spwm.Settings) -> bool:
        return True

    def _follow(self, events: bus.Events) -> None:
        if not (self.quick and (settings := self._settings)):
            return super()._follow(events)
        kinds, values = events[:, bus.KIND], events[:, bus.VALUE]
        pulses = np.flatnonzero((kinds == bus.OE) & (values == self._row_active))
        latches = (kinds == bus.COMMAND) & (values == DATA_LATCH)
        start = 0
        # Each of these pulses begins a pass.
        for line in range(-self._position % settings.scan, len(pulses), settings.scan):
            end = pulses[line]
            alike = self._passes.end(events[start : end + 1])
            if not alike:
                self._pattern = None
            whole = line >= settings.scan and self._position_known and self._position % settings.scan == 0
            if not (alike and whole and self._position):
                super()._follow(events[start:end])
            elif self._pattern:
                self._repeat_pass(
                    settings, self._pattern, events.item(start, bus.TIME), events[pulses[line - 1]].tolist()
                )
                if latches[start:end].any():
                    super()._follow(events[start:end][latches[start:end]])
            else:
                self._record_pass(settings, events[start:end], events.item(end, bus.TIME))
            start = end
        self._passes.add(events[start:])
        super()._follow(events[start:])

    def _record_pass(self, settings: spwm.Settings, events: bus.Events, end: int) -> None:
        """Follow a whole pass, and keep what it does to the LEDs."""
        position, start = self._position, events.item(0, bus.TIME)
        self._end_line(start)
        self._leds.start_pattern()
        super()._follow(events)
        self._end_line(end)
        pattern = self._leds.pattern(position, start)
        if pattern and pattern.lines[:, 0].tolist() == list(range(settings.scan)):
            self._pattern = pattern

    def _repeat_pass(self, settings: spwm.Settings, pattern: Pattern, start: int, last_pulse: list[int]) -> None:
        self._end_line(start)
        self._leds.repeat(pattern, self._frame_on_display(start, settings), self._position, start, self._row_lag)
        self._advance(settings, self._position + settings.scan - 1)
        self._row_rose = last_pulse[bus.TIME], last_pulse[bus.CLOCKS]

    def _oe(self, time: int, level: int, clocks: int, period: int) -> None:
        if level == self._row_active:
            self._row_began(time, clocks, period)
        elif self._in_row_pulse:
            self._in_row_pulse = False
            self._row_ended(time, clocks - self._pulse_from)

    def _period_jumped(self, time: int, before: int, period: int) -> None:
        if self._scanning:
            self._scanning = False
            self._report(time, "uneven-clock", f"the period went from {before / NS:g} to {period / NS:g} ns", period)

    def _run_to(self, time: int) -> None:
        if self._line and time >= self._line.end and not self._in_row_pulse:
            self._end_line(time)

    def _write(self, time: int, words: Values, shared_bits: dict[int, int]) -> bool:
        """Write each chip's word, an address and a value, and tell whether anything changed. -1 skips a chip."""
        changed = False
        for number in np.unique(words[words >= 0] >> 8).tolist():
            # -1 marks a chip whose register was never written.
            old = self._registers.get(number, self._for_every_chip(-1))
            self._registers[number] = new = np.where(words >> 8 == number, words & 0xFF, old)
            changed |= bool((old != new).any())
            if new.min() >= 0 and np.ptp(new & shared_bits.get(number, 0)):
                self._report(time, "register-mismatch", f"the chips disagree on the timing in register {number:02X}")
        return changed

    def _configure(self, settings: spwm.Settings) -> None:
        if settings != self._settings:
            self._position_known, self._row_rose, self._row_clocks, self._pattern = False, None, 0, None
        self._settings, self._active_frame = settings, None

    def _row_began(self, time: int, clocks: int, period: float) -> None:
        self._end_line(time)
        before, self._row_rose = self._row_rose, (time, clocks)
        self._in_row_pulse, self._pulse_position, self._pulse_from = True, None, clocks
        settings = self._settings
        if not settings:
            return
        if before:
            row_clocks = clocks - before[1]
            self._check_row_period(time, settings, row_clocks)
            mean = (time - before[0]) / max(1, row_clocks)
            if abs(mean - period) < period / 3:  # The chip's PLL smooths the jitter of a fractional divider.
                period = mean
        if not period or not self._counts_rows(settings):
            return
        cycle = settings.groups * settings.scan
        self._pulse_position = self._position % cycle
        self._advance(settings, self._pulse_position)
        gclk = period / settings.multiplier
        start = time + round(settings.pre_charge * gclk)
        end = start + round(settings.line_length * gclk)
        self._line = Line(self._frame_on_display(time, settings), self._pulse_position, start, end, gclk)
        self._scanning = True

    def _advance(self, settings: spwm.Settings, position: int) -> None:
        self._position = (position + 1) % (settings.groups * settings.scan)

    def _check_row_period(self, time: int, settings: spwm.Settings, clocks: int) -> None:
        if clocks * settings.multiplier < settings.row_time:
            needed = -(-settings.row_time // settings.multiplier)
            self._report(time, "row-period", f"{clocks} clocks between ROW pulses; the registers need {needed}")
        if settings.mode == spwm.HIGH_GREY_SYNC and self._row_clocks not in (0, clocks):
            self._report(time, "row-uneven", f"the ROW period went from {self._row_clocks} to {clocks} clocks")
        self._row_clocks = clocks

    def _restart(self, settings: spwm.Settings, line: Line) -> None:
        """Make this line the first of group 0, because the pulse that began it was a wide one."""
        line.position, self._position_known = 0, True
        self._advance(settings, 0)
