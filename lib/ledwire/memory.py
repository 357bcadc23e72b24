"""Code that only a constructor needs is loaded for a while, and must leave the free heap in one piece."""

import gc
import sys

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

_HEAP = gc.mem_free() + gc.mem_alloc()


reserved = [0]


def reserve(count: int) -> None:
    """Let later displays leave so many bytes of Python's heap to the program, where they have other RAM to take."""
    reserved[0] = max(reserved[0], count)


class Temporary:
    """Inside `with`, garbage is collected often: or what lasts is strewn all over the heap, and no frame fits.

    Afterwards the named packages are unloaded.
    """

    def __init__(self, *packages: str) -> None:
        self._packages = packages

    def __enter__(self) -> None:
        self._before = gc.threshold()
        # A heap in PSRAM has room, and is slow to collect. But on rp2, DMA needs the part of it that is on the chip.
        if sys.platform == "rp2" or _HEAP < 500_000:
            gc.threshold(24_000 if _HEAP > 215_000 else 4000)  # a Pico W's or an ESP32's is worth more time

    def __exit__(self, *_: object) -> None:
        gc.threshold(self._before)
        for package in self._packages:
            unload(package)


def retried(action: "Callable[..., object]", *arguments: object) -> None:
    """Beside PSRAM, the firmware lets garbage fill the RAM that DMA needs. So collect, and try once more."""
    try:
        action(*arguments)
    except MemoryError:
        gc.collect()
        action(*arguments)


def unload(package: str) -> None:
    """Let the collector have a package and all that is in it, once nothing else refers to them."""
    modules = sys.modules
    if package in modules:
        inside = package + "."
        for name in list(modules):
            if name == package or name.startswith(inside):
                del modules[name]
        parent, _, last = package.rpartition(".")
        if hasattr(modules.get(parent), last):
            delattr(modules[parent], last)
