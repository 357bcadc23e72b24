"""MicroPython 1.26 and 1.27 scale the index of a ptr16 or ptr32 in place if it is a bare variable in a register."""

import ast

from ledwire_tools import paths


def bare_indices(source):
    for function in ast.walk(ast.parse(source)):
        if isinstance(function, ast.FunctionDef) and "viper" in "".join(map(ast.unparse, function.decorator_list)):
            nodes = list(ast.walk(function))
            stored = [node for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]
            names = [arg.arg for arg in function.args.args]
            names += [node.id for node in sorted(stored, key=lambda node: (node.lineno, node.col_offset))]
            in_registers = list(dict.fromkeys(names))[:3]
            octets = {arg.arg for arg in function.args.args if arg.annotation and ast.unparse(arg.annotation) == "ptr8"}
            casts = [node for node in nodes if isinstance(node, ast.Assign)]
            octets |= {ast.unparse(node.targets[0]) for node in casts if ast.unparse(node.value).startswith("ptr8(")}
            for node in nodes:
                if isinstance(node, ast.Subscript) and isinstance(node.value, ast.Name) and node.value.id not in octets:
                    if ast.unparse(node.slice) in in_registers:
                        yield ast.unparse(node)


def test_the_pattern_is_found():
    source = "@micropython.viper\ndef f(a: ptr32, b: ptr8, n: int, m: int):\n    a[n] = b[n] + a[m] + a[n + 0]"
    assert list(bare_indices(source)) == ["a[n]"]


def test_the_library_is_free_of_it():
    assert [(path.name, found) for path in paths.LIB.rglob("*.py") for found in bare_indices(path.read_text())] == []
