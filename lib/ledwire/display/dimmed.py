"""Gamma and brightness for chips that take a byte for each LED and do their own PWM."""

from array import array

from ledwire.check import number
from ledwire.display import Display


class Dimmed(Display):
    """`_levels` turns a value as drawn into the byte that is sent."""

    def _set_curve(self, gamma: float, brightness: float) -> None:
        number("gamma", gamma, 0.1, 5)
        # Seven spare bits, so that the one rounding comes after brightness.
        if gamma == 1:
            self._curve = array("H", range(0, 256 << 7, 1 << 7))
        else:
            self._curve = array("H", [int((value / 255) ** gamma * (255 << 7) + 0.5) for value in range(256)])
        self.brightness = brightness

    @property
    def brightness(self) -> float:
        """The share of full light, 0 to 1. It applies from the next frame."""
        return self._brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        scale = int(number("brightness", value, 0, 1) * (1 << 14) + 0.5)
        self._levels, self._brightness = bytes([level * scale + (1 << 20) >> 21 for level in self._curve]), value


def refuse_unknown(options: "dict[str, object]", known: str) -> None:
    for name in options:
        raise ValueError("unknown option %s=%r: the options are %s" % (name, options[name], known))
