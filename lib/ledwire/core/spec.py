"""The options that all panels share, checked. A port is built from one of these."""

import sys

from ledwire.check import choice, flag, integer, number, refuse
from ledwire.core.geometry import Geometry
from ledwire.core.levels import gamma_levels
from ledwire.core.rows import row_driver
from ledwire.core.wiring import Wiring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True


class Spec:
    """Takes its options out of `options`. `chip` is the panel object, whose class gives the chip's limits."""

    def __init__(self, chip: "Any", width: int, height: int, pins: "Any", options: "dict[str, Any]") -> None:
        take = options.pop
        self.geometry = geometry = Geometry(width, height, options)
        self.wiring = Wiring(pins, take("order", "RGB"))
        self.rows = row_driver(take("rows", "binary"), geometry.scan, self.wiring.addr)
        if geometry.clocks % chip._CHANNELS:
            raise refuse("width", width, "a multiple of %d, the outputs of one chip" % chip._CHANNELS)
        self.depth = integer("depth", take("depth", chip._DEPTH), 1, chip._MAX_DEPTH)
        self.levels = gamma_levels(number("gamma", take("gamma", 2.2), 0.2, 5), self.depth)
        self.clock_hz = int(number("clock_hz", take("clock_hz", chip._CLOCK_HZ), 100_000, chip._MAX_CLOCK_HZ))
        self.refresh_hz = take("refresh_hz", None)
        if self.refresh_hz is not None:
            number("refresh_hz", self.refresh_hz, 1, 100_000)
        self.backend = choice("backend", take("backend", "dma"), ("dma", "gpio"))
        self.row_ns = integer("row_ns", take("row_ns", chip._ROW_NS), 0, 20_000)
        self.invert_clock = flag("invert_clock", take("invert_clock", False))
        if self.invert_clock and sys.platform != "esp32":
            raise refuse("invert_clock", True, "False except on an ESP32")
        self.channels: int = chip._CHANNELS
        self.phase_ns: int = chip._PHASE_NS
        self.double_edge = False
