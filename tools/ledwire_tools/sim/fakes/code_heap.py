"""A heap that also counts the code, constants and names of what has been imported. It does not fragment."""

import ast
import weakref
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from ledwire_tools import paths
from ledwire_tools.sim.esp32 import footprint
from ledwire_tools.sim.fakes.heap import Heap
from ledwire_tools.sim.mcu import Mcu

# These costs are a least-squares fit to `footprint.of_module` over the library. That function compiles each module,
# which would slow a start.
_PER_MODULE, _PER_NODE, _PER_DEFINITION = 100, 3.0, 35
# The compiler holds a constant more than once. A Pico W imports one of 70 kB from source, but none of 100 kB.
_WHILE_COMPILING = 2.4
_LONGEST_NAME = 10  # A longer string is an object of its own, and is not interned.
# At the prompt of firmware 1.25.0 a Pico has 237 kB free, and a Pico W this much less.
_RADIO_FIRMWARE_BYTES = 35_600
_PICO_BYTES = 237_200


class _Footprint(NamedTuple):
    size: int
    longest_constant: int
    names: frozenset[bytes]


@lru_cache(maxsize=512)
def estimate(source: bytes, filename: str) -> _Footprint:
    size, lengths, names, docstrings = float(_PER_MODULE), [0], set(), set()
    for node in ast.walk(ast.parse(source, filename)):
        size += _PER_NODE * isinstance(node, ast.expr | ast.stmt)
        match node:
            case ast.Expr(ast.Constant() as docstring):
                docstrings.add(docstring)
            case ast.Constant(str(text) | bytes(text)) if len(text) > _LONGEST_NAME and node not in docstrings:
                lengths.append(len(text.encode(errors="replace") if isinstance(text, str) else text))
            case ast.FunctionDef(name) | ast.AsyncFunctionDef(name) | ast.ClassDef(name):
                size += _PER_DEFINITION
                names.add(name.encode())
            case ast.Attribute(attr=name) | ast.arg(name):
                names.add(name.encode())
    return _Footprint(round(size) + sum(lengths), max(lengths), frozenset(names))


class _Code:
    """A token among a module's globals. Its bytes are given back when the last function of the module is freed."""


class CodeHeap(Heap):
    def __init__(self, mcu: Mcu, size: int | None) -> None:
        super().__init__(mcu, size or (_PICO_BYTES if mcu.name == "rp2040" else mcu.heap_bytes))
        self._names: frozenset[bytes] = frozenset()
        self._radio_bytes = _RADIO_FIRMWARE_BYTES if mcu.platform == "rp2" else 0

    def reserve_for_radio(self) -> None:
        """Shrink the heap, once the board is known to have firmware with Wi-Fi."""
        self.size -= self._radio_bytes
        self._radio_bytes = 0

    def load(self, name: str, file: Path, namespace: dict[str, Any] | None = None) -> None:
        size, longest_constant, names = estimate(file.read_bytes(), str(file))
        # The library is installed compiled, so only other files need the compiler.
        if not file.is_relative_to(paths.LIB):
            self._give_back(self.take(round(_WHILE_COMPILING * longest_constant)))
        if file.is_relative_to(paths.LIB / "ledwire/plan"):  # The PC makes the plans for an installed library.
            return
        code = _Code()
        weakref.finalize(code, self._give_back, self.take(size))
        (vars(self.modules[name]) if namespace is None else namespace)["__code__"] = code
        self.take(footprint.of_names(self._names | names) - footprint.of_names(self._names))  # A name is never freed.
        self._names |= names

    def _give_back(self, size: int) -> None:
        self.used -= size
