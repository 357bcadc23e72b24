"""Python's heap on an ESP32 without PSRAM: it holds code as well as data, and doubles out of ESP-IDF's heap."""

import gc
import weakref
from pathlib import Path
from types import ModuleType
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
# Loading a module makes garbage, which leaves gaps between the pieces that stay. Code that is loaded while
# `gc.threshold` makes the collector run often fills most of those gaps. Both figures are bytes in gaps for each byte of
# code, fitted to stock firmware.
_GAPS_AMONG_GARBAGE, _LEAST_GAPS = 0.9, 0.2
_FRAME_BYTES = 16_000  # buffers of this much in all are a display's, and lie above the code that started it
_ARCHIVE_READER = 1400  # an installed library keeps this code, which the simulator does not need


class _Code:
    """A module's share of the heap. It lies among the module's globals, so it goes with their last function."""

    def __init__(self, size: int, packed: bool) -> None:
        self.size, self.packed = size, packed


class _Area(NamedTuple):
    size: int
    used_before: int
    names_before: int


class GrowingHeap(Heap):
    """`used` counts the buffers, as in any heap. `alive` adds code, names and small objects."""

    def __init__(self, mcu: Mcu, idf: IdfHeap) -> None:
        super().__init__(mcu, _FIRST_AREA)
        self._idf = idf
        self._areas: list[_Area] = []
        self._code: weakref.WeakSet[_Code] = weakref.WeakSet()
        self._ever_loaded = {"__main__"}
        self._older = weakref.WeakSet(each for each in gc.get_objects() if type(each) is type)
        self._names: set[bytes] = set()
        self._name_bytes = self._object_bytes = 0
        self._threshold = -1
        self._below_frames = 0.0  # the bytes of code, small objects and gaps when the frames were allocated

    def gc_module(self) -> ModuleType:
        module = super().gc_module()
        vars(module)["threshold"] = self._gc_threshold
        return module

    def _gc_threshold(self, amount: int | None = None) -> int | None:
        if amount is None:
            return self._threshold
        self._threshold = amount
        return None

    @property
    def alive(self) -> int:
        code_bytes = sum(code.size for code in self._code)
        return _USED_AT_BOOT + self.used + code_bytes + self._name_bytes + self._object_bytes

    def load(self, name: str, file: Path, namespace: dict[str, Any] | None = None) -> None:
        try:
            size, names = footprint.of_module(file.read_text(encoding="utf-8"), name)
        except (SyntaxError, CompileError):  # The estimate accepts all that CPython does, and names the file in errors.
            size, _, names = code_heap.estimate(file.read_bytes(), str(file))
        size += _ARCHIVE_READER if name == "ledwire" else 0
        name_bytes = footprint.of_names(self._names | names)
        self._make_room(size + name_bytes - self._name_bytes, _LARGE)
        self._names |= names
        self._name_bytes = name_bytes
        self._ever_loaded.add(name)
        code = _Code(size, packed=self._threshold >= 0)
        (vars(self.modules[name]) if namespace is None else namespace)["__code__"] = code
        self._code.add(code)

    def take(self, size: int) -> int:
        self._make_room(size, size)
        if size >= _LARGE:
            self._below_frames = self.alive - self.used + self._gaps() if self.used >= _FRAME_BYTES else 0
        return super().take(size)

    def collect(self) -> None:
        """Also give the newest area back, once all that came after it is dead. Interned names never die."""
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
        """Return the free bytes. As on the firmware, the area that could be added counts as free."""
        return self.size - self.allocated() + self._idf.largest()

    def allocated(self) -> int:
        self._mcu.system.memory.sweep()
        return self.alive

    def _count_objects(self) -> None:
        """Add up the instances, without those of another board or from before a reset."""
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
        return self.alive + (self._gaps() if largest_piece >= _LARGE else 0) + size <= self.size

    def _gaps(self) -> float:
        """Estimate the free bytes that lie between pieces of code, where no large buffer fits.

        Start-up code leaves such gaps when it is unloaded, as names and the player's objects lie all among it.
        """
        packed, loose = (sum(code.size for code in self._code if code.packed == kind) for kind in (True, False))
        unloaded = self._below_frames - (self.alive - self.used) if self.used >= _FRAME_BYTES else 0
        return max(_LEAST_GAPS * (packed + loose), _GAPS_AMONG_GARBAGE * loose - packed, unloaded)

    def _grow(self, size: int) -> None:
        """Grow by as much as the heap has already, or else by all of ESP-IDF's largest block."""
        needed, largest = size + max(_LEAST_OVERHEAD, round(size * _TABLES)), self._idf.largest()
        if needed > largest:
            raise MemoryError(f"memory allocation failed, allocating {size} bytes")
        taken = min(largest, max(needed, _AREA_HEADER + round(self.size * (1 + _TABLES))))
        self._idf.lend(taken)
        self._areas.append(_Area(round((taken - _AREA_HEADER) / (1 + _TABLES)), self.alive, len(self._names)))
        self.size += self._areas[-1].size
