"""`rp2.asm_pio` and `rp2.asm_pio_encode`."""

from array import array
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ledwire_tools.sim.compiler import CONSTANTS

_PIN, _EXEC, _BLOCK, _NOBLOCK = 6, 8, 0x21, 0x01
_OPERANDS: dict[str, Any] = {
    **dict(pins=0, x=1, y=2, null=3, pindirs=4, pc=5, status=5, isr=6, osr=7, exec=_EXEC, gpio=0),
    **dict(not_x=1, x_dec=2, not_y=3, y_dec=4, x_not_y=5, pin=_PIN, not_osre=7),
    **dict(block=_BLOCK, noblock=_NOBLOCK, iffull=0x40, ifempty=0x40, clear=0x40),
    **dict(invert=lambda source: source | 8, reverse=lambda source: source | 16, rel=lambda index: index | 16),
}
_OPTIONS = {
    **dict(out_init=None, set_init=None, sideset_init=None, side_pindir=False, in_shiftdir=0, out_shiftdir=0),
    **dict(autopush=False, autopull=False, push_thresh=32, pull_thresh=32, fifo_join=0),
}


class PIOASMError(Exception):
    pass


@dataclass
class _Instruction:
    bits: int
    target: Any = None
    side_value: int | None = None
    wait: int = 0

    def side(self, value: int) -> "_Instruction":
        self.side_value = value
        return self

    def delay(self, cycles: int) -> "_Instruction":
        self.wait = cycles
        return self

    __getitem__ = delay

    def encode(self, labels: dict[Any, int], side_bits: int, optional: bool) -> int:
        """Return the 16-bit instruction. `side_bits` includes the enable bit of an optional side-set."""
        if self.target is not None and self.target not in labels:
            raise PIOASMError(f"unknown label {self.target}")
        if self.wait > 31 >> side_bits:
            raise PIOASMError("delay too large")
        word = self.bits | labels.get(self.target, 0) | self.wait << 8
        if self.side_value is not None:
            if self.side_value >> side_bits or not side_bits:
                raise PIOASMError("sideset too large" if side_bits else "no sideset")
            word |= optional << 12 | self.side_value << 13 - side_bits
        return word & 0xFFFF


class _Listing:
    """A program being assembled. Its public methods are what a PIO program can call."""

    def __init__(self) -> None:
        self._instructions: list[_Instruction] = []
        self._labels: dict[Any, int] = {}
        self._bottom = 0
        self._top: int | None = None

    def _scope(self) -> dict[str, Any]:
        return _OPERANDS | {name: getattr(self, name) for name in dir(self) if not name.startswith("_")}

    def wrap_target(self) -> None:
        self._bottom = len(self._instructions)

    def wrap(self) -> None:
        assert self._instructions
        self._top = len(self._instructions) - 1

    def label(self, name: Any) -> None:
        if name in self._labels:
            raise PIOASMError(f"duplicate label {name}")
        self._labels[name] = len(self._instructions)

    def word(self, instr: int, label: Any = None) -> _Instruction:
        self._instructions.append(_Instruction(instr, label))
        return self._instructions[-1]

    def nop(self) -> _Instruction:
        return self.mov(2, 2)

    def jmp(self, cond: Any, label: Any = None) -> _Instruction:
        return self.word(0, cond) if label is None else self.word(cond << 5, label)

    def wait(self, polarity: int, src: Any, index: int) -> _Instruction:
        return self.word(0x2000 | polarity << 7 | (0 if src == 0 else 1 if src == _PIN else 2) << 5 | index)

    def in_(self, src: int, data: int) -> _Instruction:
        return self._shift(0x4000 | src << 5, data)

    def out(self, dest: int, data: int) -> _Instruction:
        return self._shift(0x6000 | (7 if dest == _EXEC else dest) << 5, data)

    def push(self, value: int = 0, value2: int = 0) -> _Instruction:
        return self._fifo(0x8000, value | value2)

    def pull(self, value: int = 0, value2: int = 0) -> _Instruction:
        return self._fifo(0x8080, value | value2)

    def mov(self, dest: int, src: int) -> _Instruction:
        return self.word(0xA000 | (4 if dest == _EXEC else dest) << 5 | src)

    def irq(self, mod: int, index: int | None = None) -> _Instruction:
        return self.word(0xC000 | (mod if index is None else mod & 0x60 | index))

    def set(self, dest: int, data: int) -> _Instruction:
        return self.word(0xE000 | dest << 5 | data)

    def _shift(self, bits: int, count: int) -> _Instruction:
        if not 1 <= count <= 32:
            raise PIOASMError(f"invalid bit count {count}")
        return self.word(bits | count % 32)

    def _fifo(self, bits: int, flags: int) -> _Instruction:
        return self.word(bits | (flags if flags & _NOBLOCK else flags | _BLOCK) & 0x60)


def _assemble(function: Any, options: dict[str, Any], blocks: int) -> list[Any]:
    # As on the board, the function sees the assembler's names in place of its module's, except for const().
    scope = function.__globals__
    hidden = dict(scope)
    kept = {name: scope[name] for name in ("__builtins__", *scope.get(CONSTANTS, ())) if name in scope}
    try:
        for _ in range(2):  # The firmware also runs the function twice.
            listing = _Listing()
            scope.clear()
            scope.update(listing._scope() | kept)
            function()
    finally:
        scope.clear()
        scope.update(hidden)

    side_pins = options["sideset_init"]
    side_bits = 0 if side_pins is None else 1 if isinstance(side_pins, int) else len(side_pins)
    optional = side_bits > 0 and any(instruction.side_value is None for instruction in listing._instructions)
    code = array("H", [each.encode(listing._labels, side_bits + optional, optional) for each in listing._instructions])
    top = max(len(code) - 1, 0) if listing._top is None else listing._top
    execctrl = optional << 30 | options["side_pindir"] << 29 | top << 12 | listing._bottom << 7
    shiftctrl = options["fifo_join"] << 30 | options["pull_thresh"] % 32 << 25 | options["push_thresh"] % 32 << 20
    for bit, name in enumerate(("autopush", "autopull", "in_shiftdir", "out_shiftdir"), 16):
        shiftctrl |= options[name] << bit
    return [code, *[-1] * blocks, execctrl, shiftctrl, options["out_init"], options["set_init"], side_pins]


def asm_pio_encode(instr: str, sideset_count: int, sideset_opt: bool = False) -> int:
    listing = _Listing()
    exec(instr, listing._scope() | {"jmp": None})
    if len(listing._instructions) != 1:
        raise PIOASMError("expecting exactly 1 instruction")
    return listing._instructions[0].encode({}, sideset_count, bool(sideset_opt))


def offset_fields(version: tuple[int, int, int]) -> int:
    """Return how many load offsets follow the code in a program's list."""
    return 3 if version >= (1, 26) else 2


def names(version: tuple[int, int, int]) -> dict[str, Any]:
    def asm_pio(**options: Any) -> Callable[[Any], list[Any]]:
        for name in options:
            if name not in _OPTIONS or name == "side_pindir" and version < (1, 25):
                raise TypeError(f"unexpected keyword argument '{name}'")
        return lambda function: _assemble(function, _OPTIONS | options, offset_fields(version))

    return {"asm_pio": asm_pio, "asm_pio_encode": asm_pio_encode, "PIOASMError": PIOASMError}
