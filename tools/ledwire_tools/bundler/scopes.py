"""Tells which names in a module are its globals. Annotations do not count: MicroPython never evaluates them."""

import ast
from collections.abc import Iterator

from ledwire_tools.bundler.text import FUNCTIONS

_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_SCOPES = (*FUNCTIONS, ast.Lambda, ast.ClassDef, *_COMPREHENSIONS)


def bound_names(*nodes: ast.AST) -> set[str]:
    """What these nodes assign, define or import in the scope that they lie in."""
    names: set[str] = set()
    for node in nodes:
        if isinstance(node, (*FUNCTIONS, ast.ClassDef, ast.ExceptHandler)) and node.name:
            names.add(node.name)
        elif isinstance(node, ast.alias):
            names.add(node.asname or node.name.partition(".")[0])
        elif isinstance(node, ast.arg):
            names.add(node.arg)
        elif isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            names.add(node.id)
        if not isinstance(node, _SCOPES):
            names |= bound_names(*ast.iter_child_nodes(node))
    return names


def global_names(
    node: ast.AST, hidden: frozenset[str] = frozenset(), in_class: frozenset[str] = frozenset()
) -> Iterator[ast.Name]:
    """Each use and assignment of a global or built-in. `hidden` are the locals of the enclosing functions."""
    if isinstance(node, ast.Name) and node.id not in hidden and node.id not in in_class:
        yield node
    outside, inside = _parts(node)
    for part in outside:
        yield from global_names(part, hidden, in_class)
    if isinstance(node, ast.ClassDef):
        assigned: frozenset[str] = frozenset()  # a class body reads a global until it has assigned that name itself
        for part in inside:
            yield from (name for name in global_names(part, hidden, assigned) if isinstance(name.ctx, ast.Load))
            assigned |= bound_names(part)
    elif inside:
        hidden |= bound_names(*inside, *([node.args] if isinstance(node, (*FUNCTIONS, ast.Lambda)) else ()))
        hidden -= {name for each in inside if isinstance(each, ast.Global) for name in each.names}
        for part in inside:
            yield from global_names(part, hidden)


def _parts(node: ast.AST) -> tuple[list[ast.AST], list[ast.AST]]:
    """The node's children that run in its surroundings, and those that run in a scope of its own."""
    if isinstance(node, (*FUNCTIONS, ast.Lambda)):
        defaults: list[ast.AST] = [each for each in (*node.args.defaults, *node.args.kw_defaults) if each]
        if isinstance(node, ast.Lambda):
            return defaults, [node.body]
        return [*defaults, *node.decorator_list], [*node.body]
    if isinstance(node, ast.ClassDef):
        return [*node.bases, *node.decorator_list], [*node.body]
    if isinstance(node, _COMPREHENSIONS):
        first = node.generators[0]
        rest = [child for child in ast.iter_child_nodes(node) if child is not first]
        return [first.iter], [first.target, *first.ifs, *rest]
    if isinstance(node, ast.AnnAssign):
        return [node.target, *([node.value] if node.value else [])], []
    return list(ast.iter_child_nodes(node)), []


def all_names(tree: ast.AST) -> set[str]:
    """Locals too."""
    names: set[str] = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            names.add(node.id)
        elif isinstance(node, (ast.arg, ast.alias, *FUNCTIONS)):
            names |= bound_names(node)
    return names
