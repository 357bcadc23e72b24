"""Estimates from its syntax how much processor time board code takes.

The figures are microseconds, measured statement by statement on stock Pico firmware at 125 MHz in the emulator. A
charge is an inserted call that lets that time pass. Each block of statements is charged as it is entered.
"""

import ast
from collections.abc import Callable, Iterator
from typing import Any

from ledwire_tools.sim.clock import US, Clock

SPEND, SPEND_IN_VIPER = "__spend__", "__spend_in_viper__"  # Each function takes picoseconds.
CALIBRATED_HZ = 125_000_000

_STATEMENT, _TURN, _GLOBAL, _OPERATION, _CALL, _NEW_OBJECT = 0.4, 9.5, 4, 4.2, 15, 20
_FLOAT_OPERATION, _POWER, _NEW_TEXT, _COMPREHENSION = 14, 100, 65, 50
_NATIVE_SHARE = 0.17  # Native code takes this share of the time for a loop's turn and for integer arithmetic.
_VIPER_TURN, _VIPER_OPERATION, _VIPER_ITEM = 0.22, 0.012, 0.04
_VIPER_CASTS = {"int", "uint", "ptr", "ptr8", "ptr16", "ptr32", "range"}
# For these functions, this gives the cost beyond that of any call, and the kind of value that they return.
_FUNCTIONS: dict[str, tuple[float, str | None]] = {
    **dict.fromkeys(["sin", "cos", "tan", "atan", "atan2", "exp", "log", "pow"], (20, "float")),
    **dict.fromkeys(["sqrt", "float", "random", "uniform", "radians", "fabs"], (4, "float")),
    **dict.fromkeys(["str", "repr", "hex", "upper", "lower", "strip", "replace", "join", "decode"], (50, "text")),
    "format": (120, "text"),
    "split": (150, None),
}
# These methods of fake classes take long. Each function returns the microseconds for the call's arguments.
_METHODS: dict[str, dict[str, Callable[..., float]]] = {
    "FrameBuffer": {
        "fill": lambda canvas, *_: 0.08 * _area(canvas),
        "fill_rect": lambda canvas, x, y, width, height, *_: 0.08 * min(abs(width * height), _area(canvas)),
        "line": lambda canvas, x1, y1, x2, y2, *_: 0.9 * max(abs(x2 - x1), abs(y2 - y1)),
        "ellipse": lambda canvas, x, y, xr, yr, *_: 3 * abs(xr + yr),
        "text": lambda canvas, text, *_: 12 * len(text),
        "scroll": lambda canvas, *_: 0.7 * _area(canvas),
        "blit": lambda canvas, source, *_: 0.87 * min(_area(source), _area(canvas)),
    },
    "NeoPixel": {
        "__setitem__": lambda strip, *_: 30 + 35 * strip.bpp,
        "__getitem__": lambda strip, *_: 90 + 40 * strip.bpp,
        "fill": lambda strip, *_: 17 * len(strip.buf),
    },
}
_Function = ast.FunctionDef | ast.AsyncFunctionDef


def _area(canvas: Any) -> int:
    if isinstance(canvas, tuple | list):
        return canvas[1] * canvas[2]
    return canvas._sim_surface.width * canvas._sim_surface.height


