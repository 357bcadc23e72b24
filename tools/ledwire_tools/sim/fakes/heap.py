"""A heap of limited size. It counts `bytearray` and `array`, which are nearly all of a driver's memory."""

import array as host_array
import gc
import io
from collections.abc import Callable
from operator import index
from pathlib import Path
from types import ModuleType
from typing import Any

from ledwire_tools.sim.fakes import module
from ledwire_tools.sim.fakes.resizing import swap_storage
from ledwire_tools.sim.mcu import Mcu

_BLOCK = 16
_TYPECODES = {"l": "i", "L": "I"}  # A long has 32 bits on the board.


class Heap:
    def __init__(self, mcu: Mcu, size: int) -> None:
        self.size = size
        self.used = 0
        self.modules: dict[str, Any] = {}  # This is the board's sys.modules.
        self._mcu = mcu

    def load(self, name: str, file: Path, namespace: dict[str, Any] | None = None) -> None:
        """Account for a module that is about to run. A script is not in `modules`, so it passes its `namespace`."""

    def collect(self) -> None:
        gc.collect()
        self._mcu.system.memory.sweep()
        self._mcu.collect()

    def free(self) -> int:
        self._mcu.system.memory.sweep()
        return self.size - self.used

    def allocated(self) -> int:
        return self.size - self.free()

    def take(self, size: int) -> int:
        blocks = -(-size // _BLOCK) * _BLOCK
        if self.used + blocks > self.size:
            self.collect()
            if self.used + blocks > self.size:
                raise MemoryError(f"memory allocation failed, allocating {size} bytes")
        self.used += blocks
        return blocks

    def bytearray_class(self) -> type:
        return _AcceptsBaseInstances("bytearray", (_Bytearray,), {"_heap": self, "_base": bytearray})

    def array_module(self) -> ModuleType:
        return module(
            "array", array=_AcceptsBaseInstances("array", (_Array,), {"_heap": self, "_base": host_array.array})
        )

    def io_module(self) -> ModuleType:
        stream = _AcceptsBaseInstances("BytesIO", (_BytesIO,), {"_heap": self, "_base": io.BytesIO})
        return module("io", **{name: getattr(io, name) for name in io.__all__} | {"BytesIO": stream})

    def gc_module(self) -> ModuleType:
        return module(
            "gc",
            collect=self.collect,
            mem_free=self.free,
            mem_alloc=self.allocated,
            enable=lambda: None,
            disable=lambda: None,
            isenabled=lambda: True,
            threshold=lambda amount=None: -1 if amount is None else None,
        )


class _AcceptsBaseInstances(type):
    """A metaclass that lets `isinstance` in board code accept the plain buffers that a test makes."""

    _base: type

    def __instancecheck__(cls, instance: Any) -> bool:
        return isinstance(instance, cls._base)


class _Counted:
    _heap: Heap
    _taken = 0

    def __del__(self) -> None:
        self._heap.used -= self._taken


class _BytesIO(io.BytesIO):
    """As on the firmware, a number sets that many bytes aside, and `close` frees them at once."""

    _heap: Heap
    _taken = 0

    def __init__(self, source: Any = b"") -> None:
        if isinstance(source, int):
            self._taken, source = self._heap.take(source), b""
        super().__init__(source)

    def close(self) -> None:
        self._heap.used -= self._taken
        self._taken = 0
        super().close()


class _Bytearray(_Counted, bytearray):
    def __init__(self, source: Any = 0, *encoding: str) -> None:
        if isinstance(source, int):
            self._taken = self._heap.take(source)
            super().__init__(source)
            return
        source = getattr(source, "_sim_buffer", source)
        try:
            memoryview(source)
        except TypeError:
            source = source.encode() if isinstance(source, str) else [value & 0xFF for value in source]
        super().__init__(source)
        self._taken = self._heap.take(len(self))

    def __setitem__(self, position: Any, value: Any) -> None:
        try:
            bytearray.__setitem__(self, position, value & 0xFF if isinstance(value, int) else value)
        except BufferError:
            self._resize(bytearray.__setitem__, position, value)

    def __iadd__(self, more: Any) -> "_Bytearray":  # type: ignore[misc]
        self.extend(more)
        return self

    def extend(self, more: Any, /) -> None:
        self._resize(bytearray.extend, more.encode() if isinstance(more, str) else more)

    def append(self, value: Any, /) -> None:
        self._resize(bytearray.append, index(value) & 0xFF)

    def _resize(self, change: Callable[..., None], *arguments: Any) -> None:
        """Change the length. An existing memoryview keeps the old bytes, as when the firmware has moved the buffer."""
        try:
            change(self, *arguments)
        except BufferError:
            if self._heap._mcu.system.memory.has_address(self):  # DMA or a pointer may still refer to it.
                raise
            other = bytearray(self)
            change(other, *arguments)
            swap_storage(self, other)
            vars(self).setdefault("_outgrown", []).append(other)
        if len(self) > self._taken:
            self._taken += self._heap.take(len(self) - self._taken)


class _Array(_Counted, host_array.array):
    def __new__(cls, typecode: str, source: Any = ()) -> "_Array":
        self = super().__new__(cls, _TYPECODES.get(typecode, typecode))
        if isinstance(source, bytes | bytearray):
            self.frombytes(source[: len(source) // self.itemsize * self.itemsize])
        else:
            values = list(source)
            try:
                self.fromlist(values)
            except OverflowError:
                self.fromlist([self._truncated(value) for value in values])
        self._taken = self._heap.take(len(self) * self.itemsize)
        return self

    def __setitem__(self, position: Any, value: Any) -> None:
        try:
            host_array.array.__setitem__(self, position, value)
        except OverflowError:
            host_array.array.__setitem__(self, position, self._truncated(value))

    def append(self, value: Any) -> None:
        super().append(value if self.typecode in "fd" else self._truncated(value))

    def _truncated(self, value: int) -> int:
        span = 1 << 8 * self.itemsize
        lowest = -span // 2 if self.typecode.islower() else 0
        return (index(value) - lowest) % span + lowest
