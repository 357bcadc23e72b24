"""Takes out of a module what serves other ports and CPUs, the type checker, or the unloading of code."""

import ast
import re
from dataclasses import dataclass
from functools import lru_cache

from ledwire_tools import build
from ledwire_tools.bundler.text import Source, blocks, library_import

_PLAIN_PINS = ("ledwire.port.gpio.", "ledwire.start.strip_ports")


@dataclass(frozen=True)
class Target:
    port: str
    arch: str | None  # None means any CPU, which rules Thumb code out
    mcus: tuple[str, ...]  # if it is empty, the bundle serves all of the port's microcontrollers
    omitted: tuple[tuple[str, str], ...] = ()  # each module that is left out by choice, with its `explanation`
    unneeded: tuple[str, ...] = ()  # the modules that a panel's plan never asks for

    def cannot_run(self, module: str) -> bool:
        file = build.file_of(module)
        for start, mcu in (("ledwire.port.esp32.lcd", "esp32s3"), ("ledwire.port.esp32.i2s", "esp32")):
            if self.mcus and module.startswith(start) and mcu not in self.mcus:
                return True
        # Whichever port plays, a plain ESP32's flash pins must be refused.
        if module == "ledwire.start.esp32_pins":
            return self.port == "rp2"
        return build.port_of(file) not in (None, self.port) or not build.runs_on(file, self.arch or "")

    def explanation(self, module: str) -> str | None:
        """Say what the bundle lacks without this module, and what to do about it. Return None if it has that."""
        if self.cannot_run(module):
            return "the code for this microcontroller: bundle it again for your --board"
        return next((why for start, why in self.omitted if module.startswith(start)), None)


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
            elif isinstance(statement, ast.With) and ast.unparse(statement.items[0]).startswith("Unloading("):
                _keep_branch(source, statement, statement.body)
            elif isinstance(statement, ast.AnnAssign) and not statement.value:
                dropped.append(statement)
            elif statement.col_offset and (module := library_import(statement)) and (why := target.explanation(module)):
                line = f'{" " * statement.col_offset}raise ValueError("this bundle lacks {why}")\n'
                source.replace_lines(source.lines_of(statement)[0], block[-1].end_lineno or 0, line)
                break
            elif isinstance(statement, ast.Return | ast.Raise) and block[at + 1 :]:
                source.replace_lines((statement.end_lineno or 0) + 1, block[-1].end_lineno or 0, "")
                break
        source.remove(block, dropped)
    return source.edited()


def _known_outcome(choice: ast.If, target: Target) -> bool | None:
    """Return whether this `if` is taken on the target, or None if only the running program can tell.

    An `if` whose body imports a port's or a CPU's module is a test for that port or CPU.
    """
    if ast.unparse(choice.test) == "TYPE_CHECKING" or re.match(r"Unloading\.", ast.unparse(choice.body[0])):
        return False
    if ast.unparse(choice.test) == "sys.platform == 'esp32'" and target.port != "gpio":
        return target.port == "esp32"
    modules = [module for statement in choice.body if (module := library_import(statement))]
    if any(target.cannot_run(module) or module in target.unneeded for module in modules):
        return False
    if any(module.endswith("_thumb") for module in modules):
        return True
    if target.port != "rp2" and any(module.startswith(_PLAIN_PINS) for module in modules):
        return True if "MCU" in ast.unparse(choice.test) else None
    return None


def _keep_branch(source: Source, choice: ast.If | ast.With, branch: list[ast.stmt]) -> bool:
    """Put `branch` in the place of `choice`. Return False if the branch is empty, and the caller must remove it."""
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
