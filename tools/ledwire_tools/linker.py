"""Links the modules that a panel on rp2 imports into a few, before they are compiled for a board.

Finding a module in flash takes an RP2040 some 15 ms, and every name that a module mentions stays in RAM for good,
even after the module is unloaded. So the modules that stay loaded are merged, and a constructor gets merged copies
of the rest, with short private names. The sources in lib/ work unlinked as well, only slower and larger.
"""

import ast
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import Any

# These hold state, so they exist only inside their group.
RESIDENT = {
    "_base": "core.display core.exposure core.panel port.rp2_hardware port.slice_thumb",
    "_scan": "core.scan_panel port.rp2_scan port.rp2_show_viper",
    "_spwm": "core.resend port.checksum_viper port.rp2_spwm",
}
# These also stay as they are, for strips, for other ports and for register writes.
SET_UP = {
    "_setup": "check core.geometry core.levels core.pins core.rows core.setup core.spec core.wiring port.choose "
    "port.gamma_viper port.rp2_chain port.rp2_claim port.rp2_dma port.rp2_pins port.slicer port.spread_viper",
    "_scan_setup": "core.dp3246b_registers core.scan port.rp2_lists_viper port.rp2_scan_code port.rp2_scan_once "
    "port.rp2_scan_pio port.rp2_scan_setup",
    "_spwm_setup": "core.spwm core.spwm_options port.rp2_spwm_code port.rp2_spwm_pio port.rp2_spwm_setup",
}
# By importing these, a constructor enters the set-up groups.
_ENTRIES = set("set_up plan_scan take_dp3246b_options dp3246b_start_commands plan_spwm".split())

_Function = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
_Scope = _Function | ast.ClassDef | ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp


@dataclass
class _Member:
    group: str
    set_up: bool
    names: dict[str, str]  # its top-level names, and what they are called in the group
    attributes: dict[str, str]


def link(sources: dict[str, str]) -> dict[str, str]:
    """Takes and returns sources by a name such as "ledwire/check.py"."""
    trees = {name[:-3].replace("/", "."): _Untyped().visit(ast.parse(text)) for name, text in sources.items()}
    keywords = {node.arg for tree in trees.values() for node in ast.walk(tree) if isinstance(node, ast.keyword)}
    members: dict[str, _Member] = {}
    for group, listed in (RESIDENT | SET_UP).items():
        modules = [module for name in listed.split() if (module := f"ledwire.{name}") in trees]
        members |= _name_members(f"ledwire.{group}", group in SET_UP, modules, trees)

    linked: dict[str, str] = {}
    for module, member in members.items():
        text = ast.unparse(_Renamer(members, member, keywords).visit(deepcopy(trees[module])))
        name = f"{member.group.replace('.', '/')}.py"
        linked[name] = f"{linked.get(name, '')}{text}\n"
    for name, (module, tree) in zip(sources, trees.items(), strict=True):
        if module not in members or members[module].set_up:
            linked[name] = ast.unparse(_Renamer(members, None, keywords).visit(tree)) + "\n"
    # A package needs no file of its own, and an empty one is slower to find than none.
    return {name: text for name, text in linked.items() if not _is_only_a_docstring(text)}


def _is_only_a_docstring(text: str) -> bool:
    return all(isinstance(node, ast.Expr) for node in ast.parse(text).body)


def _name_members(group: str, set_up: bool, modules: list[str], trees: dict[str, ast.Module]) -> dict[str, _Member]:
    """In the order in which they must run."""
    imports = {module: [node for node in _own(trees[module]) if isinstance(node, ast.ImportFrom)] for module in modules}
    needs = {module: [node.module for node in imports[module] if node.module in modules] for module in modules}
    wanted = {
        (node.module, alias.name)
        for module, tree in trees.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and module not in modules and (not set_up or _is_linked_set_up(module))
        for alias in node.names
    }
    members: dict[str, _Member] = {}
    taken: dict[str, object] = {}  # each name in the group, and where its value comes from
    for module in TopologicalSorter(needs).static_order():
        assert module
        names: dict[str, str] = {}
        for name, origin in _bindings(trees[module]):
            if isinstance(origin, ast.Assign) and ast.unparse(origin.value).startswith("const("):
                # The compiler folds a private constant in and keeps no trace of it.
                names[name] = name if (module, name) in wanted else f"_K{len(members)}_{name}"
            elif isinstance(origin, tuple) and origin[0] in members:
                names[name] = members[origin[0]].names[origin[1]]
            elif set_up and not isinstance(origin, tuple) and name != "SET_UP_ONLY":
                names.setdefault(name, f"g{len(taken)}")
                taken[names[name]] = origin
            else:
                source = origin if isinstance(origin, tuple) else None if name == "SET_UP_ONLY" else module
                if name not in names and taken.setdefault(name, source) != source:
                    raise ValueError(f"{module} and another module of {group} give {name!r} different meanings")
                names[name] = name
        private = _private_attributes(module, trees) if set_up else []
        members[module] = _Member(group, set_up, names, {name: f"m{n}" for n, name in enumerate(private)})
    return members


