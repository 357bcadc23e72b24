"""The part of a plan that all panels on an RP2040 or RP2350 share. start/rp2_panel.py loads it.

In these files, a *machine* is a PIO state machine. rp2_pio.py describes the ones that a panel uses.
"""

from micropython import const

from ledwire.plan.records import Record, Setup
from ledwire.plan.rp2_pio import EDGE, edge_program

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any

    from ledwire.plan.dma import Dma
    from ledwire.plan.pio import Program
    from ledwire.plan.rp2_pins import PinRanges, Span
    from ledwire.plan.spec import Spec

_IRQ = const(0x30)  # Writing a 1 to this register of a PIO block clears that flag.
# A mark in a pin's control register survives a soft reset, and tells ledwire_guard.py which signal the pin carries.
_GUARD_MARK = const(2 << 28)
_GUARD_OE_DARK_HIGH = const(0 << 16)
_GUARD_OE_DARK_LOW = const(1 << 16)
_GUARD_LAT = const(2 << 16)
_GUARD_CLK = const(3 << 16)


class Rp2Setup(Setup):
    """What the player needs to claim and start the state machines and the DMA channels."""

    frames: int  # the number of frame buffers
    frame_bytes: int
    channels: int  # the number of DMA channels
    programs: "list[Any]"  # for each machine: instructions, EXECCTRL, SHIFTCTRL, PINCTRL and its first instruction
    divider: int  # the state machines' clock divider
    spanned: int  # the mask of the pins whose output latches the state machines write
    survivor: bool  # whether the row machine must keep running through a soft reset, to end its pulse of light
    outputs: "list[Any]"  # for each pin that PIO drives: pin, first level, whether the pad inverts it, guard mark
    fixed: "list[Any]"  # (pin, level) for each pin that never changes
    tables: "array"  # everything that DMA reads besides the frame buffers
    opening: "array"  # the DMA programs and data that run once, as the panel starts
    write_count: int  # the number of (address, value) register writes at the end of `opening`
    link_terms: "array"  # These three fields are the relocation tables, which dma.py describes.
    table_links: bytearray
    opening_links: bytearray
    addresses: "list[Any]"  # (field of the plan, link, offset) for each field that is an address
    first_jobs: "list[tuple[int, int]]"  # for each form of pixel: the form, and the byte offset of its first job
    rare_jobs: "list[int]"  # the byte offset of each word that needs the address of the rare loops. See slicer.py.


class Rp2Fields(Record):
    """The fields that the plans of bit-plane and S-PWM panels share."""

    runs: "array"  # slicer.py describes both fields.
    jobs: bytearray


def machine_setup(
    spec: "Spec", ranges: "PinRanges", rows: "Program", data: "Program", oe_level: int, grey_clock: bool = False
) -> "dict[str, Any]":
    """Return the fields of an Rp2Setup that give the state machines their programs and pins.

    OE comes first among the outputs and starts at `oe_level`, so the panel is dark before any other pin moves.
    """
    wiring, double_edge = ranges.wiring, spec.options.double_edge
    programs = [
        _machine(rows, ranges.wide, ranges.narrow, wiring.oe, ranges.base),
        _machine(data, ranges.data, (wiring.lat, 1), wiring.clk, ranges.base),
    ]
    if double_edge:
        programs.append(_machine(edge_program(), (0, 0), (0, 0), wiring.clk, ranges.base))
    inverted = not wiring.dark
    outputs = [
        (
            wiring.oe,
            oe_level,
            inverted,
            _GUARD_MARK | (_GUARD_OE_DARK_HIGH if oe_level ^ inverted else _GUARD_OE_DARK_LOW),
        ),
        (wiring.clk, 0, False, (_GUARD_MARK | _GUARD_CLK) * grey_clock),
        (wiring.lat, 0, False, (_GUARD_MARK | _GUARD_LAT) * grey_clock),
    ]
    outputs += [(pin, 0, False, 0) for pin in ranges.addr]
    outputs += [(pin, 0, wiring.data_active_low, 0) for pin in wiring.rgb]
    fixed = [(pin, 1) for pin in wiring.enable] + [(pin, 0) for pin in wiring.addr[len(ranges.addr) :]]
    return {"programs": programs, "spanned": ranges.spanned, "outputs": outputs, "fixed": fixed}


def starters(ranges: "PinRanges", usual: str) -> "list[str]":
    """Return `Setup.starters`. `usual` names the panel's starter, which needs help if PIO counts pins from GPIO 16."""
    return ["rp2_high_panel.high_starter", usual] if ranges.base else [usual]


def _machine(program: "Program", out_pins: "Span", set_pins: "Span", side_pin: int, base: int) -> "list[object]":
    """Return one entry of `Rp2Setup.programs`."""
    pinctrl = program.side_bits << 29 | set_pins[1] << 26 | out_pins[1] << 20
    pinctrl |= (side_pin - base if program.side_bits else 0) << 10
    pinctrl |= max(0, set_pins[0] - base) << 5 | max(0, out_pins[0] - base)
    return program.assembled() + [pinctrl, program.labels.get("wrap_target", 0)]


def dma_setup(dma: "Dma") -> "dict[str, Any]":
    """Return the fields of an Rp2Setup that hold the DMA programs. Call it after they have all been written."""
    # The block's last user may have left the flags EDGE, DONE and GO raised.
    writes = [dma.pio_register(_IRQ), 7 << EDGE] + dma.first_writes
    dma.opening.add(writes)
    return {
        "channels": dma.channels,
        "tables": dma.tables.words,
        "opening": dma.opening.words,
        "write_count": len(writes) // 2,
        "link_terms": dma.link_terms(),
        "table_links": dma.tables.links,
        "opening_links": dma.opening.links,
    }


def open_addresses(addresses: "dict[str, int]") -> "list[Any]":
    """Return `Rp2Setup.addresses` for these fields of a plan, which the player sets once it knows them."""
    return [(name, value >> 32, value & 0xFFFFFFFF) for name, value in sorted(addresses.items())]