def charge_methods(fake_class: type, clock: Clock) -> None:
    """Make one board's `FrameBuffer` or `NeoPixel` take its time."""

    def charged(method: Callable[..., Any], cost: Callable[..., float]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            result = method(*arguments)
            clock.spend(round(cost(*arguments) * US))
            return result

        return call

    for name, cost in _METHODS[fake_class.__name__].items():
        setattr(fake_class, name, charged(getattr(fake_class, name), cost))


def is_charge(statement: ast.stmt) -> bool:
    match statement:
        case ast.Expr(ast.Call(ast.Name(name))):
            return name in (SPEND, SPEND_IN_VIPER)
    return False


def add_charges(tree: ast.Module, constants: set[str], viper_share: float = 1) -> None:
    """Insert the charges. Viper's are scaled by `viper_share`, for kernels that a board runs in assembler."""
    _Scope(tree, constants, {}, viper_share).charge(tree.body, 0)


def _name(node: ast.AST) -> str:
    """Return the last name in a variable, an attribute or a subscripted container."""
    match node:
        case ast.Name(name) | ast.Attribute(attr=name):
            return name
        case ast.Subscript(inner):
            return _name(inner)
    return ""


def _own_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """Yield a node's descendants, without those inside nested functions."""
    for child in ast.iter_child_nodes(node):
        yield child
        if not isinstance(child, _Function):
            yield from _own_nodes(child)


class _Scope:
    """A module or a function. A name counts as a float or as text if anything of that kind is assigned to it."""

    def __init__(self, owner: ast.AST, constants: set[str], kinds: dict[str, str], viper_share: float) -> None:
        self._constants, self._kinds, self._viper_share = constants, dict(kinds), viper_share
        decorators = [_name(each) for each in getattr(owner, "decorator_list", ())]
        self._viper, self._share = "viper" in decorators, _NATIVE_SHARE if "native" in decorators else 1
        nodes = list(_own_nodes(owner))
        self._locals: set[str] = set()
        if isinstance(owner, _Function):
            self._locals = {node.arg for node in nodes if isinstance(node, ast.arg)}
            self._locals |= {node.id for node in nodes if isinstance(node, ast.Name) and type(node.ctx) is ast.Store}
            self._locals -= {name for node in nodes if isinstance(node, ast.Global) for name in node.names}
        for node in nodes:
            if isinstance(node, ast.Assign | ast.AugAssign) and (kind := self._kind(node.value)):
                self._kinds[_name(node.targets[0] if isinstance(node, ast.Assign) else node.target)] = kind
        self._kinds.pop("", None)

    def charge(self, block: list[ast.stmt], extra_us: float) -> None:
        if block and (us := extra_us + self._block(block)):
            has_docstring = isinstance(block[0], ast.Expr) and isinstance(block[0].value, ast.Constant)
            block.insert(has_docstring and not extra_us, ast.copy_location(ast.Expr(self._spend(us)), block[0]))

    def _spend(self, us: float) -> ast.Call:
        name, share = (SPEND_IN_VIPER, self._viper_share) if self._viper else (SPEND, 1)
        return ast.Call(ast.Name(name, ast.Load()), [ast.Constant(round(us * share * US))], [])

    def _block(self, block: list[ast.stmt]) -> float:
        return sum(map(self._statement, block))

    def _statement(self, node: ast.stmt) -> float:
        """Return the statement's fixed cost. Blocks in it that may run less or more often get their own charges."""
        turn = _VIPER_TURN if self._viper else _TURN * self._share
        match node:
            case ast.FunctionDef() | ast.AsyncFunctionDef():
                _Scope(node, self._constants, self._kinds, self._viper_share).charge(node.body, 0)
                return _NEW_OBJECT
            case ast.For(target, source) | ast.AsyncFor(target, source):
                self.charge(node.body, turn + self._expression(target))
                # MicroPython's compiler makes no range object.
                counts = isinstance(source, ast.Call) and _name(source.func) == "range"
                start = sum(map(self._expression, getattr(source, "args", ()) if counts else [source]))
                return start + turn / 2 + self._block(node.orelse)
            case ast.While(test):
                self.charge(node.body, turn / 2 + self._expression(test))
                return self._expression(test) + self._block(node.orelse)
            # A charge for each branch would slow the simulation of kernels, so they are averaged.
            case ast.If(test) if self._viper:
                return self._expression(test) + (self._block(node.body) + self._block(node.orelse)) / 2
            case ast.If(test):
                self.charge(node.body, 0)
                self.charge(node.orelse, 0)
                return self._expression(test)
            case ast.Try():
                for handler in node.handlers:
                    self.charge(handler.body, _NEW_TEXT)
                return self._block(node.body + node.orelse + node.finalbody)
            case ast.With() | ast.AsyncWith() | ast.ClassDef():
                return 3 * _CALL + self._block(node.body)
            case ast.AugAssign(target, operator, value):
                return self._expression(ast.BinOp(target, operator, value)) + self._expression(target)
            case ast.AnnAssign(target, _, value):
                return self._expression(target) + (self._expression(value) if value else 0)
        return (0 if self._viper else _STATEMENT) + sum(map(self._expression, ast.iter_child_nodes(node)))

    def _expression(self, node: ast.AST) -> float:
        if isinstance(node, ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp):
            return self._comprehension(node)
        parts = sum(map(self._expression, ast.iter_child_nodes(node)))
        return parts + (self._in_viper(node) if self._viper else self._in_bytecode(node))

    def _comprehension(self, node: ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp) -> float:
        last = node.generators[-1]
        self._locals |= {_name(each) for loop in node.generators for each in ast.walk(loop.target)}
        item = [node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]
        each_us = _TURN + sum(map(self._expression, item + last.ifs))
        last.ifs.insert(0, ast.UnaryOp(ast.Not(), self._spend(each_us)))
        return _COMPREHENSION + self._expression(node.generators[0].iter)

    def _in_viper(self, node: ast.AST) -> float:
        match node:
            case ast.BinOp() | ast.Compare() | ast.UnaryOp():
                return _VIPER_OPERATION
            case ast.Subscript():
                return _VIPER_ITEM
            case ast.Call(function) if _name(function) not in _VIPER_CASTS:
                return _CALL / 2
        return 0

    def _in_bytecode(self, node: ast.AST) -> float:
        match node:
            case ast.Name(name):
                return 0 if name in self._locals or name in self._constants else _GLOBAL
            case ast.BinOp(ast.Constant(), _, ast.Constant()):
                return 0
            case ast.BinOp(op=ast.Pow()) if self._kind(node) == "float":
                return _POWER
            case ast.BinOp():
                return {"float": _FLOAT_OPERATION, "text": _NEW_TEXT}.get(self._kind(node), _OPERATION * self._share)
            case ast.Compare():
                return _OPERATION * self._share
            case ast.Slice():
                return _NEW_TEXT - _OPERATION
            case ast.Subscript() | ast.Attribute():
                return _OPERATION
            case ast.Call(function):
                return _CALL + _FUNCTIONS.get(_name(function), (0,))[0]
            case ast.JoinedStr(parts) if any(isinstance(part, ast.FormattedValue) for part in parts):
                return _FUNCTIONS["format"][0]
            case ast.Tuple(items, ast.Load()) if not all(isinstance(item, ast.Constant) for item in items):
                return _NEW_OBJECT
            case ast.List() | ast.Dict() | ast.Set() | ast.Await():
                return _NEW_OBJECT
        return 0

    def _kind(self, node: ast.AST) -> str:
        """Return "float", "text", or "" for anything else."""
        match node:
            case ast.Constant(float()) | ast.BinOp(op=ast.Div()) | ast.Attribute(attr="pi"):
                return "float"
            case ast.Constant(str() | bytes()) | ast.JoinedStr():
                return "text"
            case ast.BinOp(left, _, right):
                return self._kind(left) or self._kind(right)
            case ast.UnaryOp(_, inner) | ast.IfExp(_, inner):
                return self._kind(inner)
            case ast.Call(function):
                return _FUNCTIONS.get(_name(function), (0, None))[1] or ""
            case ast.Subscript() if self._kinds.get(_name(node)) == "text":
                return ""
        return self._kinds.get(_name(node), "")
