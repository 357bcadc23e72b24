"""A strip on rp2. DMA feeds a state machine, so nothing that the CPU does can put a gap into a frame."""

from time import sleep_us

import micropython
from machine import freq, mem32

from ledwire.port.rp2.feed import Feed


class Rp2Strip(Feed):
    """Sends one strip's frames. start/rp2_strip.py describes them, and port/strip_contract.pyi the methods."""

    backend = "dma"
    wire: "memoryview | None"
    timing: "tuple[int, ...]"
    hz: int  # the system clock that the timing is for
    pad: int  # the address of the first pin's GPIO_CTRL
    # These are the address of the state machine's EXECCTRL and the value we wrote there to mark it as ours.
    execctrl = setting = 0

    def intact(self) -> bool:
        """Tell whether the state machine and the clock are as we left them. Other code may have changed either."""
        return self.running and mem32[self.execctrl] == self.setting and freq() == self.hz

    def take_pins(self) -> None:
        # The functions of the PIO blocks begin at 6. Before firmware 1.27, `Pin` refuses them from GPIO 30 up.
        mem32[self.pad] = 6 + self.block

    def leave_pins(self) -> None:
        Feed.flush(self)
        self.park()

    def flush(self) -> None:
        Feed.flush(self)
        sleep_us(self.timing[4])

    @micropython.native
    def send(self) -> None:
        channel = self.channel
        channel.read = self.address
        channel.active(1)

    def close(self) -> None:
        if self.setting and mem32[self.execctrl] != self.setting:
            self.machines = []  # other code has taken the state machine, so it must be left running
        super().close()
        self.wire = None
