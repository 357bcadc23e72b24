"""Puts modules in one namespace: keeps what is used, renames what would clash, and resolves their imports."""

import ast
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ledwire_tools.bundler.scopes import all_names, bound_names, global_names
from ledwire_tools.bundler.text import FUNCTIONS, Source, blocks, inner_statements, library_import

Symbol = tuple[str, str]  # a module and a name in it; `import x` is ("", "x")


class Module:
    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.source = Source(text)
        self.doc = ast.get_docstring(self.source.tree) or ""
        self.imports: dict[str, Symbol] = {}
        self.needs: list[str] = []  # the modules that it imports as it loads
        self.body: list[ast.stmt] = []
        for statement in self.source.tree.body[bool(self.doc) :]:
            if isinstance(statement, ast.Import | ast.ImportFrom):
                for alias in statement.names:
                    self.imports[alias.asname or alias.name] = (getattr(statement, "module", ""), alias.name)
            else:
                self.body.append(statement)
                for node in inner_statements(statement) if isinstance(statement, ast.If) else ():
                    if isinstance(node, ast.ImportFrom) and (origin := library_import(node)):
                        self.needs.append(origin)
                        self.imports |= {each.name: (origin, each.name) for each in node.names if not each.asname}
        self.needs += [origin for origin, _ in self.imports.values()]
        self.defines = {statement: bound_names(statement) - self.imports.keys() for statement in self.body}
        self.own: set[str] = set().union(*self.defines.values())
        self.kept: dict[ast.stmt, list[ast.Name]] = {}  # with the globals in each

    def kept_body(self) -> list[ast.stmt]:
        return [statement for statement in self.body if statement in self.kept]


@dataclass(frozen=True)
class Linked:
    imports: dict[str, Symbol]  # from outside ledwire, by the name that the code uses
    sections: list[tuple[Module, str]]  # each after those that it imports as it loads


