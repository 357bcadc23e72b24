"""The SM16380SC: a grey clock on OE, and seven registers. All that is known comes from one driver."""

from typing import Any

from . import bus, spwm
from .grey_clock import GreyClockPanel, Row
from .leds import Floats
from .panel import Values
from .spwm_panel import PRE_ACT, VSYNC

REGISTER_AT = {4: 1, 8: 2, 16: 3, 12: 4, 6: 5, 15: 6, 11: 7}
_MAX_GCLK_PAUSE = 256  # This counts data clocks. The source gives no figure.


class Sm16380sc(GreyClockPanel):
    # The limit of 25 MHz holds for both clocks, at either supply voltage.
    limits = bus.Limits(40, 20, 20, 5, 5, 5, 5, 20, 20, 20)
    _register_at = REGISTER_AT
    _timing_bits = 0x7F80

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        super().__init__(config, seed)
        self._assumptions |= {"grey_bits": 16, "align": config.get("align", "right")}

    def _timing(self, register_1: int) -> tuple[int, Row]:
        shining = 1024 >> (register_1 >> 13 & 3)
        return (register_1 >> 7 & 0x3F) + 1, Row(shining + 3, shining, late=3)

    def _command(self, time: int, width: int, edges: int, values: Values) -> None:
        if width == VSYNC:
            self._vsync(time)
        elif width in self._register_at:
            self._write(time, width, values)
        elif width != PRE_ACT:
            self._report(time, "reserved-command", f"LE was {width} clocks wide")

    def _store(self, time: int, word: bytes) -> None:
        if self._last_gclk_edge <= self._clock_rise_before(time, _MAX_GCLK_PAUSE):
            self._report(time, "gclk-stopped", f"data is lost: GCLK has stood still for {_MAX_GCLK_PAUSE} clocks")
            word = self._random_word()
        super()._store(time, word)

    def _current(self, time: int) -> Floats:
        return spwm.four_octaves(self._registers[1]) / 2
