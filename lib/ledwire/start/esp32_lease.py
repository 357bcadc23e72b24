"""Gets the RAM and the parallel output for a Lease, which port/esp32/lease.py describes."""

from machine import I2S, Pin, mem32
from micropython import const
from uctypes import addressof, bytearray_at

from ledwire.kernel.tape import BLOCK_BYTES, ESP32_BLOCK_COST
from ledwire.port.esp32.lease import Lease, leases
from ledwire.start.esp32_ram import firmware_blocks, heap_room, share_out

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

_SMALLEST_RING = const(1024)  # the bytes of two buffers of 16-bit mono samples


class Leasing:
    """Fills a Lease in. Call `allocate`, `choose_unit` and `take`, in that order."""

    def __init__(self, lease: Lease) -> None:
        self.lease = lease
        self.from_firmware = 0  # the number of blocks that ESP-IDF is to give

    def _reachable(self, address: int) -> bool:
        return self.lease.bus.RAM[0] <= address <= self.lease.bus.RAM[1] - BLOCK_BYTES and not address & 3

    def free_bytes(self) -> int:
        return ESP32_BLOCK_COST * max(0, firmware_blocks()) + heap_room() * self._reachable(addressof(bytearray(4)))

    def allocate(self, blocks: int, pixels: int) -> None:
        self.lease.blocks = share_out(blocks, pixels, self._reachable)
        self.from_firmware = blocks - len(self.lease.blocks)

    def choose_unit(self) -> None:
        self.lease.bus.free_unit([lease.bus for lease in leases])
        leases.append(self.lease)

    def take(self, lent: "Sequence[int]") -> None:
        """Make the I2S object and add its buffers to the blocks.

        For a moment, the three `lent` pins carry its clocks.
        """
        bus, size = self.lease.bus, self.from_firmware * BLOCK_BYTES
        if self.from_firmware > firmware_blocks():
            raise MemoryError("other code has just taken the internal RAM that the display was to have")
        self._drop_old_routes()
        sck, ws, sd = map(Pin, lent)
        # A buffer holds 256 samples. If none is to serve as a block, the smallest samples leave Wi-Fi 3 kB more.
        bits, form = (32, I2S.STEREO) if size else (16, I2S.MONO)
        size = size or _SMALLEST_RING
        try:
            self.lease.i2s = I2S(
                bus.unit, sck=sck, ws=ws, sd=sd, mode=I2S.TX, bits=bits, format=form, rate=8000, ibuf=size
            )
        except OSError as error:
            raise OSError("machine.I2S could not get a DMA channel and %d bytes for the display: %r" % (size, error))
        for pin in (sck, ws, sd):
            pin.init(Pin.OUT, value=0)
        first = bus.take_over()
        self.lease.taken = True
        ring = self._ring_buffers(first)
        self.lease.addresses = [addressof(block) for block in self.lease.blocks] + ring
        self.lease.blocks += [bytearray_at(address, BLOCK_BYTES) for address in ring]

    def _drop_old_routes(self) -> None:
        """Disconnect the pins that a program before a soft reset left on this output, each at its idle level."""
        bus = self.lease.bus
        for pin in range(bus.PINS):
            route = mem32[bus.SELECTORS + 4 * pin]
            if 0 <= (route & 0x1FF) - bus.data_signal() < 16:
                Pin(pin, Pin.OUT, value=route >> 9 & 1)

    def _ring_buffers(self, first: int) -> "list[int]":
        """Return the buffers of ESP-IDF's ring of descriptors. Raise OSError if they are not what was asked for."""
        low, high = self.lease.bus.RAM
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
