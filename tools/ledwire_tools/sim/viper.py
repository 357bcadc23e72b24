"""Viper under CPython: casts, pointers, and arithmetic that wraps at 32 bits.

Types are worked out only as far as wrapping needs. Whether the real compiler accepts the code is for mpy-cross to say.
"""

import ast
from collections.abc import Callable
from functools import cached_property
from typing import Any

from ledwire_tools.sim.costs import is_charge
from ledwire_tools.sim.fakes.machine import load, store
from ledwire_tools.sim.mcu import Mcu
from ledwire_tools.sim.memory import BusError, byte_view

_WORD, _SIGN = 0xFFFFFFFF, 0x80000000
_POINTER_SIZES = {"ptr": 1, "ptr8": 1, "ptr16": 2, "ptr32": 4}
_NUMBERS = ("int", "uint")
_CASTS = (*_NUMBERS, *_POINTER_SIZES)
_LOOP, _CHARGE_TURNS = "__viper_loop__", "__viper_charge_turns__"
_SIMPLE_NODES = (
    *(ast.Assign, ast.AugAssign, ast.If),
    *(ast.BinOp, ast.BoolOp, ast.Compare, ast.Constant, ast.IfExp, ast.Name, ast.Subscript, ast.UnaryOp),
)
_MAX_CACHED_POINTERS = 1 << 14
_CAN_OVERFLOW = (ast.Add, ast.Sub, ast.Mult, ast.LShift)
_KEEP_LOW_BITS = (*_CAN_OVERFLOW, ast.BitAnd, ast.BitOr, ast.BitXor)  # The operands of these need not be wrapped first.


