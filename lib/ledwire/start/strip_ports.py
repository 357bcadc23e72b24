"""Chooses a strip's port where DMA may not be had. On rp2, a strip that goes by DMA does not load this."""

from micropython import const

from ledwire.check import refuse
from ledwire.port import MCU
from ledwire.port.gpio.strip import BitstreamStrip
from ledwire.start import Unloading
from ledwire.start.pulses import fit_ticks

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ledwire.start.contract import StripStarter
    from ledwire.start.pulses import Windows

_RMT_TICK_NS = const(25)  # the firmware rounds down to this


class _Starter:
    def __init__(self, port: "Any", start: "Callable[[], None]") -> None:
        self.port, self.start = port, start


def strip_starter(pins: "list[int]", windows: "Windows", reset_us: int, size: int, backend: str) -> "StripStarter":
    """Return the starter for `backend`. `size` is the bytes of one strip."""
    if backend == "dma":
        return esp32_starter(pins, windows, reset_us, size, False)
    times = tuple([_RMT_TICK_NS * ticks for ticks in fit_ticks(windows, _RMT_TICK_NS)[1]])
    spare = BitstreamStrip(pins, times, reset_us, size)
    if backend == "auto":
        try:
            first = esp32_starter(pins, windows, reset_us, size, True)
            from ledwire.port.fall_back import FallBack

            port = FallBack(first.port, spare)
            return _Starter(port, lambda: port.start(first.start))
        except ValueError:
            pass
    return _Starter(spare, spare.start)


def esp32_starter(pins: "list[int]", windows: "Windows", reset_us: int, size: int, guest: bool) -> "StripStarter":
    """Return a starter for DMA, or raise ValueError.

    A `guest` strip can use RMT, so it gives way to Wi-Fi and panels.
    """
    # One pixel, such as a board's own LED, fits into RMT's memory and so needs no interrupt.
    if MCU not in ("esp32", "esp32s3") or guest and size * len(pins) <= 4:
        raise refuse("backend", "dma", '"auto" or "bitstream" on this board')
    if MCU == "esp32":  # code that is loaded among garbage would leave no free pieces large enough for the frame
        Unloading.collect_often()
    from ledwire.start.esp32_strip import Esp32StripStarter

    return Esp32StripStarter(pins, windows, reset_us, size, guest)
