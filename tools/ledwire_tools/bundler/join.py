"""Joins whole modules into one file, each after those that it needs.

All share the file's globals, so no two may define the same name in different ways.
"""

import ast
import re
from collections import defaultdict
from collections.abc import Callable, Iterable

from ledwire_tools import build
from ledwire_tools.bundler.text import Source, blocks, library_import

_WIDTH = 120
_SHARED = """# Which display has which pins and hardware. Every bundle in a program must see the same lists.
_shared = sys.modules.setdefault("ledwire_bundles", {})"""
_SHARED_LIST = re.compile(r'^(\w+): "list\[\w+\]" = \[\].*', re.MULTILINE)  # a list of the displays that are running
_NOT_JOINED = ("ledwire", "ledwire.start")  # they open configs and unload code


def join(roots: Iterable[str], source_of: Callable[[str], str]) -> str:
    """Return one module with `roots` and all of the library that they import."""
    imports: dict[str, set[str]] = defaultdict(set, {"": {"sys"}})
    defined: dict[str, str] = {}
    sections = [_section(name, source_of(name), imports, defined) for name in _ordered(roots, source_of)]
    lines = [f"import {name}" for name in sorted(imports.pop(""))]
    lines += [f"from {module} import {', '.join(sorted(names))}" for module, names in sorted(imports.items())]
    return "\n\n".join(["\n".join(lines), _SHARED, *sections]) + "\n"


def _ordered(roots: Iterable[str], source_of: Callable[[str], str]) -> list[str]:
    """Return the modules in an order that works. One that is imported inside a function may come after its user."""
    done: list[str] = []
    later = list(roots)

    def visit(name: str) -> None:
        if name not in done and name not in _NOT_JOINED:
            for node in ast.walk(ast.parse(source_of(name))):
                if isinstance(node, ast.stmt) and (module := library_import(node)):
                    later.append(module) if node.col_offset else visit(module)
            done.append(name)

    while later:
        visit(later.pop(0))
    return done


def _section(name: str, text: str, imports: dict[str, set[str]], defined: dict[str, str]) -> str:
    source = Source(text)
    doc = ast.get_docstring(source.tree) or ""
    for block in blocks(source.tree):
        dropped = [each for each in block if library_import(each)]
        if block is source.tree.body:
            dropped += block[: bool(doc)] + [each for each in block if _is_hoisted(each, imports, defined, name)]
        source.remove(block, sorted(dropped, key=lambda each: each.lineno))
    code = _SHARED_LIST.sub(rf'\1 = _shared.setdefault("{name}.\1", [])', source.edited())
    heading = [f"# ---- {build.file_of(name).removeprefix('ledwire/')} ".ljust(_WIDTH, "-")]
    heading += [f"# {line}".rstrip() for line in doc.splitlines()]
    code = re.sub(r"\n{3,}", "\n\n", re.sub(r'(:|""")\n\n+(?= +[^ d@])', r"\1\n", code)).strip()
    return "\n".join([*heading, code])


def _is_hoisted(statement: ast.stmt, imports: dict[str, set[str]], defined: dict[str, str], module: str) -> bool:
    """Note what a statement at the top level defines. Tell whether the file has it elsewhere."""
    names = []
    match statement:
        case ast.Import(aliases):
            imports[""] |= {alias.name for alias in aliases}
            return True
        case ast.ImportFrom(str(origin), aliases) if not library_import(statement):
            imports[origin] |= {alias.name for alias in aliases}
            return True
        case ast.Assign([ast.Name("TYPE_CHECKING")]):
            return True
        case ast.FunctionDef(name) | ast.AsyncFunctionDef(name) | ast.ClassDef(name) | ast.AnnAssign(ast.Name(name)):
            names = [name]
        case ast.Assign(targets):
            names = [node.id for target in targets for node in ast.walk(target) if isinstance(node, ast.Name)]
    code = ast.unparse(statement)
    if names and all(defined.get(name) == code for name in names):
        return True
    for name in names:
        if defined.setdefault(name, code) != code and not (module, name) == ("ledwire.port", "MCU"):
            raise ValueError(f"{module} defines {name}, which another module of the bundle has too: rename one")
    return False
