"""What all S-PWM panels share: two frame memories, the upload that fills them, and the lines that they show."""

from abc import abstractmethod
from collections import deque
from collections.abc import Container, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import bus, spwm
from .base import Levels, Light, Times
from .leds import Floats
from .listener import NS, SECOND
from .panel import CHANNELS, Panel, Values
from .spwm_leds import Line, SpwmLeds

DATA_LATCH, VSYNC, PRE_ACT = 1, 3, 14


class Frame(NamedTuple):
    """The picture that one VSYNC put on display."""

    time_ns: float
    # The shape is (height, width, 3), as the viewer sees it. Values above the top level have not wrapped yet.
    grey: NDArray[np.uint16]
    latches: int  # This counts the data latches since the previous VSYNC. If it is 0, an older frame came back.


class _Memory:
    def __init__(self, words: list[bytes]) -> None:
        self.words = words  # There is one word for each data latch.
        self.written = 0  # The words from this index on are as they were at power-up.


class SpwmPanel(Panel):
    """An S-PWM panel. A subclass says what its chip's commands mean, and how OE steps through the lines."""

    data_widths = (DATA_LATCH,)
    _write_widths: Container[int]

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        super().__init__(config, seed)
        self._for_every_chip(0)  # This refuses a chain that is not made of whole chips.
        self._checking = True
        self._bus.start_checking()
        self._settings: spwm.Settings | None = None
        self._assumptions: dict[str, Any] = {}
        self._last_width = 0  # This is the width of the previous LE pulse.
        shape = 2, CHANNELS * spwm.MAX_LINES, self.wiring.length
        noise = self._rng.integers(1 << self.wiring.lines, size=shape, dtype=np.uint8)
        self._front, self._back = (_Memory([word.tobytes() for word in memory]) for memory in noise)
        self._latches = 0
        self._grey = self._read(self._front)
        self._active_frame: spwm.ActiveFrame | None = None
        self._frames: deque[Frame] = deque(maxlen=256)
        self._line: Line | None = None
        self._leds = SpwmLeds(self.wiring.shape, self._rows)
        # Each entry holds the time, the count of lines shown and the total PWM time.
        self._at_vsync: deque[tuple[int, int, int]] = deque(maxlen=2)
        self._at_exposure = deque([(0, 0, 0)], maxlen=2)

        self.full_light: Light = self.wiring.view(np.zeros(1))
        """What each LED would have given in the last `take_light` at the top level, `grey_levels` - 1."""
        self.full_scale = 0.0
        """The mean of `full_light`."""
        self.longest_gap_ns = 0.0
        """The longest that any row waited for PWM time in the last `take_light`."""
        self.longest_dark_ns = 0.0
        """The longest that no row at all had PWM time in the last `take_light`."""

    def assume(self, **changes: Any) -> None:
        """From now on, take another reading of a point on which the sources disagree."""
        self._catch_up()
        if unknown := changes.keys() - self._assumptions.keys():
            raise ValueError(f"{self.chip} has no {min(unknown)!r} to assume; it has {list(self._assumptions)}")
        if changes.get("align", "right") not in ("right", "left"):
            raise ValueError(f"align={changes['align']!r}; allowed: right, left")
        self._assumptions |= changes
        self._read_registers()

    def take_light(self) -> Light:
        self._catch_up()
        light, full, gap, dark = self._leds.take(self._now)
        self._at_exposure.append((self._now, self._leds.lines_shown, self._leds.pwm_time))
        self.full_light, self.longest_gap_ns, self.longest_dark_ns = self.wiring.view(full), gap / NS, dark / NS
        self.full_scale = self.wiring.mean(self.full_light)
        return self.wiring.view(light)

    @property
    def lit(self) -> bool:
        self._catch_up()
        line = self._line
        if not (line and line.start <= self._now < line.end and self._leds.powered(self._now, self._row_lag)):
            return False
        return line.frame.any_on(line.position, (self._now - line.start) / line.gclk_ps)

    @property
    def settings(self) -> spwm.Settings | None:
        """The timing that the registers select, or None while the chip is not configured."""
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
        """The rate of the last two VSYNCs, or 0 once they have stopped."""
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
        """The share of the time in which some line has its PWM time."""
        return self._rates()[1]

    def _rates(self) -> list[float]:
        """Return the lines and the PWM time per picosecond, over the last frame or else the last exposure."""
        marks = self._at_vsync if self.frame_hz else self._at_exposure
        lasted, *counts = np.subtract(marks[-1], marks[0]).tolist()
        return [count / max(1, lasted) for count in counts]

    @abstractmethod
    def _command(self, time: int, width: int, edges: int, values: Values) -> None:
        """Act on an LE pulse that is not a data latch. `edges` counts both edges of the clock under it."""

    @abstractmethod
    def _read_registers(self) -> None:
        """Work out `_settings`, if the registers that it needs have been written."""

    @abstractmethod
    def _current(self, time: int) -> Floats:
        """Return each chip's current as a share of its highest, and report bad settings, as light is about to start."""

    def _decode(self, times: Times, levels: Levels) -> None:
        for events in self._bus.follow(times, levels):
            self._follow(events)

    def _follow(self, events: bus.Events) -> None:
        for kind, time, value, edges, shifted, clocks, period in bus.each(events):
            if kind == bus.OPEN_LATCH:
                continue
            self._run_to(time)
            if kind == bus.COMMAND:
                self._le_fell(time, value, edges, shifted)
            elif kind == bus.OE:
                self._oe(time, value, clocks, period)
            elif kind == bus.ADDRESS:
                self._address(time, value)
            else:
                self._period_jumped(time, value, period)

    def _oe(self, time: int, level: int, clocks: int, period: int) -> None:
        """Act on a change of OE. `clocks` counts all rising clock edges so far."""

    def _period_jumped(self, time: int, before: int, period: int) -> None:
        """Act on a jump in the clock period. It is called only while the bus has `watch_period` set."""

    def _le_fell(self, time: int, width: int, edges: int, shifted: int) -> None:
        if width == DATA_LATCH or width in self._write_widths:
            self._check_count(time, shifted)
        self._last_command_at_bit = shifted
        word = self._bus.word(shifted)
        if width == DATA_LATCH:
            self._store(time, word)
        else:
            self._command(time, width, edges, self._log_command(time, width, word))
        self._last_width = width

    def _end_line(self, time: int) -> None:
        if self._line:
            self._line.end = min(self._line.end, time)
            self._leds.add(self._line, self._row_lag)
            self._line = None

    def _unwritten(self, numbers: Iterable[int]) -> list[int]:
        """Return those of these registers that some chip has never been given."""
        return [number for number in numbers if number not in self._registers or self._registers[number].min() < 0]

    def _upload_size(self) -> int:
        return CHANNELS * (self._settings.scan if self._settings else spwm.MAX_LINES)

    def _store(self, time: int, word: bytes) -> None:
        size = self._upload_size()
        if self._latches == size and self._settings:
            self._report(time, "upload-overrun", f"more than {size} data latches without a VSYNC")
        self._back.words[self._latches % size] = word
        self._latches += 1
        self._back.written = max(self._back.written, min(self._latches, size))

    def _read(self, memory: _Memory) -> NDArray[np.int64]:
        """Return the grey values as (lines, places, data lines).

        A line's first latch goes to each chip's last output.
        """
        values = self._values(b"".join(memory.words)).reshape(spwm.MAX_LINES, CHANNELS, -1, self.wiring.lines)
        if self._settings and self._assumptions.get("align") == "left":
            values = values * self._settings.levels >> 16
        return values.transpose(0, 2, 1, 3).reshape(spwm.MAX_LINES, *self.wiring.shape[1:])

    def _swap(self, time: int) -> None:
        """Swap the two frame memories, as VSYNC does."""
        if self._settings and 0 < self._latches < self._upload_size():
            self._report(time, "partial-upload", f"VSYNC after {self._latches} of {self._upload_size()} data latches")
        self._front, self._back = self._back, self._front
        self._grey, self._active_frame = self._read(self._front), None
        on_rows = np.resize(self._grey, self.wiring.shape)
        self._frames.append(Frame(time / NS, self.wiring.view(on_rows).astype(np.uint16), self._latches))
        self._at_vsync.append((time, self._leds.lines_shown, self._leds.pwm_time))
        self._latches = 0

    def _frame_on_display(self, time: int, settings: spwm.Settings) -> spwm.ActiveFrame:
        if not self._active_frame:
            grey = self._grey[: settings.scan]
            if self._front.written < self._upload_size():
                self._report(time, "random-memory", "a frame memory is on show that was never filled")
            elif grey.max() >= settings.levels:
                self._report(time, "grey-overflow", f"the value {grey.max()} wraps: there are {settings.levels} levels")
            self._active_frame = spwm.ActiveFrame(settings, grey, np.repeat(self._current(time), CHANNELS, axis=0))
        return self._active_frame

    def _address(self, time: int, lines: int) -> None:
        rows = self._row_driver.select(time, lines)
        if rows != self._rows:
            if self._line and self._line.start < time < self._line.end:
                detail = f"the rows changed {(self._line.end - time) / NS:g} ns before the end of the line's PWM time"
                self._report(time, "row-change-while-lit", detail)
            self._rows = rows
            self._leds.select(time, rows)
