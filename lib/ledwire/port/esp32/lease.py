"""A parallel output with blocks of RAM that its DMA reaches, for a panel or for strips.

Stock firmware has no call that gives DMA memory or a DMA channel. A `machine.I2S` object takes both, keeps them from
SPI and TLS, and stops the transfer before it frees them, at a soft reset too. So one is made and held, never used, and
its buffers are among the blocks. ram.py says which others come from Python's heap.
"""

from machine import I2S, Pin, mem32
from micropython import const
from uctypes import addressof, bytearray_at

from ledwire.kernel.tape import BLOCK_BYTES, ESP32_BLOCK_COST
from ledwire.port.esp32.ram import firmware_blocks, heap_room, share_out

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.port.esp32 import Bus
    from ledwire.port.esp32.strip import Esp32Strip

_leases: "list[Lease]" = []
guests: "list[Esp32Strip]" = []  # strips that can do without theirs


class Lease:
    """`allocate`, `choose_unit` and `take` get it. `stop` and `release` give it back, after any part of those."""

    def __init__(self, bus: "Bus") -> None:
        self.bus = bus
        self.blocks: list[bytearray] = []
        self.addresses: list[int] = []
        self.from_firmware = 0  # blocks
        self._i2s: I2S | None = None
        self._taken = False

    def _reachable(self, address: int) -> bool:
        return self.bus.RAM[0] <= address <= self.bus.RAM[1] - BLOCK_BYTES and not address & 3

    def free_bytes(self) -> int:
        return ESP32_BLOCK_COST * firmware_blocks() + heap_room() * self._reachable(addressof(bytearray(4)))

    def allocate(self, blocks: int) -> None:
        self.blocks = share_out(blocks, self._reachable)
        self.from_firmware = blocks - len(self.blocks)

    def choose_unit(self) -> None:
        self.bus.free_unit([lease.bus for lease in _leases])
        _leases.append(self)

    def take(self, lent: "Sequence[int]") -> None:
        """The three `lent` pins carry audio clocks until they are set up anew. Now `blocks` is whole."""
        bus, size = self.bus, self.from_firmware * BLOCK_BYTES
        if self.from_firmware > firmware_blocks():
            raise MemoryError("other code has just taken the internal RAM that the display was to have")
        self._drop_old_routes()
        sck, ws, sd = map(Pin, lent)
        try:
            self._i2s = I2S(
                bus.unit, sck=sck, ws=ws, sd=sd, mode=I2S.TX, bits=32, format=I2S.STEREO, rate=8000, ibuf=size
            )
        except OSError as error:
            raise OSError("machine.I2S could not get a DMA channel and %d bytes for the display: %r" % (size, error))
        for pin in (sck, ws, sd):
            pin.init(Pin.OUT, value=0)
        first = bus.take_over()
        self._taken = True
        ring = self._walk(first)
        self.addresses = [addressof(block) for block in self.blocks] + ring
        self.blocks += [bytearray_at(address, BLOCK_BYTES) for address in ring]

    def _drop_old_routes(self) -> None:
        """After a soft reset, the last program's pins still follow the output. Leave each as a word of zeros would."""
        bus = self.bus
        for pin in range(bus.PINS):
            route = mem32[bus.SELECTORS + 4 * pin]
            if 0 <= (route & 0x1FF) - bus.data_signal() < 16:
                Pin(pin, Pin.OUT, value=route >> 9 & 1)

    def _walk(self, first: int) -> "list[int]":
        """The buffers of ESP-IDF's ring, if it is just what was asked for."""
        low, high = self.bus.RAM
        found: list[int] = []
        at = first
        while len(found) < self.from_firmware and low <= at <= high - 12 and not at & 3:
            control, buffer, at = mem32[at], mem32[at + 4], mem32[at + 8]
            overlaps = any(abs(buffer - other) < BLOCK_BYTES for other in found)
            if control & 0xFFFFFF != BLOCK_BYTES << 12 | BLOCK_BYTES or overlaps or not self._reachable(buffer):
                break
            found.append(buffer)
        if len(found) != self.from_firmware or at != first:
            raise OSError("this firmware's machine.I2S is not built as ledwire expects; use backend='gpio'")
        return found

    def owned(self) -> bool:
        """False once other code has made or closed an I2S object of our unit, which frees the blocks."""
        return self._taken and self.bus.held()

    def stop(self) -> None:
        if self._taken and not self.bus.held():
            self._i2s = None  # the firmware has one object for each unit, and it is now somebody else's
        if self._taken:
            self.bus.stop(self._i2s is not None)
            self._taken = False

    def release(self) -> None:
        if self._i2s:
            self._i2s.deinit()
        self._i2s = None
        self.blocks.clear()  # any stale word that points to this list would keep them all from the collector
        if self in _leases:
            _leases.remove(self)
