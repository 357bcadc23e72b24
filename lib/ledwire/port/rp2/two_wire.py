"""A two-wire bus on rp2: one clock and a data pin for each chip, all sent at once by DMA and a state machine."""

from micropython import const

from ledwire.kernel.two_wire_viper import two_wire_words
from ledwire.port.rp2.feed import Feed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.hints import Buffer


class Rp2TwoWire(Feed):
    """Sends packets to two-wire chips. `send` returns while the bits go out."""

    high = -1
    lanes: bytes  # each chip's bit in a word

    def send(self, packets: "Sequence[Buffer]", lengths: bytes) -> None:
        self.wait()
        channel = self.channel
        for chip in range(len(packets)):
            keep = -1 if chip else 0
            channel.count = two_wire_words(self.memory, packets[chip], lengths, len(lengths), self.lanes[chip], keep)
        channel.read = self.address
        channel.active(1)
