"""A strip's `dither` and `max_ma`. Each gives a function that stands in for the kernel `encode_pixels`.

Those functions get their data as default arguments, since to call a closure with so many values takes heap.
"""

import micropython
from micropython import const

from ledwire.check import number, refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Encoder = Callable[[Any, Any, Any, Any], int]

_NO_BUDGET = const(1 << 28)  # more than any frame adds up to
_IDLE_MA = const(1)  # what a dark pixel draws


def dithering_encoder(count: int, step: int) -> "Encoder":
    """Return an encoder for `count` pixels of `step` bytes, which takes levels in 256ths."""
    from ledwire.kernel.strip_dither_viper import dither_pixels

    # Neighbours start a golden section apart, so that they do not step up in the same frame.
    carries = bytearray(at // step * 157 & 255 for at in range(count * step))

    @micropython.native  # as bytecode, its frame is so large that the firmware would put it on the heap
    def encode(
        wire: "Any", pixels: "Any", levels: "Any", job: "Any", dither: "Any" = dither_pixels, carries: "Any" = carries
    ) -> int:
        return dither(wire, pixels, levels, job, carries)

    return encode


def limiting_encoder(inner: "Encoder", count: int, max_ma: float, led_ma: float) -> "Encoder":
    """Return an encoder that dims what `inner` makes until `count` pixels draw at most `max_ma`."""
    from ledwire.kernel.strip_pixels_viper import dim_wire

    idle_ma = count * _IDLE_MA
    if number("max_ma", max_ma, 1, 1_000_000) <= idle_ma:
        raise refuse("max_ma", max_ma, "above %d, which %d pixels draw when dark" % (idle_ma, count))
    budget = int(min((max_ma - idle_ma) / led_ma * 255, _NO_BUDGET))  # the most that a frame's bytes may add up to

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
