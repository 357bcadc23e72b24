"""Fits a HUB75 wiring to the pin ranges of two state machines, or says why it does not fit.

The data machine writes one range (the colours), LAT and CLK. The row machine writes OE and up to two ranges
of address lines. A range may have gaps, but no pin of the other machine may lie in them.
"""

from machine import Pin

from ledwire.check import refuse
from ledwire.port.rp2_claim import connect

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True

_REMEDY = "; move them, or use backend='gpio'"


class PinRanges:
    def __init__(self, spec: "Any") -> None:
        self._wiring = wiring = spec.wiring
        self._addr = wiring.addr[: spec.rows.lines()]
        self._patterns = [0]  # the pins that are high, for each value of the address lines
        for pin in self._addr:
            self._patterns += [pins | 1 << pin for pins in self._patterns]
        if max(wiring.all) > 31:
            raise refuse("pins", max(wiring.all), "below 32, which is as far as a PIO block reaches" + _REMEDY)
        self.colours = first, count = _span(wiring.rgb)
        self.places = [pin - first for pin in wiring.rgb]
        # A machine's own side-set pin may lie in its range; in double-edge mode CLK has a machine of its own.
        others = self._addr + [wiring.lat, wiring.oe] + [wiring.clk] * spec.double_edge
        inside = sorted(pin for pin in others if first < pin < first + count)
        if inside:
            reason = "outside GPIO %d to %d, which PIO overwrites with colour data on every clock"
            raise refuse("pins", inside, reason % (first, first + count - 1) + _REMEDY)

        foreign = wiring.rgb + [wiring.clk, wiring.lat]
        pins = sorted(self._addr)
        for cut in range(len(pins) + 1):
            for wide, narrow in ((pins[cut:], pins[:cut]), (pins[:cut], pins[cut:])):
                self.wide, self.narrow = _span(wide), _span(narrow)
                covered = _mask(self.wide) | _mask(self.narrow)
                if self.wide[1] <= 16 and self.narrow[1] <= 5 and not any(covered >> pin & 1 for pin in foreign):
                    self.spanned = covered | _mask(self.colours)
                    return
        reason = "in two groups at most, one within 16 GPIOs and one within 5, with no colour, CLK or LAT pin inside"
        raise refuse("pins['addr']", self._addr, reason + _REMEDY)

    def address_bits(self, levels: int, oe: int) -> "tuple[int, int]":
        """A row driver's levels as values for the wide and the narrow range, in which OE may lie too."""
        pins = oe << self._wiring.oe | self._patterns[levels]
        wide, narrow = self.wide, self.narrow
        return pins >> wide[0] & (1 << wide[1]) - 1, pins >> narrow[0] & (1 << narrow[1]) - 1

    def connect(self, hardware: "Any", oe_dark: int) -> None:
        wiring = self._wiring
        connect(hardware, [wiring.oe], oe_dark)
        connect(hardware, [wiring.clk, wiring.lat] + wiring.rgb + self._addr)
        for pin in wiring.addr[len(self._addr) :]:
            Pin(pin, Pin.OUT, value=0)


def _span(pins: "list[int]") -> "tuple[int, int]":
    return (min(pins), max(pins) - min(pins) + 1) if pins else (0, 0)


def _mask(span: "tuple[int, int]") -> int:
    return (1 << span[1]) - 1 << span[0]
