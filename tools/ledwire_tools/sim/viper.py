"""Viper under CPython: casts, pointers, and arithmetic that wraps at 32 bits.

Types are worked out only as far as wrapping needs. Whether the real compiler accepts the code is for mpy-cross to say.
"""

import ast
from typing import Any

from ledwire_tools.sim.fakes.machine import load, store
from ledwire_tools.sim.mcu import Mcu
from ledwire_tools.sim.memory import BusError, byte_view

_WORD, _SIGN = 0xFFFFFFFF, 0x80000000
_POINTER_SIZES = {"ptr": 1, "ptr8": 1, "ptr16": 2, "ptr32": 4}
_CASTS = ("int", "uint", *_POINTER_SIZES)
_LOOP = "__viper_loop__"
_CAN_OVERFLOW = (ast.Add, ast.Sub, ast.Mult, ast.LShift)


class _Pointer:
    """Into a buffer, where it can it goes straight to the items; the rest goes by address."""

    __slots__ = ("_items", "_mask", "_mcu", "_size", "_target")

    def __init__(self, mcu: Mcu, size: int, target: Any) -> None:
        self._mcu, self._size, self._mask = mcu, size, (1 << 8 * size) - 1
        target = getattr(target, "_target", target) if isinstance(target, _Pointer) else target
        self._target: Any = target
        self._items: Any = ()
        if isinstance(target, int):
            region = mcu.system.memory.find(target)
            view = region.view[target - region.start :] if region and not region.freed else None
        else:
            view = None if hasattr(target, "_sim_address") else byte_view(target)
        if view is not None and (size == 1 or not isinstance(target, int | memoryview) or self.address() % size == 0):
            self._items = view[: len(view) // size * size].cast({1: "B", 2: "H", 4: "i"}[size])  # type: ignore[call-overload]

    def address(self) -> int:
        return (
            self._target & _WORD if isinstance(self._target, int) else self._mcu.system.memory.address_of(self._target)
        )

    def __bool__(self) -> bool:
        return self.address() != 0

    def __getitem__(self, position: int) -> int:
        if 0 <= position < len(self._items):
            return self._items[position]
        return (load(self._mcu, self._item_address(position), self._size) ^ _SIGN) - _SIGN

    def __setitem__(self, position: int, value: int) -> None:
        if 0 <= position < len(self._items):
            self._items[position] = (value & self._mask ^ _SIGN) - _SIGN
        else:
            store(self._mcu, self._item_address(position), self._size, value)

    def _item_address(self, position: int) -> int:
        address = self.address() + position * self._size & _WORD
        if address % self._size:
            raise BusError(f"ptr{8 * self._size} access at {address:#010x} is not aligned")
        return address


def runtime(mcu: Mcu) -> dict[str, Any]:
    """The names that rewritten functions use."""

    def uint(value: Any) -> int:
        if isinstance(value, int):
            return value & _WORD
        return value.address() if isinstance(value, _Pointer) else mcu.system.memory.address_of(value)

    names: dict[str, Any] = {
        name: lambda target, size=size: _Pointer(mcu, size, target) for name, size in _POINTER_SIZES.items()
    }
    names |= {"uint": uint, "int": lambda value: (uint(value) ^ _SIGN) - _SIGN}
    return {f"__viper_{name}__": cast for name, cast in names.items()} | {_LOOP: mcu.system.clock.viper_loop}


def call(name: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(name, ast.Load()), list(arguments), [])


def _wrapped(node: ast.expr, kind: str) -> ast.expr:
    wrapped = ast.BinOp(node, ast.BitAnd(), ast.Constant(_WORD))
    if kind == "int":
        wrapped = ast.BinOp(ast.BinOp(wrapped, ast.BitXor(), ast.Constant(_SIGN)), ast.Sub(), ast.Constant(_SIGN))
    return ast.copy_location(wrapped, node)


class _Rewriter(ast.NodeTransformer):
    def __init__(self, kinds: dict[str, str], returns: str) -> None:
        self._kinds, self._returns = kinds, returns

    def kind(self, node: ast.AST) -> str:
        """One of the casts, or "object"."""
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
                if isinstance(left, ast.Constant) and isinstance(right, ast.Constant):  # folded by the parser
                    return self.kind(ast.Constant(eval(ast.unparse(node))))
                return self.kind(left)
            case ast.UnaryOp(_, operand) | ast.IfExp(_, operand):
                return self.kind(operand)
        return "object"

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        kind, other = self.kind(node), self.kind(node.right)
        self.generic_visit(node)
        mixed = other == "uint" if kind == "int" else not isinstance(node.right, ast.Constant)
        return (
            _wrapped(node, kind) if kind in ("int", "uint") and (mixed or isinstance(node.op, _CAN_OVERFLOW)) else node
        )

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.func, ast.Name) and node.func.id in _CASTS:
            node.func.id = f"__viper_{node.func.id}__"
        return node

    def visit_Assign(self, node: ast.Assign | ast.AnnAssign) -> ast.AST:
        for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
            if isinstance(target, ast.Name) and node.value:
                self._kinds.setdefault(target.id, self.kind(node.value))
        return self.generic_visit(node)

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
        self.generic_visit(node)
        node.body.insert(0, ast.copy_location(ast.Expr(call(_LOOP)), node))
        return node

    visit_For = visit_While


def rewrite(function: ast.FunctionDef, constants: dict[str, ast.expr]) -> ast.FunctionDef:
    declared = {each.arg: ast.unparse(each.annotation) for each in function.args.args if each.annotation}
    kinds = dict.fromkeys(constants, "int") | declared
    _Rewriter(kinds, ast.unparse(function.returns) if function.returns else "object").generic_visit(function)
    for name, kind in declared.items():
        if kind in _CASTS:
            cast = ast.Assign([ast.Name(name, ast.Store())], call(f"__viper_{kind}__", ast.Name(name, ast.Load())))
            function.body.insert(0, ast.copy_location(cast, function))
    return function
