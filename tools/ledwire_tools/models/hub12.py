"""HUB12 and HUB08 panels: 74HC595s like a plain HUB75 panel's, but one or two colours and other polarities."""

from typing import Any

import numpy as np

from .base import Levels, Times
from .bus import Limits
from .plain import Hub75

_NO_PIN = 62  # No board has this GPIO, so it reads low.


class Hub08(Hub75):
    """A red, or red and green, panel. A second pair of data lines serves rows 16 to 31."""

    limits = Limits(40, 20, 20, 5, 5, 5, 5, 20, 20, 20)
    transparent = False
    _defaults: dict[str, Any] = {"scan": 16, "data_active_low": False}
    _max_colours = 2
    _oe_active_high = False

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        config = self._defaults | config
        lines = self._data_lines(list(config["pins"]["rgb"]), self._groups(config))
        super().__init__(config | {"pins": {**config["pins"], "rgb": lines}}, seed)
        self._leds.current *= np.array(lines[: self.wiring.lines]) != _NO_PIN
        inverted = [pin for pin in lines if pin != _NO_PIN] if config["data_active_low"] else []
        inverted += [self._pins["oe"]] if self._oe_active_high else []
        self._inverted = np.uint64(sum(1 << pin for pin in set(inverted)))

    def _groups(self, config: dict[str, Any]) -> int:
        return 2 if config["height"] > config["scan"] else 1

    def _data_lines(self, pins: list[int], groups: int) -> list[int]:
        """Return the data pins in HUB75 order, with `_NO_PIN` for each colour that this panel lacks.

        `pins` are either the six of a HUB75 connector or only those that this panel has.
        """
        colours = self._max_colours if len(pins) == 6 else min(self._max_colours, len(pins) // groups)
        if not colours:
            raise ValueError(f"pins: this panel needs {groups} rgb pins, not {pins}")
        step = 3 if len(pins) == 6 else colours
        return [pins[step * group + n] if n < colours else _NO_PIN for group in range(groups) for n in range(3)]

    @property
    def pins(self) -> dict[str, int]:
        return {name: pin for name, pin in super().pins.items() if pin != _NO_PIN}

    def _decode(self, times: Times, levels: Levels) -> None:
        super()._decode(times, levels ^ self._inverted)


class Hub12(Hub08):
    """The single-colour P10 panel, which is shown as red."""

    _defaults = {"layout": "p10-single", "data_active_low": True}
    _max_colours = 1
    _oe_active_high = True

    def _groups(self, config: dict[str, Any]) -> int:
        return 1
