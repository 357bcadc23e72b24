"""One state machine that one DMA channel feeds a frame at a time, as strips and two-wire chips need."""

from time import sleep_us

import micropython
from machine import mem32
from micropython import const

from ledwire.port.rp2 import Hardware

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


class Feed(Hardware):
    channel: "Any"
    address: int  # the address of the frame, which is kept in `memory`
    status: int  # The address of FSTAT is kept, because it is a long integer and making one allocates.
    tail_us = 10  # the time from the last word leaving the FIFO until it has left the pin

    def ready(self) -> bool:
        """Tell whether the frame may be written again."""
        return not self.channel.active()

    @micropython.native
    def wait(self) -> None:
        """Return when the frame may be written again."""
        if self.channel.active():
            self.wait_for(Feed.ready)

    def flush(self) -> None:
        """Return when all that was sent is out."""
        self.wait_for(Feed._drained)
        sleep_us(self.tail_us)

    def _drained(self) -> int:
        return self.ready() and mem32[self.status] >> 24 + self.machines[0] & 1  # TXEMPTY
