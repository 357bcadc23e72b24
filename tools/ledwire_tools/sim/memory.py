"""Gives Python's buffers addresses on the board, and notices when Python lets go of one."""

import ctypes
import sys
from bisect import bisect_right
from typing import Any

import numpy as np

_BLOCK = 16  # MicroPython's heap aligns to this, and to nothing larger.
_FREED_KEPT = 64


class BusError(RuntimeError):
    """The CPU touched an address with nothing behind it, or one not aligned. A board would crash or corrupt data."""


def byte_view(buffer: Any) -> memoryview:
    """Return a view of the bytes of anything that has MicroPython's buffer protocol."""
    if isinstance(buffer, str):
        buffer = buffer.encode()
    view = memoryview(getattr(buffer, "_sim_buffer", buffer))
    return view.cast("B") if view.nbytes else memoryview(bytearray())


def _host_address(view: memoryview) -> int:
    if view.readonly or not view.nbytes:  # ctypes is quicker, but it refuses these.
        return np.frombuffer(view, np.uint8).__array_interface__["data"][0]
    return ctypes.addressof(ctypes.c_char.from_buffer(view))


class Region:
    """One buffer. `view` shares its bytes; `host` is where they lie in this process."""

    def __init__(self, start: int, owner: Any, *, fixed: bool = False) -> None:
        self.start = start
        self.owner = owner
        self.view = byte_view(owner)
        self.end = start + len(self.view)
        self.host = _host_address(self.view)
        self.fixed = fixed
        self.freed = False

    def free(self) -> None:
        """Let go of the owner. The bytes stay readable, as they do on a board."""
        self.owner = None
        self.view = memoryview(bytearray(self.view))
        self.host = _host_address(self.view)
        self.freed = True

    def references(self) -> int:
        return sys.getrefcount(self.owner)


_OWN_REFERENCES = Region(0, bytearray(1)).references()


class Memory:
    """The board's address space. A buffer gets its address when that is first asked for."""

    def __init__(self) -> None:
        self.ram = range(0)
        self.regions: list[Region] = []  # They are sorted by address.
        self.revision = 0  # This rises whenever a region is added or freed.
        self._starts: list[int] = []
        self._live: dict[int, Region] = {}  # The key is the id of the owner.
        self._freed: list[Region] = []
        self._caches: list[dict[Any, Any]] = []
        self._next = 0

    def new_cache(self) -> dict[Any, Any]:
        """Return a dict for results that depend on the regions. It is emptied whenever they change."""
        self._caches.append({})
        return self._caches[-1]

    def address_of(self, buffer: Any) -> int:
        if hasattr(buffer, "_sim_address"):  # The object stands for registers.
            return buffer._sim_address
        view = byte_view(buffer)
        region = self._live.get(id(view.obj))
        if region is None:
            region = Region(self._place(memoryview(view.obj).nbytes), view.obj)
            self._add(region)
        return region.start + _host_address(view) - region.host

    def has_address(self, owner: Any) -> bool:
        return id(owner) in self._live

    def map(self, address: int, buffer: Any) -> Region:
        """Put memory that is not on Python's heap at a set address. It stays until `free`."""
        region = Region(address, buffer, fixed=True)
        for old in [old for old in self._freed if old.start < region.end and address < old.end]:
            self._forget(old)
        self._add(region)
        return region

    def find(self, address: int, size: int = 1) -> Region | None:
        """Return the region that holds all of these bytes, if there is one. It may be `freed`."""
        index = bisect_right(self._starts, address) - 1
        return self.regions[index] if index >= 0 and address + size <= self.regions[index].end else None

    def view(self, address: int, size: int) -> memoryview:
        region = self.find(address, size)
        if region is None:
            raise BusError(f"no buffer holds the {size} bytes at {address:#010x}")
        return region.view[address - region.start : address - region.start + size]

    def sweep(self) -> None:
        """Free the buffers that nothing else refers to. Call it before DMA runs."""
        for region in [each for each in self._live.values() if not each.fixed and each.references() <= _OWN_REFERENCES]:
            self.free(region)

    def free_heap(self) -> None:
        for region in [region for region in self._live.values() if not region.fixed]:
            self.free(region)

    def free(self, region: Region) -> None:
        del self._live[id(region.owner)]
        region.free()
        self._freed.append(region)
        self._revise()
        if len(self._freed) > _FREED_KEPT:
            self._forget(self._freed[0])

    def _add(self, region: Region) -> None:
        index = bisect_right(self._starts, region.start)
        self._starts.insert(index, region.start)
        self.regions.insert(index, region)
        self._live[id(region.owner)] = region
        self._revise()

    def _revise(self) -> None:
        self.revision += 1
        for cache in self._caches:
            cache.clear()

    def _forget(self, region: Region) -> None:
        index = self.regions.index(region)
        del self.regions[index], self._starts[index]
        self._freed.remove(region)

    def _place(self, size: int) -> int:
        """Choose an address. Addresses have gaps between them and are reused late, so that stray accesses show."""
        start = self._gap(max(self._next, self.ram.start), size) or self._gap(self.ram.start, size)
        if not start:
            self.sweep()
            for region in list(self._freed):
                self._forget(region)
            start = self._gap(self.ram.start, size)
        if not start:
            raise MemoryError(f"memory allocation failed, allocating {size} bytes")
        self._next = start
        return start

    def _gap(self, start: int, size: int) -> int:
        for region in self.regions:
            if start + size + _BLOCK <= region.start:
                break
            start = max(start, (region.end + 2 * _BLOCK - 1) // _BLOCK * _BLOCK)
        return start if start + size <= self.ram.stop else 0