class _Pointer:
    """A viper pointer. An access within its buffer goes straight to `items`, and any other goes by address."""

    def __init__(self, mcu: Mcu, size: int, target: Any) -> None:
        self._mcu, self._size, self._mask = mcu, size, (1 << 8 * size) - 1
        target = getattr(target, "_target", target) if isinstance(target, _Pointer) else target
        self._target: Any = target
        self.items: Any = ()
        if isinstance(target, int):
            self.address = target & _WORD
            region = mcu.system.memory.find(target)
            view = region.view[target - region.start :] if region and not region.freed else None
        else:
            view = None if hasattr(target, "_sim_address") else byte_view(target)
        if view is not None and (size == 1 or not isinstance(target, int | memoryview) or self.address % size == 0):
            self.items = view[: len(view) // size * size].cast({1: "B", 2: "H", 4: "i"}[size])  # type: ignore[call-overload]

    @cached_property
    def address(self) -> int:
        return self._mcu.system.memory.address_of(self._target)

    def __bool__(self) -> bool:
        return self.address != 0

    def __getitem__(self, position: int) -> int:
        if 0 <= position < len(self.items):
            return self.items[position]
        return (load(self._mcu, self._item_address(position), self._size) ^ _SIGN) - _SIGN

    def __setitem__(self, position: int, value: int) -> None:
        if 0 <= position < len(self.items):
            self.items[position] = (value & self._mask ^ _SIGN) - _SIGN
        else:
            store(self._mcu, self._item_address(position), self._size, value)

    def _item_address(self, position: int) -> int:
        address = self.address + position * self._size & _WORD
        if address % self._size:
            raise BusError(f"ptr{8 * self._size} access at {address:#010x} is not aligned")
        return address


def _pointer_cast(mcu: Mcu, size: int) -> Callable[[Any], _Pointer]:
    """Return a cast such as `ptr8`. It caches pointers made from numbers, as inner loops cast on every turn."""
    known = mcu.system.memory.new_cache()

    def cast(target: Any) -> _Pointer:
        if type(target) is not int:
            return _Pointer(mcu, size, target)
        if (pointer := known.get(target)) is None:
            if len(known) > _MAX_CACHED_POINTERS:
                known.clear()
            pointer = known[target] = _Pointer(mcu, size, target)
        return pointer

    return cast


def runtime(mcu: Mcu) -> dict[str, Any]:
    """Return the built-in names that rewritten functions use."""

    def uint(value: Any) -> int:
        if isinstance(value, int):
            return value & _WORD
        return value.address if isinstance(value, _Pointer) else mcu.system.memory.address_of(value)

    names: dict[str, Any] = {name: _pointer_cast(mcu, size) for name, size in _POINTER_SIZES.items()}
    names |= {"uint": uint, "int": lambda value: (uint(value) ^ _SIGN) - _SIGN}
    timing = {_LOOP: mcu.system.clock.viper_loop, _CHARGE_TURNS: mcu.system.clock.charge_turns}
    return {f"__viper_{name}__": cast for name, cast in names.items()} | timing


def call(name: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(name, ast.Load()), list(arguments), [])


def _from_template(template: str, like: ast.AST, **parts: ast.expr) -> list[Any]:
    """Parse `template` into statements on the line of `like`, with `parts` in place of the names that they have."""

    class Filler(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.AST:
            return parts.get(node.id, node)

    tree = ast.parse(template)
    for node in ast.walk(tree):
        ast.copy_location(node, like)
    return Filler().visit(tree).body


def _wrapped(node: ast.expr, kind: str) -> ast.expr:
    """Return an expression that wraps `node` to 32 bits, as an "int" or a "uint"."""
    signed = f"__n if -{_SIGN} <= (__n := VALUE) < {_SIGN} else (__n & {_WORD} ^ {_SIGN}) - {_SIGN}"
    return _from_template(signed if kind == "int" else f"VALUE & {_WORD}", node, VALUE=node)[0].value


def _unpacked(pointer: str, like: ast.AST) -> list[ast.stmt]:
    """Return code that keeps a pointer's items and their count in locals, so that most accesses need no call."""
    return _from_template(f"__items_{pointer}__ = {pointer}.items; __count_{pointer}__ = len({pointer}.items)", like)


def _in_range(pointer: str, index: ast.expr) -> tuple[str, str]:
    """Return code that tests whether INDEX is among a pointer's items, and code for its value after the test."""
    if isinstance(index, ast.Constant):
        return f"{index.value!r} < __count_{pointer}__", repr(index.value)
    return f"0 <= (__n := INDEX) < __count_{pointer}__", "__n"


class _Rewriter(ast.NodeTransformer):
    def __init__(self, kinds: dict[str, str], returns: str) -> None:
        self._kinds, self._returns = kinds, returns

    def kind(self, node: ast.AST) -> str:
        """Return the expression's viper type: the name of a cast, or "object"."""
        match node:
            case ast.Name(name):
                return self._kinds.get(name, "object")
            case ast.Constant(int(value)):
                return "int" if value < 1 << 30 else "object"
            case ast.Call(ast.Name(name)) if name in _CASTS:
                return name
            case ast.Subscript(pointer):
                return "int" if self.kind(pointer) in _POINTER_SIZES else "object"
            case ast.BinOp(left, _, right):
                # MicroPython's parser folds this into one constant.
                if isinstance(left, ast.Constant) and isinstance(right, ast.Constant):
                    return self.kind(ast.Constant(eval(ast.unparse(node))))
                return self.kind(left)
            case ast.UnaryOp(_, operand) | ast.IfExp(_, operand):
                return self.kind(operand)
        return "object"

    def _unwrapped(self, node: ast.expr) -> tuple[ast.expr, bool]:
        """Return the rewritten expression, which is right in its low 32 bits, and whether it still needs wrapping."""
        kind = self.kind(node)
        match node:
            case ast.Call(ast.Name("int" | "uint"), [value]) if self.kind(value) in _NUMBERS:
                other = self.kind(value)
                value, needs_wrap = self._unwrapped(value)
                return value, needs_wrap or other != kind
            case ast.Call(ast.Name("int" | "uint"), [ast.Name(name)]) if self._kinds.get(name) in _POINTER_SIZES:
                return _from_template(f"{name}.address", node)[0].value, kind == "int"
            case ast.BinOp(left, operator, right) if kind in _NUMBERS:
                mixed = self.kind(right) != kind and not (kind == "uint" and isinstance(right, ast.Constant))
                if not isinstance(operator, _KEEP_LOW_BITS):
                    self.generic_visit(node)
                    return node, mixed and not isinstance(operator, ast.RShift)
                node.left, needs_wrap = self._unwrapped(left)
                shifts = isinstance(operator, ast.LShift)
                node.right, right_needs_wrap = (self.visit(right), False) if shifts else self._unwrapped(right)
                if isinstance(operator, ast.BitAnd) and isinstance(right, ast.Constant) and self.kind(right) == "int":
                    return node, False
                return node, needs_wrap or right_needs_wrap or mixed or isinstance(operator, _CAN_OVERFLOW)
        return self.visit(node), False

    def _pointer_in(self, node: ast.AST) -> str | None:
        match node:
            case ast.Subscript(ast.Name(name)) if self._kinds.get(name) in _POINTER_SIZES:
                return name
        return None

    def visit_BinOp(self, node: ast.BinOp | ast.Call) -> ast.AST:
        kind = self.kind(node)
        if kind not in _NUMBERS:
            return self.generic_visit(node)
        value, needs_wrap = self._unwrapped(node)
        return _wrapped(value, kind) if needs_wrap else value

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        if not (name := self._pointer_in(node)) or not isinstance(node.ctx, ast.Load):
            return self.generic_visit(node)
        test, place = _in_range(name, node.slice)
        template = f"__items_{name}__[{place}] if {test} else {name}[{place}]"
        return _from_template(template, node, INDEX=self._unwrapped(node.slice)[0])[0].value

    def _store(self, name: str, index: ast.expr, value: ast.expr) -> list[ast.stmt]:
        bits = 8 * _POINTER_SIZES[self._kinds[name]]
        item = f"__v & {(1 << bits) - 1}" if bits < 32 else f"(__v & {_WORD} ^ {_SIGN}) - {_SIGN}"
        test, place = _in_range(name, index)
        template = f"""
__v = VALUE
if {test}: __items_{name}__[{place}] = {item}
else: {name}[{place}] = __v
"""
        return _from_template(template, index, VALUE=self._unwrapped(value)[0], INDEX=self._unwrapped(index)[0])

    def visit_Call(self, node: ast.Call) -> ast.AST:
        match node:
            case ast.Call(ast.Name("int" | "uint"), [value]) if self.kind(value) in _NUMBERS:
                return self.visit_BinOp(node)
            case ast.Call(ast.Name("int" | "uint"), [ast.Name() as value]) if self.kind(value) in _POINTER_SIZES:
                return self.visit_BinOp(node)
        self.generic_visit(node)
        if isinstance(node.func, ast.Name) and node.func.id in _CASTS:
            node.func.id = f"__viper_{node.func.id}__"
        return node

    def visit_Assign(self, node: ast.Assign | ast.AnnAssign) -> list[ast.stmt]:
        targets = node.targets if isinstance(node, ast.Assign) else [node.target]
        if not node.value:
            return [node]
        if isinstance(first := targets[0], ast.Subscript) and len(targets) == 1 and (name := self._pointer_in(first)):
            return self._store(name, first.slice, node.value)
        names = [target.id for target in targets if isinstance(target, ast.Name)]
        for name in names:
            self._kinds.setdefault(name, self.kind(node.value))
        self.generic_visit(node)
        return [
            node,
            *(line for name in names if self._kinds[name] in _POINTER_SIZES for line in _unpacked(name, node)),
        ]

    visit_AnnAssign = visit_Assign

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        if not isinstance(node.target, ast.Name) or self.kind(node.target) == "object":
            return self.generic_visit(node)
        value = ast.copy_location(ast.BinOp(ast.Name(node.target.id, ast.Load()), node.op, node.value), node)
        return ast.copy_location(ast.Assign([node.target], self.visit(value)), node)

    def visit_Return(self, node: ast.Return) -> ast.AST:
        self.generic_visit(node)
        if node.value and self._returns in _CASTS:
            node.value = call("__viper_int__" if self._returns == "int" else "__viper_uint__", node.value)
        return node

    def visit_While(self, node: ast.While | ast.For) -> ast.AST:
        match node:
            case ast.For(ast.Name(name), ast.Call(ast.Name("range"))):
                self._kinds.setdefault(name, "int")
                if is_charge(node.body[0]) and node.body[1:] and (pointers := self._only_pointers_in(node.body[1:])):
                    return self._charge_as_a_whole(node, pointers)
        self.generic_visit(node)
        if not is_charge(node.body[0]):
            node.body.insert(0, ast.copy_location(ast.Expr(call(_LOOP)), node))
        return node

    visit_For = visit_While

    def _only_pointers_in(self, body: list[ast.stmt]) -> set[str]:
        """Return the pointers that a loop's body uses, or none if it does more than arithmetic and pointer accesses."""
        nodes = [node for statement in body for node in ast.walk(statement)]
        pointers = {self._pointer_in(node) or "" for node in nodes if isinstance(node, ast.Subscript)}
        assigned = {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
        is_simple = all(isinstance(node, _SIMPLE_NODES) for node in nodes if isinstance(node, ast.stmt | ast.expr))
        return pointers if is_simple and "" not in pointers and not pointers & assigned else set()

    def _charge_as_a_whole(self, loop: ast.For, pointers: set[str]) -> ast.For:
        """Replace the charge on each turn with `Clock.charge_turns`, as that call can take longer than the turn."""
        charge: Any = loop.body.pop(0)
        self.generic_visit(loop)
        only_ram = " and ".join(f"__count_{name}__" for name in sorted(pointers))  # A register pointer has no items.
        template = f"{_CHARGE_TURNS}(TURNS, COST, {only_ram})"
        loop.iter = _from_template(template, loop, TURNS=loop.iter, COST=charge.value.args[0])[0].value
        return loop


def rewrite(function: ast.FunctionDef, constants: dict[str, ast.expr]) -> ast.FunctionDef:
    """Rewrite a viper function in place, so that CPython gives the same results."""
    declared = {each.arg: ast.unparse(each.annotation) for each in function.args.args if each.annotation}
    kinds = dict.fromkeys(constants, "int") | declared
    _Rewriter(kinds, ast.unparse(function.returns) if function.returns else "object").generic_visit(function)
    for name, kind in declared.items():
        if kind in _CASTS:
            cast = ast.Assign([ast.Name(name, ast.Store())], call(f"__viper_{kind}__", ast.Name(name, ast.Load())))
            function.body[:0] = [ast.copy_location(cast, function), *_unpacked(name, function) * (kind not in _NUMBERS)]
    return function
