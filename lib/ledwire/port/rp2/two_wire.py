"""A two-wire bus on rp2: one clock and a data pin for each chip, all sent at once by DMA and a state machine."""

from machine import freq
from micropython import const

from ledwire.check import refuse
from ledwire.kernel.two_wire_viper import two_wire_words
from ledwire.port.rp2.feed import Feed
from ledwire.port.rp2.two_wire_pio import two_wire_program
from ledwire.port.two_wire import end_transfer

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.hints import Buffer

_TWO_WIRE_TICK_HZ = 3_950_000  # four ticks are a little over 1 us


class Rp2TwoWire(Feed):
    """A TwoWirePort whose `send` returns while the bits go out."""

    _idle_level = 1
    _frame_ms = 2
    _tail_us = 10

    def __init__(self, clk: int, din: "list[int]") -> None:
        if max(din + [clk]) > 31:
            raise refuse("pins", din + [clk], "below 32, which is as far as a PIO block reaches")
        self._clk, self._din = clk, din
        self._lanes = bytes(pin - min(din) for pin in din)

    def start(self, most_bytes: int, most_transfers: int) -> None:
        frame = bytearray(4 * (8 * most_bytes + 2 * most_transfers))
        self._run(two_wire_program(), -(-freq() // _TWO_WIRE_TICK_HZ), frame, self._din, self._clk)

    def _take_pins(self) -> None:
        end_transfer(self._clk, self._din)

    def send(self, packets: "Sequence[Buffer]", lengths: bytes) -> None:
        self.wait()
        channel = self._channel
        for chip in range(len(packets)):
            keep = -1 if chip else 0
            channel.count = two_wire_words(self._frame, packets[chip], lengths, len(lengths), self._lanes[chip], keep)
        channel.read = self._address
        channel.active(1)
