"""A two-wire bus on rp2: one clock and a data pin for each chip, all sent at once by DMA and a state machine."""

from time import sleep_us

from machine import freq
from micropython import const

from ledwire.check import refuse
from ledwire.kernel.two_wire_viper import two_wire_words
from ledwire.port.rp2.feed import Feed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.hints import Buffer

_TWO_WIRE_TICK_HZ = const(3_950_000)  # four ticks are a little over 1 us
# It takes what `two_wire_words` makes. CLK is the side-set pin: low for 4 ticks, with DIN changing after the first.
_TWO_WIRE_CODE = (
    0x7440,  # out y, 32        side 1 [4]
    0xB303,  # mov pins, null   side 1 [3]   START
    0xA042,  # nop              side 0
    0x6200,  # out pins, 32     side 0 [2]
    0x1382,  # jmp y--, 2       side 1 [3]
    0xB00B,  # mov pins, ~null  side 1       STOP
)


class Rp2TwoWire(Feed):
    """A TwoWirePort whose `send` returns while the bits go out."""

    _idle_level = 1

    def __init__(self, clk: int, din: "list[int]") -> None:
        if max(din + [clk]) > 31:
            raise refuse("pins", din + [clk], "below 32, which is as far as a PIO block reaches")
        super().__init__()
        self._clk, self._din = [clk], din
        self._lanes = bytes([pin - min(din) for pin in din])

    def start(self, most_bytes: int, most_transfers: int) -> None:
        frame = bytearray(4 * (8 * most_bytes + 2 * most_transfers))
        self._claim(list(_TWO_WIRE_CODE), frame, self._din, self._clk, 0)
        # This is a STOP, which makes a chip drop what a reset left unfinished.
        for pins, level in ((self._clk, 1), (self._din, 0), (self._din, 1)):
            sleep_us(2)
            for pin in pins:
                self.connect(pin, level)
        self._launch(-(-freq() // _TWO_WIRE_TICK_HZ))
        self.running = True

    def send(self, packets: "Sequence[Buffer]", lengths: bytes) -> None:
        self.wait()
        channel = self._channel
        for chip in range(len(packets)):
            keep = -1 if chip else 0
            channel.count = two_wire_words(self._frame, packets[chip], lengths, len(lengths), self._lanes[chip], keep)
        channel.read = self._address
        channel.active(1)
