"""Edits Python source by the positions of its syntax tree's nodes."""

import ast
import itertools
from collections.abc import Iterator


class Source:
    """Edits are collected, and `edited` applies them. One that lies inside another is passed over."""

    def __init__(self, text: str) -> None:
        self.tree = ast.parse(text)
        self._data = text.encode()  # columns count bytes
        self._lines = self._data.splitlines(keepends=True)
        self._starts = [0, *itertools.accumulate(map(len, self._lines))]
        self._edits: list[tuple[int, int, str]] = []

    def text(self, first: int, last: int) -> str:
        return b"".join(self._lines[first - 1 : last]).decode()

    def lines_of(self, statement: ast.stmt) -> tuple[int, int]:
        """Return the first and last line of a statement, with its decorators and the comment above it."""
        first = min(node.lineno for node in (statement, *getattr(statement, "decorator_list", ())))
        while first > 1 and self._lines[first - 2].startswith(b" " * statement.col_offset + b"#"):
            first -= 1
        return first, statement.end_lineno or first

    def replace_lines(self, first: int, last: int, text: str) -> None:
        self._edits.append((self._starts[first - 1], self._starts[last], text))

    def replace_statement(self, statement: ast.stmt, lines: list[str]) -> None:
        first, last = self.lines_of(statement)
        if not lines and statement.col_offset and self.text(last + 1, last + 1) == "\n" and _is_import(statement):
            last += 1  # the blank line that set it off
        self.replace_lines(first, last, "".join(f"{' ' * statement.col_offset}{line}\n" for line in lines))

    def remove(self, block: list[ast.stmt], statements: list[ast.stmt]) -> None:
        for statement in statements:
            emptied = len(statements) == len(block) and statement is block[0] and block is not self.tree.body
            self.replace_statement(statement, ["pass"] * emptied)

    def edited(self) -> str:
        parts, at = [], 0
        for start, end, text in sorted(self._edits, key=lambda edit: (edit[0], -edit[1])):
            if start >= at:
                parts += [self._data[at:start].decode(), text]
                at = end
        return "".join(parts) + self._data[at:].decode()


def _is_import(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Import | ast.ImportFrom)


def blocks(tree: ast.AST) -> Iterator[list[ast.stmt]]:
    """Yield every list of statements, outermost first."""
    for field in ("body", "handlers", "orelse", "finalbody"):
        if block := getattr(tree, field, None):
            if field != "handlers":
                yield block
            for statement in block:
                yield from blocks(statement)


def library_import(node: ast.AST) -> str | None:
    """Return the module of ledwire from which this statement imports, if it does."""
    module = node.module if isinstance(node, ast.ImportFrom) else None
    return module if module and module.partition(".")[0] == "ledwire" else None
