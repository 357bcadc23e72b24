"""Checks a panel's options and gathers them in a Spec, which is the input of every port's planner."""

from array import array

from micropython import const

from ledwire.check import integer, number, refuse
from ledwire.light import gamma_curve, white_shares
from ledwire.plan.geometry import Geometry
from ledwire.plan.options import check_options
from ledwire.plan.records import Record
from ledwire.plan.rows import row_driver
from ledwire.plan.wiring import chain_count, check_wiring

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.plan.options import Option, Options
    from ledwire.plan.records import Board, Plan
    from ledwire.plan.rows import BinaryRows
    from ledwire.plan.wiring import Wiring


class Chip:
    """What the planner knows about a column driver. A subclass has the name of the chip's public class."""

    OPTIONS: "Sequence[Option]"
    DEFAULTS: "dict[str, Any]" = {}  # the defaults that differ from those in OPTIONS

    channels = 16  # the outputs of one chip; the clocks in a line must be a multiple of this
    colours = 3  # the data lines for each half of the panel
    oe_active_high = False
    max_depth: int
    max_clock_hz: int
    phase_ns = 20  # the shortest clock high, clock low and LAT pulse
    pulse_ns = 0  # the shortest OE pulse
    rank = 0  # The finder tries chips by rising rank, and leaves out those of rank 0.

    if TYPE_CHECKING:

        def plan(self, spec: "Spec") -> Plan: ...


class Spec(Record):
    """A panel whose options have been checked, and the board that it is planned for."""

    board: "Board"
    chip: Chip
    options: "Options"
    geometry: Geometry
    wiring: "Wiring"
    rows: "BinaryRows"
    levels: array  # See `gamma_levels`.
    # This is true if PIO drives the pins. Otherwise the waveform is written to memory as a *tape*, with one word for
    # each clock, and an ESP32's DMA or the CPU copies that to the pins.
    by_pio: bool


def check_panel(chip: Chip, given: "dict[str, Any]", board: "Board") -> Spec:
    """Check the `given` options for this chip and board, or raise a ValueError that names the option at fault."""
    options = check_options(chip.OPTIONS, chip.DEFAULTS, given, type(chip).__name__)
    geometry = Geometry(options, chain_count(options.pins, board.mcu))
    wiring = check_wiring(options, chip.colours, geometry.halves, 1 - chip.oe_active_high, board)
    rows = row_driver(options.rows, geometry.scan, wiring.addr)
    if geometry.clocks % chip.channels:
        hint = ", or given with layout='172x86'" * (options.width == 172)
        raise refuse("width", options.width, "a multiple of %d, the outputs of one chip%s" % (chip.channels, hint))
    number("clock_hz", options.clock_hz, 100_000, chip.max_clock_hz)
    by_pio = board.mcu.startswith("rp2") and not board.cpu_tick_ns
    if options.depth is None:
        deep = by_pio and _ten_planes_are_cheap(options, geometry, wiring)
        options = options.replace(depth=10 if deep else 8, split=options.split or 1)
    integer("depth", options.depth, 1, chip.max_depth)
    levels = gamma_levels(options, white_shares(options.white_balance))
    return Spec(
        board=board, chip=chip, options=options, geometry=geometry, wiring=wiring, rows=rows, levels=levels,
        by_pio=by_pio,
    )  # fmt: skip


def _ten_planes_are_cheap(options: "Options", geometry: Geometry, wiring: "Wiring") -> bool:
    """Tell whether the default depth can be 10 bits in place of 8.

    It can if ten planes fit two PIO words, and shifting the two extra planes takes at most 1/8 of a 300 Hz refresh.
    """
    quick = 2 * geometry.scan * geometry.clocks * 300 * 8 <= options.clock_hz
    return quick and options.refresh_hz is None and max(wiring.rgb[:6]) - min(wiring.rgb[:6]) == 5


def gamma_levels(options: "Options", shares: "list[float]") -> array:
    """Return the output level of each colour value, in sets as kernel/levels.py describes them.

    There is one set if the three `shares` are equal, and otherwise one each for red, green and blue.
    """
    levels = array("H")
    for share in shares[:1] if min(shares) == max(shares) else shares:
        for most in (255, 31, 63):
            levels.extend(gamma_curve(options.gamma, most, ((1 << options.depth) - 1) * share))
    return levels


def ticks_for(ns: int, tick_hz: int) -> int:
    """Return the fewest ticks that last at least `ns`."""
    return -(-ns * tick_hz // 1_000_000_000)
