"""The firmware's own `neopixel`, which sends by `machine.bitstream`."""

from types import ModuleType
from typing import Any

from ledwire_tools.sim.fakes import module

_TIMINGS_NS = ((800, 1700, 1600, 900), (400, 850, 800, 450))  # These are for 400 and 800 kHz.


class NeoPixel:
    ORDER = (1, 0, 2, 3)  # These are the positions of red, green, blue and white on the wire.
    _sim_machine: Any
    _sim_bytearray: Any

    def __init__(self, pin: Any, n: int, bpp: int = 3, timing: Any = 1) -> None:
        self.pin, self.n, self.bpp = pin, n, bpp
        self.buf = self._sim_bytearray(n * bpp)
        self.timing = _TIMINGS_NS[bool(timing)] if isinstance(timing, int) else timing
        pin.init(pin.OUT)

    def __len__(self) -> int:
        return self.n

    def __getitem__(self, pixel: int) -> tuple[int, ...]:
        return tuple(self.buf[pixel * self.bpp + place] for place in self.ORDER[: self.bpp])

    def __setitem__(self, pixel: int, colour: Any) -> None:
        for part, place in enumerate(self.ORDER[: self.bpp]):
            self.buf[pixel * self.bpp + place] = colour[part]

    def fill(self, colour: Any) -> None:
        for pixel in range(len(self.buf) // self.bpp):
            NeoPixel.__setitem__(self, pixel, colour)

    def write(self) -> None:
        self._sim_machine.bitstream(self.pin, 0, self.timing, self.buf)


def create(machine: ModuleType, bytearray_class: type) -> ModuleType:
    bound = {"_sim_machine": machine, "_sim_bytearray": bytearray_class}
    return module("neopixel", NeoPixel=type("NeoPixel", (NeoPixel,), bound))
