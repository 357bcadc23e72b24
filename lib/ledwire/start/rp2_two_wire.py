"""Starts a two-wire bus on rp2."""

from time import sleep_us

from machine import freq
from micropython import const

from ledwire.port.rp2.two_wire import Rp2TwoWire
from ledwire.start.rp2_feed import start_feed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_TWO_WIRE_TICK_HZ = const(3_950_000)  # four ticks are a little over 1 us
# This PIO program sends what `two_wire_words` makes. CLK is its side-set pin. DIN changes a tick after CLK falls.
_TWO_WIRE_CODE = [
    0x7450,  # out y, 16        side 1 [4]
    0xB303,  # mov pins, null   side 1 [3]   START
    0xA042,  # nop              side 0
    0x6210,  # out pins, 16     side 0 [2]
    0x1382,  # jmp y--, 2       side 1 [3]
    0xB00B,  # mov pins, ~null  side 1       STOP
]


class Rp2TwoWireStarter:
    def __init__(self, clk: int, din: "list[int]") -> None:
        self.port, self._clk, self._din = Rp2TwoWire(), [clk], din
        self.port.lanes = bytes([pin - min(din) for pin in din])

    def start(self, most_bytes: int, most_transfers: int) -> None:
        self.port.memory = bytearray(2 * (8 * most_bytes + 2 * most_transfers))
        start_feed(self.port, _TWO_WIRE_CODE, -(-freq() // _TWO_WIRE_TICK_HZ), self._din, self._clk, self._take_pins)
        self.port.running = True

    def _take_pins(self, connect: "Any") -> None:
        """Connect the pins in an order that sends a STOP, which makes a chip drop what a reset left unfinished."""
        for pins, level in ((self._clk, 1), (self._din, 0), (self._din, 1)):
            sleep_us(2)
            for pin in pins:
                connect(self.port, pin, level)
