"""Gives board code its own modules and built-ins. The PC's `time`, `sys` and `gc` stay as they are."""

import builtins
import importlib
import importlib.util
import sys
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ledwire_tools import paths
from ledwire_tools.sim.compiler import LOOP, compile_source

# These modules are close enough to MicroPython's to be taken from the PC.
_FROM_HOST = set("binascii cmath collections errno hashlib heapq json math re struct".split())
# A test may import these fakes by name, as the PC has no modules of those names.
_EXPORTED_FAKES = ("machine", "rp2", "esp32", "framebuf", "micropython", "uctypes")


def _compile(source: str | bytes, filename: str, mode: str) -> CodeType:
    return compile_source(source, filename) if mode == "exec" else compile(source, filename, mode)


def with_boards(folder: Path) -> list[Path]:
    """Return the PC's folders behind one folder of the library. The project keeps the board files outside `lib/`."""
    return [folder, paths.BOARDS] if folder == paths.LIB / "ledwire" / "boards" else [folder]


class Importer:
    def __init__(self, folder_of: Callable[[str], Sequence[Path]], charged: bool = False) -> None:
        """`folder_of` gives the PC's folders for an entry of `path`. With `charged`, code takes a board's time."""
        self.path = ["", "/lib"]
        self.modules: dict[str, Any] = {}  # This is the board's sys.modules.
        self.fakes: dict[str, Any] = {}
        self.frozen: dict[str, Any] = {}  # A file of the same name replaces one of these fakes.
        self.builtins: dict[str, Any] = vars(builtins) | {"__import__": self._import, "compile": _compile}
        self.builtins |= {"const": lambda value: value, LOOP: lambda: None}
        self.before_run: Callable[[str, Path], None] = lambda name, file: None
        self.on_import: list[Callable[[str, Any], object]] = []
        # Each is called with the paths at which a missing module was looked for.
        self.on_missing: list[Callable[[list[Path]], object]] = []
        self._folder_of, self._charged = folder_of, charged
        self._built_in: set[str] = set()  # These built-in modules have been imported so far.

    def new_module(self, name: str) -> ModuleType:
        module = ModuleType(name)
        vars(module)["__builtins__"] = self.builtins
        return module

    def load(self, name: str) -> Any:
        if name in self.modules:
            return self.modules[name]
        if name in self.fakes or name in _FROM_HOST:
            return self._provide(name, self.fakes[name] if name in self.fakes else importlib.import_module(name))
        parent_name, _, last = name.rpartition(".")
        parent = self.load(parent_name) if parent_name else None
        if name in self.modules:  # Its package has imported it.
            return self.modules[name]
        folders = getattr(parent, "__path__", ()) if parent else [f for p in self.path for f in self._folder_of(p)]
        package: list[Path] = []
        sources: list[Path] = []
        for folder in map(Path, folders):
            parts = [part for part in with_boards(folder / last) if part.is_dir()]
            package += parts
            sources += [*(part / "__init__.py" for part in parts), folder / f"{last}.py"]
        if source := next(filter(Path.is_file, sources), package[0] / "__init__.py" if package else None):
            return self._run(name, source, parent, package)
        if name in self.frozen:
            return self._provide(name, self.frozen[name])
        if name.startswith("u") and name[1:] in {*self.fakes, *self.frozen, *_FROM_HOST}:
            return self.load(name[1:])
        for callback in self.on_missing:
            callback([Path(folder, last + ending) for folder in folders for ending in ("", ".py")])
        raise ModuleNotFoundError(f"no module named '{name}'", name=name)

    def _provide(self, name: str, module: Any) -> Any:
        if name not in self._built_in:
            self._built_in.add(name)
            self._announce(name, module)
        return module

    def _run(self, name: str, file: Path, parent: ModuleType | None, package: list[Path]) -> Any:
        module = self.modules[name] = self.new_module(name)
        module.__file__ = str(file)
        if file.name == "__init__.py":
            module.__path__ = [str(folder) for folder in package]
        try:
            if file.is_file():
                self.before_run(name, file)
                exec(compile_source(file.read_bytes(), str(file), self._charged), vars(module))
        except BaseException:
            self.modules.pop(name, None)
            raise
        if parent:
            setattr(parent, name.rpartition(".")[2], module)
        self._announce(name, module)
        return module

    def _announce(self, name: str, module: Any) -> None:
        for callback in list(self.on_import):
            callback(name, module)

    def _import(self, name: str, scope: Any = None, _locals: Any = None, names: Any = (), level: int = 0) -> Any:
        if level:
            scope = scope or sys._getframe(1).f_globals  # MicroPython always starts from the caller's package.
            package = scope["__name__"] if "__path__" in scope else scope["__name__"].rpartition(".")[0]
            name = importlib.util.resolve_name("." * level + name, package)
        module = self.load(name)
        if not names:
            return self.load(name.partition(".")[0])
        for wanted in names if hasattr(module, "__path__") and names is not True else ():
            if wanted != "*" and wanted not in vars(module):
                try:
                    self.load(f"{name}.{wanted}")
                except ModuleNotFoundError as error:
                    if error.name != f"{name}.{wanted}":
                        raise
        return module


def _is_exported(name: str) -> bool:
    return name in _EXPORTED_FAKES or name.partition(".")[0] == "ledwire"


class HostImportHook:
    """Until it is closed, the PC's own `import ledwire...` and `import machine` give the board's modules."""

    def __init__(self, importer: Importer) -> None:
        self._importer = importer
        self._hidden = self._take_modules()
        sys.meta_path.insert(0, self)

    def close(self) -> None:
        sys.meta_path.remove(self)
        self._take_modules()
        sys.modules.update(self._hidden)

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _is_exported(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return self._importer.load(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        pass

    @staticmethod
    def _take_modules() -> dict[str, ModuleType]:
        return {name: sys.modules.pop(name) for name in list(sys.modules) if _is_exported(name)}
