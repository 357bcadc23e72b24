"""One sending DMA channel, which ESP-IDF calls a link. It follows a list of descriptors and keeps a FIFO full."""

import struct
from bisect import bisect_right
from collections import deque
from collections.abc import Callable
from itertools import accumulate
from typing import NamedTuple

from ledwire_tools.sim.esp32.chips import Chip
from ledwire_tools.sim.mcu import System

DONE, EOF, ERROR, TOTAL_EOF = 1, 2, 4, 8  # These are the bits of `Link.flags`.
OWNER_BIT, EOF_BIT = 1 << 31, 1 << 30
# A descriptor is three words: control (size in bits 11:0, length in bits 23:12), buffer and next descriptor.
DESCRIPTOR = struct.Struct("<III")
_MAX_CACHED = 1 << 14
_LONGEST_CHAIN = 32


class _Descriptor(NamedTuple):
    address: int
    control: int
    buffer: int
    next: int


class _Chain(NamedTuple):
    """A run of valid descriptors that raise no EOF. They are read in bulk, as a panel can play 200 000 a second."""

    descriptors: list[_Descriptor]  # The last entry is the descriptor that follows the chain.
    buffers: list[memoryview]
    ends: list[int]  # Each buffer ends this many bytes after the first one's start.
    cells: list[memoryview]  # These are views of the memory of each descriptor but the first.
    content: bytes  # The chain is valid while `cells` still hold these bytes.


class _Fault(Exception):
    """The rule and the detail of a violation that halts the channel."""


