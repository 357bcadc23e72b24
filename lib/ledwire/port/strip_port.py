"""Picks the port that drives strips on this board. `rp2_strip` describes what a port offers."""

import sys

from ledwire.port.strip_kernels import repeat_pixel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def strip_port(pins: "Any", windows: "Any", reset_us: int, size: int, pio: bool = True) -> "Any":
    if pio and sys.platform == "rp2":
        from ledwire.port.rp2_strip import Rp2Strip

        return Rp2Strip(pins, windows, reset_us, size)
    from ledwire.port.strip_bitstream import BitstreamStrip

    return BitstreamStrip(pins, windows, reset_us, size)


def close_strip(port: "Any", dark: bool = True) -> None:
    """Let the last frame finish, and release. The chips hold their colours, so dark takes a black frame."""
    if port.running:
        try:
            if dark:
                port.wait()
                port.wire[0] = 0
                repeat_pixel(port.wire, len(port.wire), 1)
                port.send()
            port.flush()
        except OSError:
            pass  # other code has stopped the machine: all that is left is to release it
    port.close()
