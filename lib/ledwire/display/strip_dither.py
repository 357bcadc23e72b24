"""A strip's `dither`: an encoder that stands in for the kernel `encode_pixels`."""

import micropython
from micropython import const

from ledwire.kernel.strip_dither_viper import dither_pixels

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def dithering_encoder(count: int, step: int) -> "Callable[..., int]":
    """Return an encoder for `count` pixels of `step` bytes, which takes levels in 256ths."""
    # Neighbours start a golden section apart, so that they do not step up in the same frame.
    carries = bytearray(at // step * 157 & 255 for at in range(count * step))

    # Default arguments hold the data, as calling a closure with so many values would take heap. So would bytecode.
    @micropython.native
    def encode(
        wire: "Any", pixels: "Any", levels: "Any", job: "Any", dither: "Any" = dither_pixels, carries: "Any" = carries
    ) -> int:
        return dither(wire, pixels, levels, job, carries)

    return encode
