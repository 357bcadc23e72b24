"""Gamma and brightness for chips that take a byte for each LED and do their own PWM."""

from array import array

from micropython import const

from ledwire.check import number, refuse
from ledwire.display import Display

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence


class Dimmed(Display):
    """`_levels` turns a value as drawn into the byte that is sent: a table of 256 for each of `shares`.

    With `fine`, its entries are 16 bits wide and count 256ths of that byte.
    """

    _levels: "bytes | array"

    def _set_curve(
        self, gamma: "float | str", brightness: float, shares: "Sequence[float]" = (1,), fine: bool = False
    ) -> None:
        # Seven spare bits, so that the one rounding comes after brightness.
        if gamma == "cie":
            self._curve = array("H", [int(_cie_light(value / 255) * (255 << 7) + 0.5) for value in range(256)])
        elif isinstance(gamma, str) or type(gamma) not in (int, float) or not 0.1 <= gamma <= 5:
            raise refuse("gamma", gamma, 'a number from 0.1 to 5, or "cie"')
        elif gamma == 1:
            self._curve = array("H", range(0, 256 << 7, 1 << 7))
        else:
            self._curve = array("H", [int((value / 255) ** gamma * (255 << 7) + 0.5) for value in range(256)])
        self._shares, self._fine = shares, fine
        self.brightness = brightness

    @property
    def brightness(self) -> float:
        """The share of full light, 0 to 1. It applies from the next frame."""
        return self._brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        number("brightness", value, 0, 1)
        shift = 13 if self._fine else 21
        half = 1 << shift - 1
        scales = [int(value * share * (1 << 14) + 0.5) for share in self._shares]
        levels = [level * scale + half >> shift for scale in scales for level in self._curve]
        self._levels, self._brightness = array("H", levels) if self._fine else bytes(levels), value


def _cie_light(lightness: float) -> float:
    """The luminance that has this CIE 1976 lightness, both from 0 to 1."""
    return ((lightness + 0.16) / 1.16) ** 3 if lightness > 0.08 else lightness / 9.033


def refuse_unknown(options: "dict[str, object]", known: str) -> None:
    for name in options:
        raise ValueError("unknown option %s=%r: the options are %s" % (name, options[name], known))
