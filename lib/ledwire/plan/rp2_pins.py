"""Fits a HUB75 wiring and its clock to two state machines, or says why it does not fit.

The data machine writes one range of pins (the colours), LAT and CLK. The row machine writes OE and up to two ranges
of address lines. A range may have gaps, but no pin of the other machine may lie in them.
"""

from micropython import const

from ledwire.check import refuse
from ledwire.plan.records import Record
from ledwire.plan.spec import ticks_for

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.plan.spec import Spec
    from ledwire.plan.wiring import Wiring

    Span = tuple[int, int]  # first pin, count

_REMEDY = "; move them, or use backend='gpio'"


class PinRanges(Record):
    """The ranges of GPIOs that the two machines write. A range is (first pin, count)."""

    wiring: "Wiring"
    addr: "list[int]"  # the address lines in use
    data: "Span"  # the colour pins
    colours: "Span"  # the colour pins, with one spare place if the panel lacks one of the six lines
    places: "list[int]"  # the bit that each of the six colour lines has within that range
    wide: "Span"  # the address lines that `out` writes, within 16 GPIOs
    narrow: "Span"  # the address lines that `set` writes, within 5 GPIOs
    base: int  # the GPIO from which the PIO block counts its pins: 0, or 16 on an RP2350B
    spanned: int  # the mask of the pins in `data`, `wide` and `narrow`


def pin_ranges(spec: "Spec") -> PinRanges:
    """Divide the panel's pins into ranges that PIO can write, or raise a ValueError that says which to move."""
    wiring = spec.wiring
    addr = wiring.addr[: spec.rows.lines()]
    if spec.options.invert_clock:
        raise refuse("invert_clock", True, "False except on an ESP32")
    base = 16 * (max(wiring.all) > 31)
    if min(wiring.all) < base:
        raise refuse("pins", sorted(wiring.all), "all below 32 or all from 16 up" + _REMEDY)
    data = first, count = _span(wiring.rgb)
    # A machine's own side-set pin may lie in its range; in double-edge mode CLK has a machine of its own.
    others = addr + [wiring.lat, wiring.oe] + [wiring.clk] * spec.options.double_edge
    inside = sorted(pin for pin in others if first < pin < first + count)
    if inside:
        reason = "outside GPIO %d to %d, which PIO overwrites with colour data on every clock"
        raise refuse("pins", inside, reason % (first, first + count - 1) + _REMEDY)

    by_line = dict(zip(wiring.lines, wiring.rgb))
    places = [by_line.get(line, first + count) - first for line in range(6)]
    foreign, pins = wiring.rgb + [wiring.clk, wiring.lat], sorted(addr)
    for cut in range(len(pins) + 1):
        for groups in ((pins[cut:], pins[:cut]), (pins[:cut], pins[cut:])):
            wide, narrow = map(_span, groups)
            covered = _mask(wide) | _mask(narrow)
            if wide[1] <= 16 and narrow[1] <= 5 and not any(covered >> pin & 1 for pin in foreign):
                return PinRanges(
                    wiring=wiring, addr=addr, data=data, colours=(first, max(places) + 1), places=places, wide=wide,
                    narrow=narrow, spanned=covered | _mask(data), base=base,
                )  # fmt: skip
    reason = "in two groups at most, one within 16 GPIOs and one within 5, with no colour, CLK or LAT pin inside"
    raise refuse("pins['addr']", addr, reason + _REMEDY)


def address_bits(ranges: PinRanges, levels: int, oe: int) -> "tuple[int, int]":
    """Return the values for the wide and the narrow range that put a row driver's `levels` on the address lines.

    OE may lie inside either range, so its level `oe` is included.
    """
    pins = oe << ranges.wiring.oe
    for pin in ranges.addr:
        pins |= (levels & 1) << pin
        levels >>= 1
    wide, narrow = ranges.wide, ranges.narrow
    return pins >> wide[0] & (1 << wide[1]) - 1, pins >> narrow[0] & (1 << narrow[1]) - 1


def divide_clock(spec: "Spec", fewest: int) -> "tuple[int, int]":
    """Return the state machines' clock divider, and their cycles for each bit.

    The cycles lie from `fewest` to 16, which is as far as the delays in a program can stretch a bit.
    """
    system_hz = spec.board.hz
    bit_hz = int(spec.options.clock_hz) * (1 + spec.options.double_edge)
    cycles = max(system_hz // (bit_hz + 1) + 1, 2 * ticks_for(spec.chip.phase_ns, system_hz))
    divider = cycles + 15 >> 4
    return divider, max(fewest, -(-cycles // divider))


def _span(pins: "list[int]") -> "Span":
    return (min(pins), max(pins) - min(pins) + 1) if pins else (0, 0)


def _mask(span: "Span") -> int:
    return (1 << span[1]) - 1 << span[0]
