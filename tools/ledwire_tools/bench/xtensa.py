"""Runs a viper function, as mpy-cross compiles it for the ESP32, and counts its instructions.

It knows the few instructions that MicroPython's emitter writes, and the firmware calls that a kernel makes. Their own
instructions are not counted. Any access outside the arguments' buffers raises.
"""

import ast
import io
from collections.abc import Callable
from functools import cache
from itertools import count
from operator import add, and_, eq, ge, lt, mul, ne, or_, sub, xor
from typing import Any

from ledwire_tools import paths
from ledwire_tools.build import compile_mpy

_WORD, _SIGN = 0xFFFFFFFF, 1 << 31
_REGION = 20  # An address is a buffer's number, followed by an offset of this many bits.
# These are indexes into the firmware's table of functions.
_FROM_OBJECT, _TO_OBJECT, _SWAP_GLOBALS, _SUBSCRIPT, _FLOOR_DIVIDE = 3, 4, 5, 15, 46
_CALLS = 50
_VIPER = 2  # An .mpy file marks viper code with this.
_ARITHMETIC: dict[int, Callable[[int, int], int]] = {  # The key holds the fields op2 and op1.
    **{0x10: and_, 0x20: or_, 0x30: xor, 0x80: add, 0xC0: sub, 0x82: mul},
    **{0x90: lambda s, t: 2 * s + t, 0xA0: lambda s, t: 4 * s + t, 0x60: lambda _, t: -t},
}
# Each value is (size, whether it is a store).
_ACCESSES = {0: (1, False), 1: (2, False), 2: (4, False), 4: (1, True), 5: (2, True), 6: (4, True)}
_BRANCHES = {1: (eq, 0), 9: (ne, 0), 2: (lt, _SIGN), 10: (ge, _SIGN), 3: (lt, 0), 11: (ge, 0)}


def _signed(value: int, bits: int) -> int:
    return (value ^ 1 << bits - 1) - (1 << bits - 1)


def _number(mpy: io.BytesIO) -> int:
    number = 0
    while (byte := mpy.read(1)[0]) & 0x80:
        number = number + (byte & 0x7F) << 7
    return number + byte


@cache
def machine_code(module: str, name: str) -> bytes:
    """Return a viper function's code. It is compiled alone, as an .mpy file keeps no names for its functions."""
    body = ast.parse((paths.LIB / module).read_text(encoding="utf-8")).body
    kept = [node for node in body if isinstance(node, ast.Assign) or getattr(node, "name", "") == name]
    mpy = io.BytesIO(compile_mpy("\n".join(map(ast.unparse, kept)), module, "xtensawin")[4:])
    names, constants = _number(mpy), _number(mpy)
    for _ in range(names):
        length, built_in = divmod(_number(mpy), 2)
        mpy.read(0 if built_in else length + 1)
    if mpy.read(constants).strip(b"\0"):  # A constant of kind 0 is the firmware's table.
        raise ValueError(f"{name} has constants that are objects")
    mpy.read(_number(mpy) >> 3)  # This skips the module's own bytecode.
    children, header = _number(mpy), _number(mpy)
    if children != 1 or header & 3 != _VIPER:
        raise ValueError(f"{module} has no viper function {name}")
    return mpy.read(header >> 3)


