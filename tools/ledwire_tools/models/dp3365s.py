"""The DP3365S and its siblings, which hold whole frames and make their own PWM. The OE pin is their ROW input."""

from collections import deque
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import bus, spwm
from .base import Levels, Light, Times
from .listener import NS, SECOND
from .panel import CHANNELS, Panel, Values
from .spwm_leds import Line, SpwmLeds

_DATA_LATCH, _DDR, _VSYNC, _WR_CFG, _PRE_ACT, _SDR = 1, 2, 3, 5, 14, 15
_W4, _W12 = 4, 12
_RESTARTED_BY_VSYNC = (spwm.FRAME_SYNC, spwm.LOW_GREY)


class Frame(NamedTuple):
    """What one VSYNC put on show."""

    time_ns: float
    grey: NDArray[np.uint16]  # (height, width, 3), as the viewer sees it and before any wrap
    latches: int  # data latches since the VSYNC before; with 0, an older frame came back


class _Memory:
    def __init__(self, words: list[bytes]) -> None:
        self.words = words  # one for each data latch
        self.written = 0  # the words from here on are as they were at power-up


class Dp3365s(Panel):
    # The datasheet gives only the clock rate. The other times are those of the same maker's DP3246B.
    limits = bus.Limits(40, 20, 20, 5, 5, 5, 5, 20, 0, 0)
    data_widths = (_DATA_LATCH,)

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        super().__init__(config, seed)
        self._judging = self._bus.watch_tempo = True
        self._bus.start_judging()
        self._registers = {0x03: self._in_every_chip(0x3F)}
        self._settings: spwm.Settings | None = None
        self._write_enabled = False
        self._front, self._back = (
            _Memory([self._random_word() for _ in range(CHANNELS * spwm.MOST_LINES)]) for _ in range(2)
        )
        self._latches = 0
        self._grey = self._read(self._front)
        self._show: spwm.Show | None = None
        self._frames: deque[Frame] = deque(maxlen=256)

        self._row_active = 0 if config.get("row_active_low") else 1
        self._row_rose: tuple[int, int] | None = None  # time and clock count
        self._row_clocks = self._pulse_from = 0
        self._in_row_pulse = self._scanning = False
        self._position = int(self._rng.integers(1 << 13))  # the next line, counted through all groups
        self._pulse_position: int | None = None  # that of the ROW pulse under way, if the chip counted it
        self._position_known = self._running = False
        self._line: Line | None = None
        self._leds = SpwmLeds(self.wiring.shape, self._rows)
        self._at_vsync: deque[tuple[int, int, int]] = deque(maxlen=2)  # time, lines shown, PWM time
        self._at_exposure = deque([(0, 0, 0)], maxlen=2)

        self.full_light: Light = self.wiring.view(np.zeros(1))
        """What each LED would have given in the last `take_light` at the top level, `grey_levels` - 1."""
        self.full_scale = 0.0
        """The mean of `full_light`."""
        self.longest_gap_ns = 0.0
        """The longest that any row waited for PWM time in the last `take_light`."""
        self.longest_dark_ns = 0.0
        """The longest that no row at all had PWM time in the last `take_light`."""

    def take_light(self) -> Light:
        self._catch_up()
        light, full, gap, dark = self._leds.take(self._now)
        self._at_exposure.append((self._now, self._leds.lines_shown, self._leds.pwm_time))
        self.full_light, self.longest_gap_ns, self.longest_dark_ns = self.wiring.view(full), gap / NS, dark / NS
        self.full_scale = float(self.full_light.mean())
        return self.wiring.view(light)

    @property
    def lit(self) -> bool:
        self._catch_up()
        line = self._line
        if not (line and line.start <= self._now < line.end and self._leds.powered(self._now, self._row_lag)):
            return False
        return line.show.any_on(line.position, (self._now - line.start) / line.gclk_ps)

    @property
    def settings(self) -> spwm.Settings | None:
        """The registers, read out; None while the chip is not configured."""
        self._catch_up()
        return self._settings

    @property
    def grey_levels(self) -> int:
        return self.settings.levels if self.settings else 0

    @property
    def frames(self) -> list[Frame]:
        """The latest 256 VSYNCs."""
        self._catch_up()
        return list(self._frames)

    @property
    def frame_hz(self) -> float:
        """From the last two VSYNCs; 0 once they stop."""
        self._catch_up()
        period = self._at_vsync[-1][0] - self._at_vsync[0][0] if self._at_vsync else 0
        return SECOND / period if period and self._now - self._at_vsync[-1][0] <= 2 * period else 0.0

    @property
    def pass_hz(self) -> float:
        """Passes over all rows a second, which is what the datasheet calls the refresh rate."""
        return self._rates()[0] * SECOND / self.wiring.scan

    refresh_hz = pass_hz

    @property
    def lit_share(self) -> float:
        """The share of the time that is some line's PWM time."""
        return self._rates()[1]

    def _rates(self) -> list[float]:
        """Lines and PWM time per picosecond, over the last frame or else the last exposure."""
        marks = self._at_vsync if self.frame_hz else self._at_exposure
        lasted, *counts = np.subtract(marks[-1], marks[0]).tolist()
        return [count / max(1, lasted) for count in counts]

    def _decode(self, times: Times, levels: Levels) -> None:
        for events in self._bus.follow(times, levels):
            for kind, time, value, edges, shifted, clocks, period in events:
                self._run_to(time)
                if kind == bus.COMMAND:
                    self._command(time, value, edges, shifted)
                elif kind == bus.OE and value == self._row_active:
                    self._row_began(time, clocks, period)
                elif kind == bus.OE and self._in_row_pulse:
                    self._row_ended(time, clocks)
                elif kind == bus.ADDRESS:
                    self._address(time, value)
                elif kind == bus.TEMPO and self._scanning:
                    self._scanning = False
                    self._report(time, "uneven-clock", f"the period went from {value / NS:g} to {period / NS:g} ns")

    def _run_to(self, time: int) -> None:
        if self._line and time >= self._line.end and not self._in_row_pulse:
            self._end_line(time)

    def _end_line(self, time: int) -> None:
        if self._line:
            self._line.end = min(self._line.end, time)
            self._leds.add(self._line, self._row_lag)
            self._line = None

    def _command(self, time: int, width: int, edges: int, shifted: int) -> None:
        write_enabled, self._write_enabled = self._write_enabled, width == _PRE_ACT
        if width in (_DATA_LATCH, _WR_CFG):
            self._check_count(time, shifted)
        self._last_command_at_bit = shifted
        word = self._bus.word(shifted)
        if width == _DATA_LATCH:
            self._store(time, word)
            return
        values = self._log_command(time, width, word)
        has_modes = self.chip != "dp3264s"
        if width == _VSYNC:
            self._vsync(time)
        elif width == _WR_CFG and write_enabled:
            self._write(time, values)
        elif width == _WR_CFG:
            self._report(time, "no-pre-act", "WR_CFG did not follow its own PRE_ACT and was ignored")
        elif has_modes and (width == _DDR or (self._bus.double_edge and width == 2 * _DDR)):
            self._bus.double_edge = True
        elif has_modes and width != _PRE_ACT and edges >= _SDR:
            self._bus.double_edge = False
        elif width != _PRE_ACT:
            self._report(time, "reserved-command", f"LE was {width} clocks wide")

    def _upload_size(self) -> int:
        return CHANNELS * (self._settings.scan if self._settings else spwm.MOST_LINES)

    def _store(self, time: int, word: bytes) -> None:
        size = self._upload_size()
        if self._latches == size and self._settings:
            self._report(time, "upload-overrun", f"more than {size} data latches without a VSYNC")
        self._back.words[self._latches % size] = word
        self._latches += 1
        self._back.written = max(self._back.written, min(self._latches, size))

    def _read(self, memory: _Memory) -> NDArray[np.int64]:
        """Grey values as (lines, places, data lines). A line's first latch goes to each chip's farthest output."""
        values = self._values(b"".join(memory.words)).reshape(spwm.MOST_LINES, CHANNELS, -1, self.wiring.lines)
        return values.transpose(0, 2, 1, 3).reshape(spwm.MOST_LINES, *self.wiring.shape[1:])

    def _write(self, time: int, words: Values) -> None:
        changed = False
        for number in np.unique(words >> 8).tolist():
            old = self._registers.get(number, self._in_every_chip(-1))  # -1: this chip has never been given one
            self._registers[number] = new = np.where(words >> 8 == number, words & 0xFF, old)
            changed |= bool((old != new).any())
            if new.min() >= 0 and np.ptp(new & spwm.SHARED_BITS.get(number, 0)):
                self._report(time, "register-mismatch", f"the chips disagree on the timing in register {number:02X}")
        if changed and all(number in self._registers and self._registers[number].min() >= 0 for number in spwm.NEEDED):
            settings = spwm.Settings.read(self.chip, self._registers)
            if settings != self._settings:
                self._position_known, self._row_rose, self._row_clocks = False, None, 0
            self._settings, self._show = settings, None

    def _vsync(self, time: int) -> None:
        settings = self._settings
        if settings and 0 < self._latches < self._upload_size():
            self._report(time, "partial-upload", f"VSYNC after {self._latches} of {self._upload_size()} data latches")
        if settings and settings.mode in _RESTARTED_BY_VSYNC:
            if self._position_known and (self._position or self._line):
                cycle = settings.groups * settings.scan
                done = (self._position - bool(self._line)) % cycle
                self._report(time, "vsync-early", f"VSYNC after {done} of {cycle} lines")
            self._end_line(time)
            self._position, self._position_known, self._running = 0, True, True
            self._pulse_position = None
        self._front, self._back = self._back, self._front
        self._grey, self._show = self._read(self._front), None
        on_rows = np.resize(self._grey, self.wiring.shape)
        self._frames.append(Frame(time / NS, self.wiring.view(on_rows).astype(np.uint16), self._latches))
        self._at_vsync.append((time, self._leds.lines_shown, self._leds.pwm_time))
        self._latches = 0

    def _current_show(self, time: int, settings: spwm.Settings) -> spwm.Show:
        if not self._show:
            grey = self._grey[: settings.scan]
            if self._front.written < self._upload_size():
                self._report(time, "random-memory", "a frame memory is on show that was never filled")
            elif grey.max() >= settings.levels:
                self._report(time, "grey-overflow", f"the value {grey.max()} wraps: there are {settings.levels} levels")
            self._show = spwm.Show(settings, grey, spwm.current_share(self.chip, self._registers[0x08]))
        return self._show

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
            if abs(mean - period) < period / 3:  # the PLL smooths a fractional divider's jitter
                period = mean
        if not period or (settings.mode in _RESTARTED_BY_VSYNC and not self._running):
            return
        cycle = settings.groups * settings.scan
        self._pulse_position = self._position % cycle
        self._advance(settings, self._pulse_position)
        gclk = period / settings.multiplier
        start = time + round(settings.pre_charge * gclk)
        end = start + round(settings.line_length * gclk)
        self._line = Line(self._current_show(time, settings), self._pulse_position, start, end, gclk)
        self._scanning = True

    def _advance(self, settings: spwm.Settings, position: int) -> None:
        self._position = (position + 1) % (settings.groups * settings.scan)
        self._running = bool(self._position) or settings.mode != spwm.FRAME_SYNC

    def _check_row_period(self, time: int, settings: spwm.Settings, clocks: int) -> None:
        if clocks * settings.multiplier < settings.row_time:
            needed = -(-settings.row_time // settings.multiplier)
            self._report(time, "row-period", f"{clocks} clocks between ROW pulses; the registers need {needed}")
        if settings.mode == spwm.HIGH_GREY_SYNC and self._row_clocks not in (0, clocks):
            self._report(time, "row-uneven", f"the ROW period went from {self._row_clocks} to {clocks} clocks")
        self._row_clocks = clocks

    def _row_ended(self, time: int, clocks: int) -> None:
        self._in_row_pulse = False
        width, position = clocks - self._pulse_from, self._pulse_position
        if width not in (_W4, _W12) and self._settings:
            self._report(time, "row-width", f"ROW was {width} clocks wide, not 4 or 12")
        if position is None or not self._line or not self._settings:
            return
        if width == _W12:
            if position and self._position_known:
                group, line = divmod(position, self._settings.scan)
                self._report(time, "w12-early", f"a 12-clock ROW came at group {group}, line {line}")
            self._line.position, self._position_known = 0, True
            self._advance(self._settings, 0)
        elif width < _W4:
            self._line = None
        elif position == 0:
            self._report(time, "w12-missing", "group 0, line 0 needs a 12-clock ROW")

    def _address(self, time: int, lines: int) -> None:
        rows = self._row_driver.select(time, lines)
        if rows != self._rows:
            if self._line and self._line.start < time < self._line.end:
                detail = f"the rows changed {(self._line.end - time) / NS:g} ns before the end of the line's PWM time"
                self._report(time, "row-change-while-lit", detail)
            self._rows = rows
            self._leds.select(time, rows)
