"""Gamma and white balance: how much light a colour value asks for."""

from array import array

from micropython import const

from ledwire.check import number, refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

BYTE_CURVE_TOP = const(255 << 7)  # seven fraction bits let the only rounding come after the dimming


def gamma_curve(gamma: "Any", most: int, top: float) -> array:
    """Return the light for each colour value from 0 to an odd `most`, on a scale from 0 to `top`."""
    if gamma == "cie":
        return array("H", [int(_cie_luminance(value / most) * top + 0.5) for value in range(most + 1)])
    if type(gamma) not in (int, float) or not 0.1 <= gamma <= 5:
        raise refuse("gamma", gamma, 'a number from 0.1 to 5, or "cie"')
    light, doubling = [0.0, top / most**gamma], 2**gamma
    for half in range(1, most + 1 >> 1):  # a power is slow without a floating-point unit, and even values need none
        light += light[half] * doubling, (2 * half + 1) ** gamma * light[1]
    return array("H", list(map(round, light)))


def _cie_luminance(lightness: float) -> float:
    """Return the luminance that has this CIE 1976 lightness. Both run from 0 to 1."""
    return ((lightness + 0.16) / 1.16) ** 3 if lightness > 0.08 else lightness / 9.033


def white_shares(white_balance: object) -> "list[float]":
    """Return the checked shares of red, green and blue in white."""
    if white_balance is None:
        return [1, 1, 1]
    if not isinstance(white_balance, (tuple, list)) or len(white_balance) != 3:
        raise refuse("white_balance", white_balance, "(red, green, blue), each from 0 to 1")
    return [number("white_balance", share, 0, 1) for share in white_balance]


def dimmed_levels(curve: array, brightness: float, shares: "Sequence[float]", fine: bool = False) -> array:
    """Return 256 levels from 0 to 255 for each share, one table after another.

    `curve` runs up to BYTE_CURVE_TOP. `fine` levels have eight fraction bits.
    """
    number("brightness", brightness, 0, 1)
    shift = 13 if fine else 21
    half = 1 << shift - 1
    scales = [int(brightness * share * (1 << 14) + 0.5) for share in shares]
    return array("H" if fine else "B", [level * scale + half >> shift for scale in scales for level in curve])
