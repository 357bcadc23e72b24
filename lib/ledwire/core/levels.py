"""Gamma, applied once: from a colour value straight to an output level of the full depth."""

from array import array

from micropython import const

SET_UP_ONLY = True

# One array holds the levels for 8-bit values, then for RGB565's 5-bit and 6-bit values.
FIVE_BITS = const(256)
SIX_BITS = const(288)


def gamma_levels(gamma: float, depth: int) -> array:
    # A power costs 0.1 ms on an RP2040, so most are products of earlier ones.
    powers = [0.0, 1.0, 2**gamma, 3**gamma]
    for value in range(4, 256):
        factor = 2 if value & 1 == 0 else 3 if value % 3 == 0 else 0
        powers.append(powers[factor] * powers[value // factor] if factor else value**gamma)
    levels = []
    for most in (255, 31, 63):
        scale = ((1 << depth) - 1) / powers[most]
        levels += [int(power * scale + 0.5) for power in powers[: most + 1]]
    return array("H", levels)
