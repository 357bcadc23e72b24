"""The ICN2053, ICND2153, FM6353 and FM6363: a grey clock on OE, and five registers chosen by the width of LE."""

from typing import Any

import numpy as np

from . import bus, spwm
from .base import Times
from .grey_clock import GreyClockPanel, Row
from .leds import Floats
from .listener import US
from .panel import Values
from .spwm_panel import PRE_ACT, VSYNC

REGISTER_AT = {4: 1, 6: 2, 8: 3, 10: 4, 2: 5}
_READS, _OUTPUTS_ON, _OUTPUTS_OFF = (5, 7, 9, 11), 12, 13
_REFRESH_X8 = 0x0030


class Icn2053(GreyClockPanel):
    """The ICN2053, which the ICND2153 and FM6353 resemble."""

    # The FM6363's guide gives the set-up and hold times. No highest rate was found; drivers use up to 15 MHz.
    limits = bus.Limits(40, 20, 20, 3, 3, 7, 7, 20, 20, 20)
    _register_at = REGISTER_AT
    _timing_bits = 0x1F30

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        super().__init__(config, seed)
        self._assumptions |= {"grey_bits": 16, "align": config.get("align", "right")}
        self._outputs_on = False

    def _timing(self, register_1: int) -> tuple[int, Row]:
        return (register_1 >> 8 & 0x1F) + 1, Row(138, 128)

    def _known_breaker(self, rule: str, lasted_ps: int) -> str | None:
        """Name a driver that breaks this rule and still lights real panels."""
        if rule == "gclk-stall" and self.chip == "icn2053" and lasted_ps <= 10 * US:
            return "ICN2053_ESP32_LedWall"
        return super()._known_breaker(rule, lasted_ps)

    def _command(self, time: int, width: int, edges: int, values: Values) -> None:
        if width == VSYNC:
            self._vsync(time)
        elif width in self._register_at:
            self._write(time, width, values)
        elif width == _OUTPUTS_ON:
            self._outputs_on |= self._follows_pre_act(time, "LE 12, which turns the outputs on,")
        elif width == _OUTPUTS_OFF:
            self._outputs_on = False
        elif width != PRE_ACT and width not in _READS:
            self._report(time, "reserved-command", f"LE was {width} clocks wide")

    def _vsync(self, time: int) -> None:
        if self._half_pulses % 2 or self._last_gclk_edge > self._clock_rise_before(time, VSYNC):
            self._report(time, "gclk-during-vsync", "GCLK must rest low during VSYNC")
        if self._settings and self._synchronised:
            whole = self._row.pulses * self._settings.scan
            if (done := self._half_pulses // 2 % whole) > self._row.late:
                self._report(time, "partial-pass", f"VSYNC after {done} of a pass's {whole} pulses")
        super()._vsync(time)

    def _current(self, time: int) -> Floats:
        if (self._registers[1] & _REFRESH_X8 != _REFRESH_X8).any():
            self._report(time, "refresh-mode", "a row's pulses are known only with bits 5:4 of register 1 set")
        code = self._registers[2] >> 1 & 0xFF
        if code.min() < 64:
            self._report(time, "gain-code", f"bits 8:1 of register 2 are {code.min()}; the least is 64")
        return code / np.where(self._registers[2] >> 9 & 1, 256, 1024)


class Fm6363(Icn2053):
    """The FM6363, which makes its PWM on both edges of GCLK, and needs the data clock to run meanwhile."""

    _timing_bits = 0x7F30

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        super().__init__(config, seed)
        self._assumptions["grey_bits"] = 13

    def _timing(self, register_1: int) -> tuple[int, Row]:
        return (register_1 >> 8 & 0x3F) + 1, Row(78, 64, late=6) if register_1 >> 14 & 1 else Row(74, 64, late=4)

    def _light_lines(self, settings: spwm.Settings, position: int, starts: Times, ends: Times) -> None:
        last_rises = self._clock_rises[self._clock_rises.searchsorted(ends, "right") - 1]
        for end in ends[last_rises < starts].tolist():
            self._report(end, "clock-stopped", "CLK stood still for a whole row of GCLK")
        super()._light_lines(settings, position, starts, ends)