class Link:
    """A channel that reads as early as silicon could: a full FIFO of data ahead, and one descriptor ahead."""

    def __init__(self, chip: Chip, system: System, fifo_bytes: int) -> None:
        self._chip = chip
        self._system = system
        self._capacity = fifo_bytes
        self._swept_ps = -1
        # Buffers on Python's heap are freed without notice, so reading one needs a sweep first.
        self._reads_heap = False
        self._views: dict[tuple[int, int], memoryview] = system.memory.new_cache()  # The key is (address, size).
        self._chains: dict[_Descriptor, _Chain] = system.memory.new_cache()  # The key is the first descriptor.
        self.on_eof: Callable[[], None] | None = None  # This is ESP-IDF's interrupt handler.
        self.starved_until_ps = 0
        self.power_up()

    def power_up(self) -> None:
        self.flags = self.eof_address = self.started_ps = 0
        self.history = (0, 0, 0)  # These are the addresses of the current descriptor and the two before it.
        self.eof_interrupt = self.check_owner = self.write_back = False
        self.eof_on_leaving = True  # If False, EOF is signalled when the data enters the FIFO.
        self.halt()
        self.clear_fifo()

    def halt(self) -> None:
        self.running = False
        self._current: _Descriptor | None = None
        self._ahead: _Descriptor | _Fault | None = None
        self._offset = 0

    def clear_fifo(self) -> None:
        self._fifo = bytearray()
        self._taken = 0
        # Each EOF whose data is still in the FIFO has its stream position and its address here.
        self._pending_eofs: deque[tuple[int, int]] = deque()

    def start(self, low_bits: int) -> None:
        if self.running:
            self._system.report("dma-restart", "a link was started while it was still running")
            return
        self.halt()
        self.running = True
        self.started_ps = self._system.clock.now_ps
        self._ahead = self._fetch(self._chip.dma_ram.start & ~0xFFFFF | low_bits)
        self.take(0, self.started_ps)

    def resume(self) -> None:
        self.running = self._current is not None or self._ahead is not None

    def take(self, size: int, time_ps: int, unit: int = 1) -> bytearray:
        """Return up to `size` bytes for the peripheral, in whole units. `size` must be a multiple of `unit`."""
        if time_ps >= self.starved_until_ps:
            try:
                self._fill(size + self._capacity)
            except _Fault as fault:
                self._system.report(*fault.args)
                self.flags |= ERROR
                self.halt()
        fifo = self._fifo
        if size > len(fifo):
            size = len(fifo) // unit * unit
        data = fifo[:size]
        del fifo[:size]
        self._taken += size
        if self._pending_eofs:
            self._raise_eofs_until(self._taken)
        return data

    def serve_interrupt(self) -> None:
        if self.flags & EOF and self.eof_interrupt and self.on_eof and self._system.clock.irq_enabled:
            self.flags &= ~EOF
            self.on_eof()

    def _fill(self, level: int) -> None:
        fifo = self._fifo
        while self.running and (room := level - len(fifo)) > 0:
            if not (self._current or self._pending_eofs or self.write_back) and self._follow_chain(room):
                continue
            descriptor = self._current or self._advance()
            _, control, buffer, _ = descriptor
            start, length = self._offset, control >> 12 & 0xFFF
            end = start + room if start + room < length else length
            if whole := self._live_view(buffer, length):
                fifo += whole[start:end]
            else:
                fifo += self._view(buffer + start, end - start, "buffer", buffer)
            self._offset = end
            if end == length:
                self._finish(descriptor)
            if self._pending_eofs:
                self._raise_eofs_until(self._taken + len(fifo) - self._capacity)

    def _follow_chain(self, room: int) -> bool:
        """Take as many whole descriptors of a chain as there is room for. Tell whether there were any."""
        first = self._ahead
        if not isinstance(first, _Descriptor) or first.control >> 12 & 0xFFF > room:
            return False
        self._sweep()
        chain = self._chains.get(first)
        if chain is None or b"".join(chain.cells) != chain.content:
            if len(self._chains) > _MAX_CACHED:
                self._chains.clear()
            chain = self._chains[first] = self._find_chain(first)
        if count := bisect_right(chain.ends, room):
            self._fifo += b"".join(chain.buffers[:count])
            self._ahead = chain.descriptors[count]
            for descriptor in chain.descriptors[:count][-3:]:
                self.history = (descriptor.address, *self.history[:2])
            self.flags |= DONE
        return count > 0

    def _find_chain(self, descriptor: _Descriptor) -> _Chain:
        descriptors, buffers, cells = [descriptor], list[memoryview](), []
        while len(buffers) < _LONGEST_CHAIN and descriptor.control & (OWNER_BIT | EOF_BIT) == OWNER_BIT:
            buffer = self._live_view(descriptor.buffer, descriptor.control >> 12 & 0xFFF)
            cell = self._live_view(descriptor.next, 12)
            if not (buffer and cell) or descriptor.next & 3 or self._problem(descriptor):
                break
            descriptor = _Descriptor(descriptor.next, *DESCRIPTOR.unpack(cell))
            descriptors.append(descriptor)
            buffers.append(buffer)
            cells.append(cell)
        return _Chain(descriptors, buffers, list(accumulate(map(len, buffers))), cells, b"".join(cells))

    def _problem(self, descriptor: _Descriptor) -> str | None:
        _, control, buffer, _ = descriptor
        size, length = control & 0xFFF, control >> 12 & 0xFFF
        if self.check_owner and not control & OWNER_BIT:
            return "belongs to the CPU"
        if not 0 < length <= size:
            return f"has length {length} and size {size}"
        if self._chip.name == "esp32" and (length | buffer) & 3:
            return f"has {length} bytes at {buffer:#010x}, which are not whole words"
        return None

    def _advance(self) -> _Descriptor:
        descriptor = self._ahead
        if isinstance(descriptor, _Fault):
            raise descriptor
        assert descriptor is not None
        address, _, _, following = descriptor
        if problem := self._problem(descriptor):
            raise _Fault("dma-descriptor", f"the descriptor at {address:#010x} {problem}")
        self._current, self._offset = descriptor, 0
        self._ahead = self._fetch(following) if following else None
        self.history = (address, *self.history[:2])
        return descriptor

    def _finish(self, descriptor: _Descriptor) -> None:
        self._current = None
        self.flags |= DONE
        if self.write_back:
            self._view(descriptor.address, 4, "descriptor", descriptor.address)[3] &= 0x7F
        if not descriptor.next:
            self.running = False
            self.flags |= TOTAL_EOF
        if descriptor.control & EOF_BIT:
            if self.eof_on_leaving:
                self._pending_eofs.append((self._taken + len(self._fifo), descriptor.address))
            else:
                self._raise_eof(descriptor.address)

    def _raise_eofs_until(self, position: int) -> None:
        while self._pending_eofs and self._pending_eofs[0][0] <= position:
            self._raise_eof(self._pending_eofs.popleft()[1])

    def _raise_eof(self, address: int) -> None:
        self.flags |= EOF
        self.eof_address = address
        self.serve_interrupt()

    def _fetch(self, address: int) -> _Descriptor | _Fault:
        """Read a descriptor. A fault is returned, because it counts only when the channel gets that far."""
        if address & 3:
            return _Fault("dma-descriptor", f"the descriptor at {address:#010x} is not aligned")
        try:
            return _Descriptor(address, *DESCRIPTOR.unpack(self._view(address, 12, "descriptor", address)))
        except _Fault as fault:
            return fault

    def _sweep(self) -> None:
        if self._reads_heap and self._swept_ps != self._system.clock.now_ps:
            self._swept_ps = self._system.clock.now_ps
            self._system.memory.sweep()

    def _live_view(self, address: int, size: int) -> memoryview | None:
        """Return a view of that memory, or None if DMA may not read it."""
        if self._reads_heap:
            self._sweep()
        if view := self._views.get((address, size)):
            return view
        region = self._system.memory.find(address, size)
        if region and not region.fixed:
            self._reads_heap = True
            self._sweep()
        if not region or region.freed or address not in self._chip.dma_ram:
            return None
        if len(self._views) > _MAX_CACHED:
            self._views.clear()
        view = self._views[address, size] = self._system.memory.view(address, size)
        return view

    def _view(self, address: int, size: int, what: str, start: int) -> memoryview:
        if (view := self._live_view(address, size)) is not None:
            return view
        # The S3 can send from PSRAM, but only what was written back from the cache, which is not simulated.
        if address not in self._chip.dma_ram:
            raise _Fault("dma-range", f"the {what} at {start:#010x} is not in internal RAM")
        region = self._system.memory.find(address, size)
        if region is None:
            raise _Fault("dma-foreign", f"the {what} at {start:#010x} reaches memory that the program does not own")
        self._system.report("dma-freed", f"DMA reads the freed block at {region.start:#010x}")
        return self._system.memory.view(address, size)
