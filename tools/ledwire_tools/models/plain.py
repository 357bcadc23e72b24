"""The simpler column chips: plain shift registers, the FM6126A family and the C8135QP."""

from typing import Any

import numpy as np

from .bus import Limits
from .latched import LatchedPanel
from .leds import Floats
from .listener import NS
from .panel import Values

# Plain chips come from many makers, so they are held only to what a fast one needs.
_FAST_CHIP = Limits(1000 / 30, 15, 15, 3, 4, 4, 4, 15, 20, 20)


class Hub75(LatchedPanel):
    limits = _FAST_CHIP
    data_widths = tuple(range(63))  # The bus counts every longer pulse as 62.
    transparent = True

    def _command(self, time: int, width: int, values: Values) -> None:
        self._latch(time, width, self._bus.word(self._last_command_at_bit))

    def _latch(self, time: int, width: int, word: bytes) -> None:
        if width:
            self._report(time, "clock-under-latch", "a 74HC595 misses a clock under LAT, and it resets an MBI5124")
        super()._latch(time, width, word)

    def _known_breaker(self, rule: str, lasted_ps: int) -> str | None:
        """Name a driver that breaks this rule and still lights real panels."""
        if rule == "clock-under-latch" and self.chip == "hub75":
            return "ESP32-HUB75-MatrixPanel-DMA"
        return super()._known_breaker(rule, lasted_ps)


class Mbi5124(Hub75):
    """A plain chip, but a rising clock edge resets its LAT."""

    def _latch(self, time: int, width: int, word: bytes) -> None:
        super()._latch(time, width, bytes(len(word)) if width else word)


class Fm6126a(LatchedPanel):
    """The FM6126A, ICN2038S and FM6127. Only the bit that turns the outputs on is known well enough to model."""

    limits = _FAST_CHIP
    data_widths = (0, 1, 2, 3)
    _OUTPUT_ON = 6

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        super().__init__(config, seed)
        self._register_at = {11: 1, 12: 2, 10: 3} if self.chip == "fm6127" else {11: 1, 12: 2}
        self._registers = {number: self._for_every_chip(0) for number in self._register_at.values()}
        self._leds.current *= 0

    def _command(self, time: int, width: int, values: Values) -> None:
        if width not in self._register_at:
            self._report(time, "reserved-command", f"LE was {width} clocks wide")
            return
        self._registers[self._register_at[width]] = values
        self._set_current(time, (self._registers[1] != 0) * (self._registers[2] >> self._OUTPUT_ON & 1) * 1.0)


class C8135qp(LatchedPanel):
    """The C8135QP. Its datasheet omits the commands, so it has only the registers in the config's `register_map`."""

    limits = Limits(1000 / 30, 15, 15, 3, 5, 10, 10, 15, 30, 30)
    data_widths = (0,)
    oe_delay = 40 * NS
    latch_delay = 40 * NS
    has_second_latch = True
    max_ma = 40

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        super().__init__(config, seed)
        self._fields = config.get("register_map", {})
        self._registers = {width: self._for_every_chip(0) for width, _ in self._fields.values()}
        self._gain = self._for_every_chip(0)
        self._leds.current *= 17 / 80

    def _current_ma(self) -> Floats:
        return 228 * (17 + self._gain) / (self._rext_ohm or np.nan)

    def _command(self, time: int, width: int, values: Values) -> None:
        if width not in self._registers:
            self._report(time, "unknown-command", f"LATCH was {width} clocks wide, and no register_map names that")
            return
        self._registers[width] = values
        gain_width, lowest_bit = self._fields.get("gain", (None, 0))
        if width == gain_width:
            self._gain = values >> lowest_bit & 63
            self._set_current(time, (17 + self._gain) / 80)
