"""Python's heap on an ESP32 without PSRAM: it holds code as well as data, and doubles out of ESP-IDF's heap."""

import gc
import weakref
from pathlib import Path
from typing import Any, NamedTuple

from ledwire_tools.build import CompileError
from ledwire_tools.sim.esp32 import footprint
from ledwire_tools.sim.esp32.heap import Heap as IdfHeap
from ledwire_tools.sim.fakes import code_heap
from ledwire_tools.sim.fakes.heap import Heap
from ledwire_tools.sim.mcu import Mcu

_FIRST_AREA = 56_000
_USED_AT_BOOT = 1008
_TABLES = 3 / 128  # what the collector keeps for each byte of an area
_AREA_HEADER = 48
_LEAST_OVERHEAD = 2048  # that a new area must have beyond the request
_LARGE = 1024  # a request that the gaps between small objects cannot serve
_IN_GAPS = 0.05  # of the bytes in use: so many more lie free in those gaps


class _Code:
    """Lies among a module's globals, and so goes when the last function that needs them does."""

    def __init__(self, size: int) -> None:
        self.size = size


class _Area(NamedTuple):
    size: int
    used_before: int
    names_before: int


class GrowingHeap(Heap):
    """`used` is the buffers, as in any heap. `alive` adds code, names and small objects."""

    def __init__(self, mcu: Mcu, idf: IdfHeap) -> None:
        super().__init__(mcu, _FIRST_AREA)
        self._idf = idf
        self._areas: list[_Area] = []
        self._code: weakref.WeakSet[_Code] = weakref.WeakSet()
        self._ever_loaded = {"__main__"}
        self._older = weakref.WeakSet(each for each in gc.get_objects() if type(each) is type)
        self._names: set[bytes] = set()
        self._name_bytes = self._object_bytes = 0

    @property
    def alive(self) -> int:
        code_bytes = sum(code.size for code in self._code)
        return _USED_AT_BOOT + self.used + code_bytes + self._name_bytes + self._object_bytes

    def load(self, name: str, file: Path, namespace: dict[str, Any] | None = None) -> None:
        try:
            size, names = footprint.of_module(file.read_text(encoding="utf-8"), name)
        except (SyntaxError, CompileError):  # this names the file in a syntax error, and takes all that CPython does
            size, _, names = code_heap.estimate(file.read_bytes(), str(file))
        name_bytes = footprint.of_names(self._names | names)
        self._make_room(size + name_bytes - self._name_bytes, _LARGE)
        self._names |= names
        self._name_bytes = name_bytes
        self._ever_loaded.add(name)
        code = (vars(self.modules[name]) if namespace is None else namespace)["__code__"] = _Code(size)
        self._code.add(code)

    def take(self, size: int) -> int:
        self._make_room(size, size)
        return super().take(size)

    def collect(self) -> None:
        """The newest area goes back once all that came after it is dead. Names never die."""
        super().collect()
        self._count_objects()
        while self._areas:
            size, used_before, names_before = self._areas[-1]
            if self.alive > used_before or len(self._names) > names_before:
                break
            self.size -= size
            self._areas.pop()
            self._idf.take_back()

    def free(self) -> int:
        """As on the firmware, the area that could be added counts as free."""
        return self.size - self.allocated() + self._idf.largest()

    def allocated(self) -> int:
        self._mcu.system.memory.sweep()
        return self.alive

    def _count_objects(self) -> None:
        """Not those of another board, or from before a reset."""
        instances = [each for each in gc.get_objects() if type(each).__module__ in self._ever_loaded]
        self._object_bytes = footprint.of_objects([each for each in instances if type(each) not in self._older])

    def _make_room(self, size: int, largest_piece: int) -> None:
        if not self._fits(size, largest_piece):
            self.collect()
        if not self._fits(size, largest_piece):
            self._grow(largest_piece)
        if self.alive + size > self.size:
            raise MemoryError(f"memory allocation failed, allocating {largest_piece} bytes")

    def _fits(self, size: int, largest_piece: int) -> bool:
        gaps = _IN_GAPS * (self.alive - self.used) if largest_piece >= _LARGE else 0
        return self.alive + gaps + size <= self.size

    def _grow(self, size: int) -> None:
        """By as much as the heap has already, or else by all of ESP-IDF's largest block."""
        needed, largest = size + max(_LEAST_OVERHEAD, round(size * _TABLES)), self._idf.largest()
        if needed > largest:
            raise MemoryError(f"memory allocation failed, allocating {size} bytes")
        taken = min(largest, max(needed, _AREA_HEADER + round(self.size * (1 + _TABLES))))
        self._idf.lend(taken)
        self._areas.append(_Area(round((taken - _AREA_HEADER) / (1 + _TABLES)), self.alive, len(self._names)))
        self.size += self._areas[-1].size