def _is_linked_set_up(module: str) -> bool:
    return any(module.removeprefix("ledwire.") in listed.split() for listed in SET_UP.values())


def _own(scope: ast.AST) -> Iterator[ast.AST]:
    """The nodes of a scope, without the insides of those within it."""
    for child in ast.iter_child_nodes(scope):
        yield child
        if not isinstance(child, _Scope):
            yield from _own(child)


def _bindings(scope: ast.AST) -> Iterator[tuple[str, Any]]:
    """Each name that a scope binds, with its statement or, if it is imported, (module, name)."""
    assignments = {id(node.targets[0]): node for node in _own(scope) if isinstance(node, ast.Assign)}
    for node in _own(scope):
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield from ((alias.asname or alias.name, (getattr(node, "module", ""), alias.name)) for alias in node.names)
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef | ast.ExceptHandler) and node.name:
            yield node.name, node
        elif isinstance(node, ast.arg):
            yield node.arg, node
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id, assignments.get(id(node), node)


def _private_attributes(module: str, trees: dict[str, ast.Module]) -> list[str]:
    """Those that this module uses on `self` and its own classes alone."""
    nodes = list(ast.walk(trees[module]))
    uses = [node for node in nodes if isinstance(node, ast.Attribute) and node.attr[0] == "_" != node.attr[1]]
    owners = {"self", *(node.name for node in nodes if isinstance(node, ast.ClassDef))}
    foreign = {node.attr for node in uses if ast.unparse(node.value) not in owners}
    return sorted({node.attr for node in uses} - foreign)


class _Untyped(ast.NodeTransformer):
    """Drops what is there for the type checker."""

    def visit_If(self, node: ast.If) -> Any:
        return ast.Pass() if ast.unparse(node.test) == "TYPE_CHECKING" else self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> Any:
        return None if ast.unparse(node.targets[0]) == "TYPE_CHECKING" else node


class _Renamer(ast.NodeTransformer):
    """Rewrites one module as a `member` of its group, or with None as it stands alone."""

    def __init__(self, members: dict[str, _Member], member: _Member | None, keywords: set[str | None]) -> None:
        self._members, self._member, self._keywords = members, member, keywords
        self._set_up = bool(member and member.set_up)
        self._attributes = member.attributes if member else {}
        self._names = self._enclosing = member.names if member else {}
        self._depth = 0

    def visit(self, node: ast.AST) -> Any:
        if not isinstance(node, _Scope):
            return super().visit(node)
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            node.name = self._names.get(node.name, node.name)
        before = self._names, self._enclosing, self._depth
        own = {name: self._local_name(node, name, origin, n) for n, (name, origin) in enumerate(_bindings(node))}
        if isinstance(node, _Function):  # an argument keeps its new name when it is assigned to
            arguments = [each for each in _bindings(node) if isinstance(each[1], ast.arg)]
            own |= {name: self._local_name(node, name, origin, n) for n, (name, origin) in enumerate(arguments)}
        self._names = self._enclosing | own
        if not isinstance(node, ast.ClassDef):  # methods do not see the names of their class
            self._enclosing, self._depth = self._names, self._depth + 1
        self.generic_visit(node)
        self._names, self._enclosing, self._depth = before
        return node

    def _local_name(self, scope: ast.AST, name: str, origin: Any, index: int) -> str:
        if isinstance(scope, ast.ClassDef):
            return self._attributes.get(name, name)
        if isinstance(origin, ast.arg) and self._set_up and name != "self" and name not in self._keywords:
            return f"{'abcdef'[self._depth]}{index}"
        return name

    def visit_Name(self, node: ast.Name) -> ast.Name:
        return ast.Name(self._names.get(node.id, node.id), node.ctx)

    def visit_arg(self, node: ast.arg) -> ast.arg:
        node.arg = self._names[node.arg]
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        node.attr = self._attributes.get(node.attr, node.attr)
        return self.generic_visit(node)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST:
        source = self._members.get(node.module or "")
        if source and source.set_up and not self._set_up and node.names[0].name not in _ENTRIES:
            source = None
        if source and self._member and source.group == self._member.group and not self._depth:
            return ast.Pass()
        for alias in node.names:
            local = self._names.get(alias.asname or alias.name, alias.asname or alias.name)
            alias.name = source.names[alias.name] if source else alias.name
            alias.asname = None if local == alias.name else local
        node.module = source.group if source else node.module
        return node
