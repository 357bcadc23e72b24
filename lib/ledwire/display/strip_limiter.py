"""A strip's `max_ma`: an encoder that stands in for the kernel `encode_pixels`."""

import micropython
from micropython import const

from ledwire.check import number, refuse
from ledwire.kernel.strip_limiter_viper import dim_wire

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Encoder = Callable[[Any, Any, Any, Any], int]

_NO_BUDGET = const(1 << 28)  # more than any frame adds up to
_IDLE_MA = const(1)  # what a dark pixel draws


def limiting_encoder(inner: "Encoder", count: int, max_ma: float, led_ma: float) -> "Encoder":
    """Return an encoder that dims what `inner` makes until `count` pixels draw at most `max_ma`."""
    idle_ma = count * _IDLE_MA
    if number("max_ma", max_ma, 1, 1_000_000) <= idle_ma:
        raise refuse("max_ma", max_ma, "above %d, which %d pixels draw when dark" % (idle_ma, count))
    budget = int(min((max_ma - idle_ma) / led_ma * 255, _NO_BUDGET))  # the most that a frame's bytes may add up to

    # Default arguments hold the data, as calling a closure with so many values would take heap.
    @micropython.native
    def encode(
        wire: "Any",
        pixels: "Any",
        levels: "Any",
        job: "Any",
        inner: "Any" = inner,
        dim: "Any" = dim_wire,
        budget: int = budget,
    ) -> int:
        total = inner(wire, pixels, levels, job)
        if total > budget:
            dim(wire, len(wire), budget, total)
        return total

    return encode
