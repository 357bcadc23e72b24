"""Estimates what code and objects take of MicroPython's heap on a 32-bit board, as fitted to stock ESP32 firmware."""

import ast
from collections.abc import Collection
from functools import lru_cache
from types import FunctionType, ModuleType
from typing import NamedTuple

from ledwire_tools.build import compile_module, read_mpy

_BLOCK, _WORD = 16, 4
# These are a least-squares fit to what gc.mem_alloc() gains as each of the library's modules is imported.
_PER_MODULE, _PER_MPY_BYTE, _PER_DEFINITION, _PER_CONSTANT = 95, 1.17, 48, 25
_NEW_NAMES = 0.95  # the share that the firmware does not know already
_PER_LETTER = 1.18
_FIRST_POOL, _POOL_ENTRY = 20, 7
_MACHINE_CODE = {"micropython.viper", "micropython.native"}
_SMALL_INTS = range(-1 << 30, 1 << 30)


class Module(NamedTuple):
    size: int  # of its bytecode, constants, functions, classes and globals
    names: frozenset[bytes]  # interned, so they outlive it


@lru_cache(maxsize=512)
def of_module(source: str, name: str) -> Module:
    """Estimate a module loaded from an .mpy file. Machine code lies in instruction RAM, and is left out."""
    tree = ast.parse(source)
    definitions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    for node in definitions:
        if _MACHINE_CODE.intersection(map(ast.unparse, node.decorator_list)):
            node.decorator_list, node.body = [], [ast.Pass()]
    names, _, constants, code = read_mpy(compile_module(ast.unparse(tree), name, "xtensawin"))
    size = _PER_MODULE + _PER_MPY_BYTE * len(code) + _PER_DEFINITION * len(definitions)
    return Module(round(size + _PER_CONSTANT * constants), names)


def of_names(names: Collection[bytes]) -> int:
    """Estimate the names' text and the pools that list them. Each pool is twice as long as the one before."""
    places, pool = 0, _FIRST_POOL
    while places < _NEW_NAMES * len(names):
        places, pool = places + pool, 2 * pool
    return _POOL_ENTRY * places + round(_PER_LETTER * sum(len(name) + 1 for name in names))


def of_objects(instances: Collection[object]) -> int:
    """Estimate these instances and the plain data that they hold, without the contents of `bytearray` and `array`."""
    waiting: list[object] = [getattr(each, "__dict__", ()) for each in instances]
    sizes = dict.fromkeys(map(id, instances), 0)  # an instance is no more than its dict
    while waiting:
        if id(value := waiting.pop()) not in sizes:
            sizes[id(value)] = _size(value)
            if isinstance(value, dict | list | tuple | set):
                waiting += value.values() if isinstance(value, dict) else value
    return sum(-(-size // _BLOCK) * _BLOCK for size in sizes.values())


def _size(value: object) -> int:
    match value:
        case dict():
            return _BLOCK + 9 * len(value)  # a key and a value, in a table that is nearly full
        case list() | set():
            return _BLOCK + _WORD * max(4, len(value))
        case tuple():
            return _WORD * (2 + len(value))
        case bytes():
            return _BLOCK + len(value)
        case int():
            return 0 if value in _SMALL_INTS else 2 * _BLOCK
        case str() | FunctionType() | type() | ModuleType() | None:
            return 0  # they count with the code
    return _BLOCK
