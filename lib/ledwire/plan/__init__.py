"""The planner: options in, plain data out. It touches no hardware and keeps no state.

A constructor loads it, and unloads it before the buffers are allocated. So what a function here returns to a port is
made of numbers, arrays and records only: any other object would keep its module in memory.
"""

from micropython import const

from ledwire.check import choice, flag, integer, number, refuse
from ledwire.plan.geometry import Geometry
from ledwire.plan.levels import gamma_levels
from ledwire.plan.rows import row_driver
from ledwire.plan.wiring import check_wiring
from ledwire.records import Record

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from ledwire.plan.rows import BinaryRows
    from ledwire.plan.wiring import Wiring
    from ledwire.records import Chip, Options


class Plan(Record):
    """What every panel's plan tells."""

    clock_hz: int
    refresh_hz: float
    lit_share: float
    scan: int
    clocks: int  # in a line
    heap_bytes: int  # that its port will allocate


class Spec(Record):
    """A panel whose options have been checked."""

    chip: "Chip"
    options: "Options"
    geometry: Geometry
    wiring: "Wiring"
    rows: "BinaryRows"
    levels: "array"


def check_panel(chip: "Chip", options: "Options", platform: str, gpio: "Callable[[str, object], int]") -> Spec:
    """`gpio(name, pin)` gives the number of a pin of this board."""
    geometry = Geometry(options)
    wiring = check_wiring(chip, options, geometry.halves, gpio)
    rows = row_driver(options.rows, geometry.scan, wiring.addr)
    if geometry.clocks % chip.channels:
        hint = ", or given with layout='172x86'" * (options.width == 172)
        raise refuse("width", options.width, "a multiple of %d, the outputs of one chip%s" % (chip.channels, hint))
    number("clock_hz", options.clock_hz, 100_000, chip.max_clock_hz)
    if options.refresh_hz is not None:
        number("refresh_hz", options.refresh_hz, 1, 100_000)
    choice("backend", options.backend, ("dma", "gpio"))
    integer("row_ns", options.row_ns, 0, 20_000)
    integer("blank_ns", options.blank_ns, 60, 10_000)
    choice("split", options.split, (None, 1, 2, 4, 8, 16))
    for name in ("invert_clock", "double_edge", "double_buffer", "second_latch", "dither"):
        flag(name, getattr(options, name))
    if options.depth is None:
        deep = platform == "rp2" and options.backend == "dma" and _ten_planes_are_cheap(options, geometry, wiring)
        options = options.replace(depth=10 if deep else 8, split=options.split or 1)
    levels = gamma_levels(options.gamma, integer("depth", options.depth, 1, chip.max_depth), options.white_balance)
    return Spec(chip=chip, options=options, geometry=geometry, wiring=wiring, rows=rows, levels=levels)


def _ten_planes_are_cheap(options: "Options", geometry: Geometry, wiring: "Wiring") -> bool:
    """Whether they fit PIO's two words, and the two more take at most an eighth of the default refresh to shift."""
    quick = 2 * geometry.scan * geometry.clocks * 300 * 8 <= options.clock_hz
    return quick and options.refresh_hz is None and max(wiring.rgb) - min(wiring.rgb) == 5


def ticks_for(ns: int, tick_hz: int) -> int:
    """Enough ticks to last that long."""
    return -(-ns * tick_hz // 1_000_000_000)
