"""Gamma, applied once: from a colour value straight to an output level of the full depth."""

from array import array

from micropython import const

# One array holds the levels for 8-bit values, then for RGB565's 5-bit and 6-bit values.
FIVE_BITS = const(256)
SIX_BITS = const(288)


def gamma_levels(gamma: float, depth: int) -> array:
    top, levels = (1 << depth) - 1, array("H", bytes(2 * (SIX_BITS + 64)))
    for first, most in ((0, 255), (FIVE_BITS, 31), (SIX_BITS, 63)):
        factor = top / most**gamma
        for value in range(most + 1):
            levels[first + value] = round(value**gamma * factor)
    return levels
