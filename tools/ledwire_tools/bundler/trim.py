"""Takes out of a module what serves other ports and CPUs, the type checker, or life as a package."""

import ast
from dataclasses import dataclass
from functools import lru_cache

from ledwire_tools import build
from ledwire_tools.bundler.text import FUNCTIONS, Source, blocks, library_import

BOARDS_CLASS = "_Boards"
_PLAIN_PINS = ("ledwire.port.gpio.",)
_PANEL_BY_CPU = ("ledwire.port.gpio.player",)
# What could run, but serves only backend="gpio" there.
_FALLBACKS = {"rp2": (*_PLAIN_PINS, "ledwire.port.players"), "esp32": _PANEL_BY_CPU, "gpio": ()}


@dataclass(frozen=True)
class Target:
    port: str
    arch: str | None  # None for any CPU
    boards: tuple[str, ...]
    only_this_cpu: bool  # or else the choice of kernels is left to the board
    mcu: str | None = None  # if it is for one board

    def cannot_run(self, module: str) -> bool:
        file = build.file_of(module)
        return build.port_of(file) not in (None, self.port) or not build.runs_on(file, self.arch or "")

    def leaves_out(self, module: str) -> bool:
        return self.cannot_run(module) or module.startswith(_FALLBACKS[self.port]) or self.lacks(module)

    def lacks(self, module: str) -> bool:
        """Whether that drives an ESP32-S3's peripheral, for which a plain ESP32 has no RAM to spare."""
        return self.mcu == "esp32" and module.startswith("ledwire.port.esp32.lcd")


@lru_cache(maxsize=1024)
def trim(text: str, target: Target) -> str:
    while (shorter := _trim_once(text, target)) != text:
        text = shorter
    return text


def _trim_once(text: str, target: Target) -> str:
    source = Source(text)
    for block in blocks(source.tree):
        dropped: list[ast.stmt] = []
        for at, statement in enumerate(block):
            if isinstance(statement, ast.If) and (taken := _known_outcome(statement, target)) is not None:
                if not _keep_branch(source, statement, statement.body if taken else statement.orelse):
                    dropped.append(statement)
            elif isinstance(statement, FUNCTIONS) and statement.name == "_board_names":
                names = ", ".join(target.boards) or "none in this bundle"
                source.replace_lines(statement.body[0].lineno, statement.end_lineno or 0, f'    return "{names}"\n')
            elif (module := library_import(statement)) and target.leaves_out(module) and statement.col_offset:
                refusal = f"this bundle has only the {target.port} port: make one with --port gpio"
                if target.lacks(module):
                    refusal = "this bundle is for a plain ESP32: make one with --port esp32, or for your --board"
                line = f'{" " * statement.col_offset}raise ValueError("{refusal}")\n'
                source.replace_lines(source.lines_of(statement)[0], block[-1].end_lineno or 0, line)
                break
            elif isinstance(statement, ast.Return | ast.Raise) and block[at + 1 :]:
                source.replace_lines((statement.end_lineno or 0) + 1, block[-1].end_lineno or 0, "")
                break
        source.remove(block, dropped)
    for node in ast.walk(source.tree) if "__import__" in text else ():
        if isinstance(node, ast.Call) and _called(node) == "__import__":
            match node.args[0]:
                case ast.BinOp(ast.Constant("ledwire.boards."), ast.Add(), name):
                    source.replace(node, f"getattr({BOARDS_CLASS}, {ast.unparse(name)})")
    return source.edited()


def _called(node: ast.expr) -> str | None:
    return ast.unparse(node.func) if isinstance(node, ast.Call) else None


def _known_outcome(choice: ast.If, target: Target) -> bool | None:
    """An `if` whose body imports a port's or a CPU's module is a test for that port or CPU."""
    if ast.unparse(choice.test) == "TYPE_CHECKING":
        return False
    modules = [module for statement in choice.body if (module := library_import(statement))]
    if any(map(target.cannot_run, modules)):
        return False
    if target.only_this_cpu and any(module.endswith("_thumb") for module in modules):
        return True
    if target.port == "gpio" and any(module.startswith(_PLAIN_PINS) for module in modules):
        return True  # whatever `backend` says
    return None


def _keep_branch(source: Source, choice: ast.If, branch: list[ast.stmt]) -> bool:
    """Put `branch` in the place of `choice`. False if that leaves the caller to remove it."""
    first, last = choice.lineno, choice.end_lineno or 0
    indent = " " * choice.col_offset
    is_elif = source.text(first, first).lstrip().startswith("elif")
    if not branch:
        if is_elif:
            source.replace_lines(first, last, "")
        return is_elif
    text = source.text(source.lines_of(branch[0])[0], branch[-1].end_lineno or 0)
    if branch[0].col_offset == choice.col_offset:  # the branch is an elif
        text = text if is_elif else text.replace("elif", "if", 1)
    elif is_elif:
        text = f"{indent}else:\n{text}"
    else:
        text = "".join(line.removeprefix("    ") for line in text.splitlines(keepends=True))
    source.replace_lines(first, last, text)
    return True