class Linker:
    """`read(name)` gives a module's source. `reserved` are names that the caller will define."""

    def __init__(self, read: Callable[[str], str], reserved: Iterable[str] = ()) -> None:
        self._read, self._reserved = read, set(reserved)
        self._modules: dict[str, Module] = {}
        self._used: dict[Symbol, None] = {}  # in the order found, which decides who keeps a name
        self._names: dict[Symbol, str] = {}
        self._aliases: list[tuple[Symbol, Module]] = []  # where a symbol goes by another name

    def link(self, module: str, exports: Iterable[str]) -> Linked:
        for name in exports:
            self._use((module, name))
        self._choose_names()
        order: dict[str, Module] = {}
        for each in (*list(self._modules)[1:], module):
            self._place(self._modules[each], order, set())
        return Linked(
            {self._names[symbol]: symbol for symbol in self._used if not _is_ours(symbol)},
            [(each, self._render(each)) for each in order.values() if each.kept],
        )

    def _resolve(self, symbol: Symbol) -> Symbol:
        """Follow imports to where the name is defined."""
        if not _is_ours(symbol):
            return symbol
        if symbol[0] not in self._modules:
            self._modules[symbol[0]] = Module(symbol[0], self._read(symbol[0]))
        module = self._modules[symbol[0]]
        if symbol[1] in module.imports:
            return self._resolve(module.imports[symbol[1]])
        if symbol[1] not in module.own:
            raise ValueError(f"{module.name} does not define {symbol[1]}: a bundle can import names, not modules")
        return symbol

    def _use(self, symbol: Symbol) -> None:
        symbol = self._resolve(symbol)
        if symbol in self._used:
            return
        self._used[symbol] = None
        if _is_ours(symbol):
            module = self._modules[symbol[0]]
            for statement, names in module.defines.items():
                if symbol[1] in names or not names:  # what defines nothing runs for its effect
                    self._keep(module, statement)

    def _keep(self, module: Module, statement: ast.stmt) -> None:
        if statement in module.kept:
            return
        module.kept[statement] = list(global_names(statement))
        for name in sorted(module.defines[statement] | {node.id for node in module.kept[statement]}):
            if name in module.own or name in module.imports:
                self._use_as((module.name, name), name, module)
            else:
                self._reserved.add(name)  # a built-in, or a word of an assembler
        for node in inner_statements(statement):
            if isinstance(node, ast.ImportFrom) and (origin := library_import(node)):
                for alias in node.names:
                    self._use_as((origin, alias.name), alias.asname or alias.name, module)

    def _use_as(self, symbol: Symbol, name: str, module: Module) -> None:
        self._use(symbol)
        if (symbol := self._resolve(symbol))[1] != name:
            self._aliases.append((symbol, module))

    def _choose_names(self) -> None:
        taken = set(self._reserved)
        spelled = {module.name: set().union(*map(all_names, module.kept)) for module in self._modules.values()}
        for symbol in sorted(self._used, key=_is_ours):
            origin, name = symbol
            shadowed = any(aliased == symbol and name in spelled[module.name] for aliased, module in self._aliases)
            # The compiler puts a constant's value wherever the file has that word, even for a local or a label.
            if name in taken or shadowed or self._is_constant(symbol) and self._means_another_thing(symbol, spelled):
                prefix = origin.rpartition(".")[2] or "module"
                # A constant keeps its leading _ or its lack of one, which decides whether it is stored.
                name = "_" * name.startswith("_") + f"{prefix.upper() if name.isupper() else prefix}_{name.lstrip('_')}"
                while name in taken or any(name in names for names in spelled.values()):
                    name += "_"
            taken.add(name)
            self._names[symbol] = name

    def _is_constant(self, symbol: Symbol) -> bool:
        defines = self._modules[symbol[0]].defines if _is_ours(symbol) else {}
        values = (getattr(statement, "value", None) for statement, names in defines.items() if symbol[1] in names)
        return any(isinstance(value, ast.Call) and ast.unparse(value.func) == "const" for value in values)

    def _means_another_thing(self, symbol: Symbol, spelled: dict[str, set[str]]) -> bool:
        name = symbol[1]
        return any(
            name in spelled[module.name] and name not in module.own and module.imports.get(name) != symbol
            for module in self._modules.values()
        )

    def _place(self, module: Module, order: dict[str, Module], open_: set[str]) -> None:
        if module.name not in open_ and module.name not in order:
            for origin in module.needs:
                if origin in self._modules:
                    self._place(self._modules[origin], order, open_ | {module.name})
            order[module.name] = module

    def _final(self, module: Module, name: str) -> str:
        known = name in module.own or name in module.imports
        return self._names[self._resolve((module.name, name))] if known else name

    def _render(self, module: Module) -> str:
        source, kept = module.source, module.kept_body()
        source.remove(source.tree.body, [statement for statement in source.tree.body if statement not in module.kept])
        for statement in kept:
            for node in module.kept[statement]:
                if (final := self._final(module, node.id)) != node.id:
                    source.replace(node, final)
            if isinstance(statement, (*FUNCTIONS, ast.ClassDef)):
                keyword = "class " if isinstance(statement, ast.ClassDef) else "def "
                source.replace_word(statement, keyword, statement.name, self._final(module, statement.name))
            for each in inner_statements(statement):
                for name in each.names if isinstance(each, ast.Global) else ():
                    source.replace_word(each, " ", name, self._final(module, name))
            for block in blocks(statement):
                self._resolve_late_imports(source, block)
        return source.edited().strip("\n")

    def _resolve_late_imports(self, source: Source, block: list[ast.stmt]) -> None:
        needless: list[ast.stmt] = []
        for statement in block:
            if isinstance(statement, ast.ImportFrom) and (origin := library_import(statement)):
                finals = {a.asname or a.name: self._names[self._resolve((origin, a.name))] for a in statement.names}
                if aliases := [f"{local} = {final}" for local, final in finals.items() if local != final]:
                    source.replace_statement(statement, aliases)
                else:
                    needless.append(statement)
        source.remove(block, needless)


def _is_ours(symbol: Symbol) -> bool:
    return symbol[0].partition(".")[0] == "ledwire"