class XtensaFunction:
    """Call it with ints, buffers and lists of buffers. `instructions` adds up over calls."""

    def __init__(self, module: str, name: str) -> None:
        self._code = machine_code(module, name)
        self.instructions = 0

    def __call__(self, *arguments: Any) -> None:
        self._objects = list(arguments)  # The machine code knows an object by its index here.
        # Nothing lies at address 0, and the second buffer is the stack.
        self._buffers = [memoryview(b""), memoryview(bytearray(1024))]
        calls = self._words(*range(_CALLS))
        context = self._words(0, 0, 0, self._words(calls))
        registers = [0, 1 << _REGION | 1024, self._words(0, context), len(arguments), 0]
        self._run([*registers, self._words(*range(len(arguments))), *[0] * 10])

    def _place(self, buffer: Any) -> int:
        self._buffers.append(memoryview(buffer).cast("B"))
        return len(self._buffers) - 1 << _REGION

    def _words(self, *words: int) -> int:
        return self._place(b"".join(word.to_bytes(4, "little") for word in words))

    def _firmware(self, call: int, first: int, second: int) -> int:
        if call == _FROM_OBJECT:
            value = self._objects[first]
            return value & _WORD if isinstance(value, int) else self._place(value)
        if call in (_TO_OBJECT, _SUBSCRIPT):
            self._objects.append(first if call == _TO_OBJECT else self._objects[first][self._objects[second]])
            return len(self._objects) - 1
        if call == _FLOOR_DIVIDE:
            return _signed(first, 32) // _signed(second, 32) & _WORD
        if call == _SWAP_GLOBALS:
            return 0
        raise NotImplementedError(f"call {call} of the firmware's table")

    def _access(self, a: list[int], t: int, address: int, size: int, store: bool) -> None:
        buffer, at = self._buffers[address >> _REGION], address & (1 << _REGION) - 1
        if at % size or at + size > len(buffer):
            raise IndexError(f"{size} bytes at {at} of a buffer of {len(buffer)}")
        if store:
            buffer[at : at + size] = a[t].to_bytes(4, "little")[:size]
        else:
            a[t] = int.from_bytes(buffer[at : at + size], "little")

    def _run(self, a: list[int]) -> None:
        """Interpret the code with the registers `a`. Fields are named as in the Xtensa ISA's manual."""
        code, following, sar = self._code, 0, 0
        for done in count(1):
            pc = following
            word = int.from_bytes(code[pc : pc + 3], "little")
            op0, t, s, r, high = word & 15, word >> 4 & 15, word >> 8 & 15, word >> 12 & 15, word >> 16
            following = pc + (2 if op0 >= 8 else 3)
            if op0 in (8, 9):  # l32i.n, s32i.n
                self._access(a, t, a[s] + 4 * r, 4, op0 == 9)
            elif op0 == 10:  # add.n
                a[r] = a[s] + a[t] & _WORD
            elif op0 == 12 and t < 8:  # movi.n
                a[s] = (t << 4 | r) - 128 * (t >= 6) & _WORD
            elif op0 == 13 and r == 0:  # mov.n
                a[t] = a[s]
            elif word & 0xFFFF == 0xF01D:  # retw.n
                self.instructions += done
                return
            elif op0 == 2 and r in _ACCESSES:
                size, store = _ACCESSES[r]
                self._access(a, t, a[s] + size * high & _WORD, size, store)
            elif op0 == 2 and r in (10, 12):  # movi, addi
                a[t] = (_signed(s << 8 | high, 12) if r == 10 else a[s] + _signed(high, 8)) & _WORD
            elif op0 == 0 and high in _ARITHMETIC:
                a[r] = _ARITHMETIC[high](a[s], a[t]) & _WORD
            elif op0 == 0 and high == 0x40 and r < 2:  # ssr, ssl
                sar = 32 - (a[s] & 31) if r else a[s] & 31
            elif op0 == 0 and high in (0x91, 0xA1, 0xB1):  # srl, sll, sra
                a[r] = (a[t] if high == 0x91 else a[s] << 32 if high == 0xA1 else _signed(a[t], 32)) >> sar & _WORD
            elif word & 0xFFF0FF == 0xE0:  # callx8
                a[10] = self._firmware(a[s], a[10], a[11])
            elif op0 == 1:  # l32r
                at = (pc + 3 & ~3) + 4 * ((word >> 8) - 0x10000)
                a[t] = int.from_bytes(code[at : at + 4], "little")
            elif word & 0x3F == 0x06:  # j
                following = pc + 4 + _signed(word >> 6, 18)
            elif word & 0xBF == 0x16:  # beqz, bnez
                following = pc + 4 + _signed(word >> 12, 12) if bool(a[s]) == bool(word & 0x40) else following
            elif word & 0xFF == 0x36:  # entry
                a[s] -= 8 * (word >> 12)
            elif op0 == 7 and r in _BRANCHES:
                holds, sign = _BRANCHES[r]
                following = pc + 4 + _signed(high, 8) if holds(a[s] ^ sign, a[t] ^ sign) else following
            else:
                raise NotImplementedError(f"the instruction {word:06x} at {pc}")
