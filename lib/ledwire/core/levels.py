"""Gamma, applied once: from a colour value straight to an output level of the full depth."""

from array import array

from micropython import const

from ledwire.port.gamma_viper import raise_to_gamma

SET_UP_ONLY = True

# One array holds the levels for 8-bit values, then for RGB565's 5-bit and 6-bit values.
FIVE_BITS = const(256)
SIX_BITS = const(288)


def gamma_levels(gamma: float, depth: int) -> array:
    factors = array("i", [int((1 - 0.5**k) ** gamma * (1 << 29)) for k in range(1, 27)])
    levels = array("H", bytes(2 * (SIX_BITS + 64)))
    for first, most in ((0, 255), (FIVE_BITS, 31), (SIX_BITS, 63)):
        raise_to_gamma(levels, first, most, factors, depth)
    return levels
