"""Gamma in fixed point, with 29 fraction bits. Floats would add 40 ms to an RP2040's start."""

import micropython

SET_UP_ONLY = True


@micropython.viper
def raise_to_gamma(levels: ptr16, first: int, most: int, factors: ptr32, depth: int):
    """Each value / most is written as a product of terms 1 - 1 / 2**k, and `factors` has those terms' powers."""
    one = 1 << 29
    value = 1
    while value <= most:
        wanted = value * (one // most) + value * (one % most) // most
        product = one
        power = one
        k = 1
        while k <= 26:
            if product - (product >> k) >= wanted and product >> k:
                product -= product >> k
                high = factors[k - 1] >> 15
                middle = (power >> 15) * (factors[k - 1] & 0x7FFF) + (power & 0x7FFF) * high
                power = 2 * (power >> 15) * high + (middle + 0x4000 >> 14)
            else:
                k += 1
        levels[first + value] = power - (power >> depth) + (1 << 28 - depth) >> 29 - depth
        value += 1
