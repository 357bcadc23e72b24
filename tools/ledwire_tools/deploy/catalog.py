"""Writes the library's files that follow from the rest of it: `make package` runs this.

catalog.py lists the chips and their options, as a board cannot look at a signature. keywords.pyi lists the options for
editors. `BUILD` in __init__.py is a digest of the code.
"""

import inspect
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ledwire_tools import build, paths
from ledwire_tools.sim import Board

_HEADER = '''"""The chips that a config may name. `make package` writes this file from their classes: do not edit it."""

# A constructor's arguments, each with the type that it takes. A ! marks one that must be given.
'''
_TABLE = "# chip: (module, class, kind, the finder's rank or 0, arguments)\nCHIPS = {\n%s}\n"
_KEYWORDS_HEADER = '''"""Each constructor's keywords, for editors. `make package` writes this file: do not edit it."""

from collections.abc import Sequence
from typing import TypedDict

from ledwire.hints import Balance, Layout, PixelMap, RegisterMap, Registers, Tiles
'''
_NO_DRIVER = ("neopixel",)  # it takes the stock class's arguments, and no config can name it


@dataclass(frozen=True)
class _Argument:
    name: str
    annotation: str
    required: bool
    keyword_only: bool
    meaning: str = ""

    def catalog_entry(self) -> str:
        plain = re.fullmatch(r"(int|float|bool|str)( \| None)?", self.annotation)
        return f"{self.name}{'!' * self.required}:{plain[1] if plain else 'own'}"


@dataclass(frozen=True)
class _Driver:
    chips: list[str]
    module: str
    name: str
    kind: str
    rank: int
    arguments: tuple[_Argument, ...]


def generated_files() -> dict[str, str]:
    """Return the text of catalog.py and keywords.pyi, by their names below lib/."""
    with Board() as board:
        drivers = list(_drivers(board))
    owners: dict[tuple[_Argument, ...], str] = {}  # the first class that has each set of arguments
    rows = []
    for driver in drivers:
        constant = "_" + owners.setdefault(driver.arguments, driver.name).upper()
        entry = f'("{driver.module}", "{driver.name}", "{driver.kind}", {driver.rank}, {constant})'
        rows += [f'    "{chip}": {entry},\n' for chip in driver.chips]
    catalog = _HEADER + "".join(
        _constant(f"_{name.upper()}", [each.catalog_entry() for each in arguments])
        for arguments, name in owners.items()
    )
    boards = _constant("BOARDS", sorted(path.stem for path in paths.BOARDS.glob("*.py")))
    return {
        "ledwire/catalog.py": f"{catalog}\n{_TABLE % ''.join(rows)}{boards}",
        "ledwire/keywords.pyi": _KEYWORDS_HEADER + "".join(_typed_dict(*item) for item in owners.items()),
    }


def _drivers(board: Board) -> Iterator[_Driver]:
    base = board.module("ledwire.display").Display
    for path in sorted((paths.LIB / "ledwire").glob("[!_]*.py")):
        module = board.module(f"ledwire.{path.stem}")
        for name, value in vars(module).items():
            defined_here = isinstance(value, type) and value.__module__ == module.__name__
            if not defined_here or not issubclass(value, base) or path.stem in _NO_DRIVER:
                continue
            if hasattr(value, "_CHIP"):
                planned = board.module("ledwire.plan.planner").chip_class(value._CHIP)
                kind, rank = "spwm" if hasattr(planned, "timing") else "scan", planned.rank * (name == planned.__name__)
                yield _Driver([name.lower()], path.stem, name, kind, rank, tuple(map(_panel_argument, planned.OPTIONS)))
            else:
                start = board.module(f"ledwire.start.{path.stem}")
                chips = list(getattr(start, "STRIP_CHIPS", [name.lower()]))
                kind, function = "strip" if name == "Strip" else "matrix", getattr(start, f"start_{path.stem}")
                yield _Driver(chips, path.stem, name, kind, 0, tuple(_signature_arguments(value.__init__, function)))


def _panel_argument(option: Any) -> _Argument:
    annotation, required = option.kind + " | None" * (option.default is None), option.default is ...
    return _Argument(option.name, annotation, required, not required, option.meaning)


def _signature_arguments(constructor: Any, start: Any) -> Iterator[_Argument]:
    """Yield a class's arguments: the positional ones from its constructor, and the keywords from its `start`."""
    first = list(inspect.signature(constructor).parameters.values())[1:-1]
    rest = [each for each in inspect.signature(start).parameters.values() if each.kind is each.KEYWORD_ONLY]
    for each in first + rest:
        if each.name != "chip":
            yield _Argument(each.name, each.annotation.strip("'\""), each.default is each.empty, each in rest)


def _constant(name: str, words: list[str]) -> str:
    lines = textwrap.wrap(" ".join(words), 110, drop_whitespace=False)
    return f"{name} = (\n" + "".join(f'    "{line}"\n' for line in lines) + ")\n"


def _typed_dict(arguments: tuple[_Argument, ...], name: str) -> str:
    lines = [f"class {name}Options(TypedDict, total=False):"]
    for each in arguments:
        if each.keyword_only:
            lines += [f"    {each.name}: {each.annotation}"] + [f'    """{each.meaning}"""'] * bool(each.meaning)
    return "\n" + "".join(f"{line}\n" for line in lines)


if __name__ == "__main__":
    for file, text in generated_files().items():
        (paths.LIB / file).write_text(text, encoding="utf-8")
    (paths.LIB / build.INIT).write_text(build.sources()[build.INIT], encoding="utf-8")
