"""Panels whose column chips hold one bit per LED and light it while OE is low."""

from abc import abstractmethod
from collections import deque
from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np

from . import bus, leds
from .base import Levels, Light, Times
from .listener import LONG_AGO, NS
from .panel import CHANNELS, Panel, Values, only_row
from .refresh import Pulse, RefreshTiming, find_refresh

_RECENT_PULSES = 1 << 15


class LatchedPanel(Panel):
    """A bit-plane panel. A subclass gives its chip's timing limits, and says what its commands do."""

    oe_delay = 20 * NS
    latch_delay = 20 * NS
    transparent = False  # If True, the latch follows the shift register for as long as LE is high.
    # A second latch takes over the data when OE falls, so new data may be latched while a row is lit.
    has_second_latch = False

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        super().__init__(config, seed)
        self._second_latch = self.has_second_latch and bool(config.get("second_latch"))
        self._latched = self._random_word()
        self._leds = leds.Leds(self.wiring.shape, self._latched, self._rows, self._report)
        self._oe_extension_ps = 0
        self._current_checked = False
        self._open_pulse: tuple[int, int, bytes] | None = None
        self._dark_from = LONG_AGO
        self._pulses: deque[Pulse] = deque(maxlen=_RECENT_PULSES)
        self._timing_at: tuple[int, RefreshTiming] = (-1, RefreshTiming())
        self._exposure_lit_share = 0.0
        self.full_light: Light = self.wiring.view(np.zeros(1))
        """What each LED would have given in the last `take_light`, had it been on in every pulse."""
        self.full_scale = 0.0
        """The mean of `full_light`."""
        self.longest_gap_ns = 0.0
        """The longest that any row waited for a pulse in the last `take_light`."""

    def take_light(self) -> Light:
        self._catch_up()
        light, full, self._exposure_lit_share, gap = self._leds.take()
        self.full_light, self.longest_gap_ns = self.wiring.view(full), gap / NS
        self.full_scale = self.wiring.mean(self.full_light)
        return self.wiring.view(self._with_defects(light))

    @property
    def lit(self) -> bool:
        self._catch_up()
        return self._leds.lit

    @property
    def refresh_hz(self) -> float:
        """How often the sequence of (row, pulse length) repeats; 0 until it has been seen twice, or once it stops."""
        return self._refresh_timing().refresh_hz

    @property
    def pass_hz(self) -> float:
        """How often the scan comes back to the row that it visits least often."""
        return self._refresh_timing().pass_hz

    @property
    def pulses_per_refresh(self) -> int:
        return self._refresh_timing().pulses

    @property
    def lit_share(self) -> float:
        """The share of the last refresh for which the outputs were on, or of the last exposure if none is steady."""
        return self._refresh_timing().lit_share or self._exposure_lit_share

    @property
    def pulses(self) -> list[Pulse]:
        """The latest 32768 pulses, or all since `log_pulses`."""
        self._catch_up()
        return list(self._pulses)

    def log_pulses(self) -> None:
        """Forget the pulses so far, and keep every one from now on."""
        self._catch_up()
        self._pulses, self._timing_at = deque(), (-1, RefreshTiming())

    def picture(self, pulses: Iterable[Pulse] | None = None) -> Light:
        """Return each LED's share of its row's pulse time, 0 to 1, in these pulses or else in the last refresh.

        This is exactly the data that was sent: current, ghosting and defects play no part.
        """
        if pulses is None:
            if not self.pulses_per_refresh:
                raise ValueError("no steady refresh yet: let the panel run for two refreshes")
            pulses = self.pulses[-self.pulses_per_refresh :]
        shown = [pulse for pulse in pulses if pulse.row >= 0]
        rows, lengths = [pulse.row for pulse in shown], [pulse.length_ps for pulse in shown]
        on_time = np.zeros(self.wiring.shape)
        leds.add_words(on_time, rows, [pulse.word for pulse in shown], lengths)
        row_time = np.bincount(np.array(rows, int), lengths, self.wiring.scan)
        return self.wiring.view(on_time / np.maximum(row_time, 1)[:, None, None])

    def _refresh_timing(self) -> RefreshTiming:
        self._catch_up()
        if self._timing_at[0] != self._now:
            recent = list(islice(self._pulses, max(0, len(self._pulses) - _RECENT_PULSES), None))
            self._timing_at = self._now, find_refresh(recent, self._now)
        return self._timing_at[1]

    def _run_to(self, time: int) -> None:
        self._leds.run_to(time)

    def _decode(self, times: Times, levels: Levels) -> None:
        for events in self._bus.follow(times, levels):
            for kind, time, value, _, shifted, clocks, period in bus.each(events):
                if kind == bus.OE:
                    if value:
                        self._oe_rose(time, clocks)
                    else:
                        self._oe_fell(time, clocks)
                elif kind == bus.COMMAND:
                    self._check_count(time, shifted)
                    self._last_command_at_bit = shifted
                    word = self._bus.word(shifted)
                    if value in self.data_widths:
                        self._latch(time, value, word)
                    else:
                        self._command(time, value, self._log_command(time, value, word))
                elif kind == bus.ADDRESS:
                    self._address(time, value)
                elif kind == bus.PERIOD_JUMP:
                    self._period_jumped(time, period)
                elif not self._second_latch:
                    if value:
                        self._report(time, "latch-while-lit", "LE is high while OE is low")
                    if self.transparent:
                        self._latch(time, 0, self._bus.word(shifted))

    def _oe_fell(self, time: int, clocks: int) -> None:
        if not self._current_checked:
            self._current_checked = True
            self._check_current(time)
        start = time + self.oe_delay
        if self._second_latch:
            self._leds.changes.append((start, leds.WORD, self._latched))
        self._leds.changes.append((start, leds.ENABLE, 1))
        self._open_pulse = start, only_row(self._rows), self._latched

    def _oe_rose(self, time: int, clocks: int) -> None:
        self._checking = True
        if self._open_pulse:
            start, row, word = self._open_pulse
            self._open_pulse = None
            self._dark_from = time + self.oe_delay + self._oe_extension_ps
            self._leds.changes.append((self._dark_from, leds.ENABLE, -1))
            self._pulses.append(Pulse(start, self._dark_from - start, row, word))

    def _latch(self, time: int, width: int, word: bytes) -> None:
        self._latched = word
        if not self._second_latch:
            self._leds.changes.append((time + self.latch_delay, leds.WORD, word))

    def _address(self, time: int, lines: int) -> None:
        rows = self._row_driver.select(time, lines)
        if rows == self._rows:
            return
        if self._open_pulse:
            self._report(time, "row-change-while-lit", "the rows changed while OE was low")
        elif time < self._dark_from:
            detail = f"the rows changed {(self._dark_from - time) / NS:g} ns before the outputs were off"
            self._report(time, "row-change-while-lit", detail)
        self._rows = rows
        self._leds.changes += (time, leds.ROWS_ON, rows), (time + self._row_lag, leds.ROWS_OFF, 0)

    def _set_current(self, time: int, share: leds.Floats) -> None:
        """Change the current. `share` holds each chip's, as a share of the most that it can give."""
        self._current_checked = False
        self._leds.changes.append((time, leds.CURRENT, np.repeat(share, CHANNELS, axis=0)))

    @abstractmethod
    def _command(self, time: int, width: int, values: Values) -> None:
        """Act on an LE pulse that is not a data latch."""

    def _period_jumped(self, time: int, period: int) -> None:
        """Act on a jump in the clock period. It is called only while the bus has `watch_period` set."""

    def _with_defects(self, light: leds.Floats) -> leds.Floats:
        return light
