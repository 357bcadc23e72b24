"""Gamma, applied once: from a colour value straight to an output level of the full depth."""

from array import array

from micropython import const

SET_UP_ONLY = True

# One array holds the levels for 8-bit values, then for RGB565's 5-bit and 6-bit values.
FIVE_BITS = const(256)
SIX_BITS = const(288)


def gamma_levels(gamma: float, depth: int) -> array:
    top = (1 << depth) - 1
    return array("H", [int((value / most) ** gamma * top + 0.5) for most in (255, 31, 63) for value in range(most + 1)])
