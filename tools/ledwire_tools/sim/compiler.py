"""Compiles board code for CPython, so that it behaves as it would under MicroPython's compiler."""

import __future__

import ast
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from types import CodeType

from ledwire_tools import paths
from ledwire_tools.sim import costs, viper

CONSTANTS = "__constants__"  # This global holds the names that a module defines with const().
LOOP = "__loop__"  # This is called on each turn of a loop, so that time passes and an endless loop can be stopped.
# The library's start-up code and players are not charged, because most of their time goes to waiting for hardware.
_UNCHARGED = tuple(str(paths.LIB / "ledwire" / name) for name in ("config", "control", "plan", "port", "start"))
_THUMB_SHARE = 0.5  # A kernel in assembler takes this share of the time of its viper version.


def _is_const(node: ast.expr | None) -> bool:
    return isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id == "const"


def _constants(tree: ast.Module) -> dict[str, ast.expr]:
    found: dict[str, ast.expr] = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value and _is_const(node.value):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            if isinstance(target, ast.Name):
                found[target.id] = node.value
    return found


class _Rewriter(ast.NodeTransformer):
    def __init__(self, filename: str, constants: dict[str, ast.expr]) -> None:
        self._filename, self._constants = filename, constants

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        for decorator in list(node.decorator_list):
            owner, _, emitter = ast.unparse(decorator).partition(".")
            if owner != "micropython":
                continue
            node.decorator_list.remove(decorator)
            if emitter == "viper":
                return viper.rewrite(node, self._constants)
            if emitter not in ("native", "bytecode"):
                where = (self._filename, decorator.lineno, None, None)
                raise SyntaxError(f"invalid micropython decorator: the simulator cannot run {emitter}", where)
        return self.generic_visit(node)

    def visit_While(self, node: ast.While | ast.For) -> ast.AST:
        self.generic_visit(node)
        if not costs.is_charge(node.body[0]):
            node.body.insert(0, ast.copy_location(ast.Expr(viper.call(LOOP)), node))
        return node

    visit_For = visit_While


def _functions(path: Path) -> dict[str, ast.FunctionDef]:
    return {node.name: node for node in ast.parse(path.read_bytes()).body if isinstance(node, ast.FunctionDef)}


@lru_cache
def _viper_versions() -> dict[str, str]:
    """Map the syntax tree of each of the library's Thumb kernels to the source of its viper version."""
    versions: dict[str, str] = {}
    for path in (paths.LIB / "ledwire/kernel").glob("*_thumb.py"):
        thumb, twin = _functions(path), path.with_name(path.name.replace("thumb", "viper"))
        if not twin.exists():  # It returns the address of loops for another kernel, whose viper version needs none.
            versions |= {ast.dump(node): f"def {name}(): return 0" for name, node in thumb.items()}
            continue
        plain = _functions(twin)
        helpers = [node for name, node in plain.items() if name not in thumb]
        versions |= {
            ast.dump(node): "\n".join(map(ast.unparse, [*helpers, plain[name]])) for name, node in thumb.items()
        }
    return versions


def _with_viper_for_thumb(statements: list[ast.stmt]) -> Iterator[ast.stmt]:
    """Replace the library's Thumb kernels, which are all that a bundle for Arm holds, with their viper versions.

    The tests show that both versions give the same bits.
    """
    for statement in statements:
        is_thumb = isinstance(statement, ast.FunctionDef) and "asm_thumb" in "".join(
            map(ast.unparse, statement.decorator_list)
        )
        if is_thumb and (version := _viper_versions().get(ast.dump(statement))):
            yield from ast.increment_lineno(ast.parse(version), statement.lineno - 1).body
        else:
            yield statement


@lru_cache(maxsize=512)
def compile_source(source: str | bytes, filename: str, charged: bool = False) -> CodeType:
    """Compile a module for the simulator. With `charged`, it takes about the time that it would on a board."""
    tree = ast.parse(source, filename)
    tree.body = list(_with_viper_for_thumb(tree.body))
    constants = _constants(tree)
    if charged and not filename.startswith(_UNCHARGED):
        has_thumb_version = filename.endswith("_viper.py") and Path(filename.replace("_viper.py", "_thumb.py")).exists()
        costs.add_charges(tree, set(constants), _THUMB_SHARE if has_thumb_version else 1)
    tree = _Rewriter(filename, constants).visit(tree)
    if constants:
        start = 0 if ast.get_docstring(tree) is None else 1
        tree.body[start:start] = ast.parse(f"{CONSTANTS} = {{*globals().get({CONSTANTS!r}, ()), *{[*constants]}}}").body
    # MicroPython never evaluates annotations.
    flags = __future__.annotations.compiler_flag
    return compile(ast.fix_missing_locations(tree), filename, "exec", flags, dont_inherit=True)
