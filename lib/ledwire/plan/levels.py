"""Gamma and white balance, applied once: from a colour value straight to an output level of the full depth."""

from array import array

from micropython import const

from ledwire.check import number, refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

# A set holds the levels for 8-bit values, then for RGB565's 5-bit and 6-bit values.
FIVE_BITS = const(256)
SIX_BITS = const(288)
SET = const(352)


def gamma_levels(gamma: "float | str", depth: int, white_balance: "Sequence[float] | None" = None) -> array:
    """One set for all colours; or with a white balance, one each for red, green and blue."""
    if gamma != "cie" and not (type(gamma) in (int, float) and 0.2 <= gamma <= 5):  # type: ignore[operator]
        raise refuse("gamma", gamma, 'a number from 0.2 to 5, or "cie"')
    levels = array("H")
    for share in _shares(white_balance):
        top = ((1 << depth) - 1) * share
        for most in (255, 31, 63):
            if isinstance(gamma, str):
                made = [round(_cie(value / most) * top) for value in range(most + 1)]
            else:
                factor = top / most**gamma
                made = [int(value**gamma * factor + 0.5) for value in range(most + 1)]
            levels.extend(array("H", made))
    return levels


def _shares(white_balance: "Sequence[float] | None") -> "list[float]":
    if white_balance is None:
        return [1]
    if not isinstance(white_balance, (tuple, list)) or len(white_balance) != 3:
        raise refuse("white_balance", white_balance, "(red, green, blue), each from 0 to 1")
    shares = [number("white_balance", share, 0, 1) for share in white_balance]
    return shares[:1] if min(shares) == max(shares) else shares


def _cie(lightness: float) -> float:
    """The luminance that has this CIE 1976 lightness, both from 0 to 1."""
    return ((lightness + 0.16) / 1.16) ** 3 if lightness > 0.08 else lightness / 9.033
