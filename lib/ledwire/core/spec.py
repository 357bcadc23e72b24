"""The options that all panels share, checked. A port is built from one of these."""

import sys

from ledwire.core.check import choice, integer, number, refuse
from ledwire.core.geometry import Geometry
from ledwire.core.levels import gamma_levels
from ledwire.core.rows import row_driver
from ledwire.core.wiring import Wiring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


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
        self.phase_ns: int = chip._PHASE_NS
        self.double_edge = False


def refuse_leftovers(chip: object, options: "dict[str, Any]") -> None:
    for name, value in options.items():
        raise refuse(name, value, "left out: %s has no such option" % type(chip).__name__)


def too_little_memory(port: "Any", canvas: int, free: int) -> MemoryError:
    """The error for a canvas and a port's buffers that did not fit in `free` bytes of heap."""
    depth = port.depth
    needed = canvas + port.bytes_needed(depth)
    while depth and canvas + port.bytes_needed(depth) > min(free, needed - 1):
        depth -= 1
    remedy = "depth=%d would fit" % depth if depth else "no depth fits: use fewer pixels or tiles"
    return MemoryError("the panel needs %d bytes in large blocks and %d are free; %s" % (needed, free, remedy))


def forget_setup() -> None:
    """Unload the modules that only a constructor needs. They outweigh those that stay."""
    for package, names in (
        ("ledwire.core", "geometry layouts levels pins rows scan spec spwm spwm_options wiring"),
        ("ledwire.port", "choose rp2_chain rp2_claim rp2_edge_pio rp2_pins slicer"),
        ("ledwire.port", "rp2_scan_code rp2_scan_once rp2_scan_pio rp2_scan_setup"),
        ("ledwire.port", "rp2_spwm_code rp2_spwm_pio rp2_spwm_setup"),
    ):
        for name in names.split():
            if sys.modules.pop(package + "." + name, None):
                delattr(sys.modules[package], name)
