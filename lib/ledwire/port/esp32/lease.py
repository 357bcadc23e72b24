"""A parallel output with blocks of RAM that its DMA reaches, for a panel or for strips.

Stock firmware has no call that gives DMA memory or a DMA channel. A `machine.I2S` object takes both, keeps them from
SPI and TLS, and stops the transfer before it frees them, at a soft reset too. So one is made and held, never used, and
its buffers serve as the blocks that Python's heap cannot spare. start/esp32_ram.py has that rule.
"""

from micropython import const

from ledwire.port import MCU

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from machine import I2S

    from ledwire.port.esp32 import Bus
    from ledwire.port.esp32.strip import Esp32Strip

leases: "list[Lease]" = []
guests: "list[Esp32Strip]" = []  # strips that can fall back to RMT, and give their output up to a panel


class Lease:
    """start/esp32_lease.py fills this in. `stop` and `release` give it back, even if that failed midway."""

    bus: "Bus"

    def __init__(self, dividers: "Sequence[int]") -> None:
        """plan/esp32_clock.py chooses the clock's `dividers`."""
        if MCU == "esp32":
            from ledwire.port.esp32.i2s import I2sBus

            self.bus = I2sBus(dividers)
        else:
            from ledwire.port.esp32.lcd import LcdBus

            self.bus = LcdBus(dividers)
        self.blocks: list[bytearray] = []
        self.addresses: list[int] = []
        self.i2s: I2S | None = None
        self.taken = False

    def owned(self) -> bool:
        """Tell whether the blocks are ours. Other code frees them if it makes or closes an I2S object of our unit."""
        return self.taken and self.bus.held()

    def stop(self) -> None:
        if self.taken and not self.bus.held():
            self.i2s = None  # The firmware has one object for each unit, and it is now somebody else's.
        if self.taken:
            self.bus.stop(self.i2s is not None)
            self.taken = False

    def release(self) -> None:
        if self.i2s:
            self.i2s.deinit()
        self.i2s = None
        self.blocks.clear()  # Otherwise any stale word that points to this list would keep them all alive.
        if self in leases:
            leases.remove(self)
