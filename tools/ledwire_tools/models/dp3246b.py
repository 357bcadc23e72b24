"""The DP3246B: two registers, row marks, open-LED detection and double-edge transfer.

A row mark is a data latch of 4 or 5 clocks in place of 3. It tells the chip that a row or a frame has ended.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .bus import Limits
from .latched import LatchedPanel
from .leds import Floats
from .listener import NS, US
from .panel import Values, only_row

_LAST_OF_ROW, _LAST_OF_FRAME = 4, 5
_REGISTER_AT = {11: 1, 12: 2}
_RESERVED_BITS = {1: 0xE100, 2: 0x0008}
_KNEE, _OPEN_EN, _OPEN_DET, _CLK_SEL = 0x0700, 0x0080, 0x0040, 0x0007

_DETECTION_PULSES = 32
_DETECTION_REST = 400 * US
_DETECTION_CLOCKS = 32
_LONGEST_CLOCK_PAUSE = 100 * US  # The datasheet asks for a continuous clock, and gives no figure.
_CROSS_GLOW = 0.02  # This share of an open LED's drive shows on the rest of its column. It is chosen to be visible.


@dataclass
class _Detection:
    """An open-LED detection under way, with the registers as they were before it."""

    reg1: Values
    reg2: Values
    step: int = 4  # This step of the datasheet's procedure must come next.
    rows: list[int] = field(default_factory=list)
    rest_from: tuple[int, int] | None = None  # These are the time and the clock count when OE last rose.
    valid: bool = True


class Dp3246b(LatchedPanel):
    limits = Limits(40, 20, 20, 5, 5, 5, 5, 20, 50, 50, chain_clock=30 + 5)
    data_widths = (3, _LAST_OF_ROW, _LAST_OF_FRAME)
    oe_delay = 135 * NS  # The slowest OE delay and the typical LE delay leave the least margin.
    latch_delay = 80 * NS
    has_second_latch = True
    max_ma = 35

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        super().__init__(config, seed)
        self._registers = {1: self._for_every_chip(0x00FF), 2: self._for_every_chip(0xFF00)}
        self.open_leds: set[tuple[int, int, int]] = set()
        """A test adds broken LEDs here, as (x, y, colour 0-2)."""
        self.linear_gain = False
        """If this is set before the gain is written, the datasheet's formula replaces the vendor's two ranges."""
        self._found: set[tuple[int, int, int]] = set()
        self._detections = 0
        self._detection: _Detection | None = None
        self._removes_open_leds = False
        # This is the chip's own row count, which is unknown until a latch of 5 clocks.
        self._next_row: int | None = None
        self._latched_row: int | None = None
        self._last_lit_row = -1
        self._unmarked_rows = 0

    @property
    def detections(self) -> int:
        """How many open-LED detections went through all seven steps without fault."""
        self._catch_up()
        return self._detections

    @property
    def found_open_leds(self) -> set[tuple[int, int, int]]:
        self._catch_up()
        return set(self._found)

    def _current_share(self) -> Floats:
        """Return each chip's current as a share of its highest."""
        code = self._registers[1] & 0xFF
        return (code + 1) / 256 if self.linear_gain else ((code & 0x7F) + 1) * (1 + (code >> 7)) / 256

    def _current_ma(self) -> Floats:
        return 17_600 * self._current_share() / (self._rext_ohm or np.nan)

    def _latch(self, time: int, width: int, word: bytes) -> None:
        super()._latch(time, width, word)
        self._latched_row = self._next_row
        if width == _LAST_OF_FRAME:
            self._next_row, self._unmarked_rows = 0, 0
        elif width == _LAST_OF_ROW and self._next_row is not None:
            self._next_row += 1

    def _command(self, time: int, width: int, values: Values) -> None:
        if width not in _REGISTER_AT:
            self._report(time, "reserved-command", f"LE was {width} clocks wide")
            return
        number = _REGISTER_AT[width]
        if (values & _RESERVED_BITS[number]).any():
            self._report(time, "reserved-bits", f"REG{number} was given {self._commands[-1].value}")
        if self._detection:
            self._detection_write(time, self._detection, number, values)
        elif number == 2 and (values & ~self._registers[2] & _OPEN_DET).any():
            self._start_detection(time, values)
        self._registers[number] = values
        self._bus.watch_period = self._detection is not None
        if number == 1:
            # Bits 12:9 of REG1 lengthen each OE pulse, in steps of 6 ns.
            self._oe_extension_ps = int((values >> 9 & 15).max()) * 6 * NS
            self._set_current(time, self._current_share())
        else:
            self._bus.double_edge = bool((values & _CLK_SEL).any())
            self._removes_open_leds = bool((values & _OPEN_EN).any())
            self._next_row = self._latched_row = None
            if self._removes_open_leds and self.wiring.scan > 32:
                self._report(time, "open-scan", f"open-LED removal serves 32 rows; the panel has {self.wiring.scan}")

    def _oe_fell(self, time: int, clocks: int) -> None:
        super()._oe_fell(time, clocks)
        if self._detection:
            self._detection_pulse(time, self._detection, clocks)
        elif self._removes_open_leds:
            self._check_mark(time, only_row(self._rows))

    def _oe_rose(self, time: int, clocks: int) -> None:
        super()._oe_rose(time, clocks)
        if self._detection and self._detection.rows:
            self._detection.rest_from = time, clocks

    def _check_mark(self, time: int, row: int) -> None:
        """Check that the row that is lit is the one that the chip has counted to, as open-LED removal needs.

        The chip counts *marks*: a data latch of 4 clocks ends a row, and one of 5 clocks ends the frame.
        """
        if self._latched_row is None:
            self._unmarked_rows += row != self._last_lit_row
            if self._unmarked_rows > 2 * self.wiring.scan:
                self._unmarked_rows = 0
                self._report(time, "row-mark", "open-LED removal is on, but two passes had no LE of 5 clocks")
        elif self._latched_row != row:
            self._report(time, "row-mark", f"the marks put this word on row {self._latched_row}; row {row} is lit")
        self._last_lit_row = row

    def _fail_detection(self, time: int, step: int, detail: str, rule: str = "open-detection") -> None:
        assert self._detection
        self._detection.valid = False
        self._report(time, rule, f"step {step}: {detail}")

    def _start_detection(self, time: int, values: Values) -> None:
        self._detection = _Detection(self._registers[1], self._registers[2])
        self._found = set()
        if (values != self._registers[2] & ~_KNEE | _OPEN_EN | _OPEN_DET).any():
            self._fail_detection(time, 3, "REG2 needs knee 0, bits 7 and 6 set and the rest unchanged")

    def _detection_write(self, time: int, detection: _Detection, number: int, values: Values) -> None:
        if detection.step == 7:
            if number != 1 or (values != detection.reg1).any():
                self._fail_detection(time, 7, "REG1 must get its old value back")
            if detection.valid:
                self._detections += 1
                self._found = set(self.open_leds)
            self._detection = None
        elif number == 1:
            halved = detection.reg1 & 0xFE00 | (detection.reg1 & 0xFF) >> 1
            if detection.rows or (values != halved).any():
                self._fail_detection(time, 4, "REG1 must be written with half its gain, before the pulses")
            detection.step = 5
        else:
            if len(detection.rows) != _DETECTION_PULSES:
                self._fail_detection(time, 5, f"{len(detection.rows)} OE pulses; the chip needs {_DETECTION_PULSES}")
            if (values != detection.reg2 & ~_OPEN_DET | _OPEN_EN).any():
                self._fail_detection(time, 6, "REG2 needs its old value with bit 7 set and bit 6 clear")
            detection.step = 7

    def _detection_pulse(self, time: int, detection: _Detection, clocks: int) -> None:
        if detection.step == 7:
            self._fail_detection(time, 7, "the scan went on before REG1 was restored")
            self._detection = None
            return
        if detection.step == 4:
            self._fail_detection(time, 4, "the pulses began before the gain was halved")
            detection.step = 5
        row, due = only_row(self._rows), len(detection.rows) % self.wiring.scan
        if row != due:
            self._fail_detection(time, 5, f"pulse {len(detection.rows) + 1} lit row {row}, not row {due}")
        if detection.rest_from:
            rest, rest_clocks = time - detection.rest_from[0], clocks - detection.rest_from[1]
            if rest <= _DETECTION_REST or rest_clocks < _DETECTION_CLOCKS:
                self._fail_detection(
                    time, 5, f"OE was high for {rest / US:g} us and {rest_clocks} clocks; it needs 400 and 32"
                )
        detection.rows.append(row)

    def _period_jumped(self, time: int, period: int) -> None:
        if self._detection and period > _LONGEST_CLOCK_PAUSE:
            self._fail_detection(time, 1, f"CLK stood still for {period / US:g} us", "open-detection-clock")

    def _with_defects(self, light: Floats) -> Floats:
        places = {led: self.wiring.locate(*led) for led in self.open_leds}
        driven = light.copy()
        for led, (row, place, line) in places.items():
            if not (self._removes_open_leds and led in self._found):
                light[:, place, line] += _CROSS_GLOW * driven[row, place, line]
        for output in places.values():
            light[output] = 0
        return light
