"""Dims a strip's frame for `max_ma`."""

import micropython


@micropython.viper
def dim_wire(wire: ptr8, size: int, budget: int, total: int):
    """Scale every byte by `budget` / `total`, rounding down."""
    while budget >> 15:
        budget >>= 1
        total = total + 1 >> 1
    factor = (budget << 16) // total
    for at in range(size):
        wire[at] = wire[at] * factor >> 16
