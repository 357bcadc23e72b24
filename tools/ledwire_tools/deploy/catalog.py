"""Makes lib/ledwire/catalog.py from the chips' own files. A board cannot look at a signature, so it reads this."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from typing import Any

from ledwire_tools import paths
from ledwire_tools.sim import Board

_HEADER = '''"""The chips that a config may name. `make package` writes this file from their classes: do not edit it."""

# A constructor's arguments, each with the type that it takes. A ! marks one that must be given.
'''
_TABLE = "# chip: (module, class, kind, the finder's rank or 0, arguments)\nCHIPS = {\n%s}\n"
_NO_DRIVER = ("neopixel",)  # it has the stock class's arguments, and no config


def catalog_source() -> str:
    keys: dict[str, str] = {}  # to the name of their constant
    rows = []
    with Board() as board:
        for module, name, driver in _drivers(board):
            planned = hasattr(driver, "_CHIP") and board.module("ledwire.plan.planner").chip_class(driver._CHIP)
            constant = keys.setdefault(_table_keys(planned.OPTIONS) if planned else _keys(driver), f"_{name.upper()}")
            chips = vars(board.module(f"ledwire.{module}")).get("STRIP_CHIPS", [name.lower()])
            rank = planned.rank if planned and name == planned.__name__ else 0
            entry = f'("{module}", "{name}", "{_kind(driver, planned)}", {rank}, {constant})'
            rows += [f'    "{chip}": {entry},\n' for chip in chips]
    return _HEADER + "".join(map(_constant, keys.items())) + "\n" + _TABLE % "".join(rows)


def _drivers(board: Board) -> Iterator[tuple[str, str, Any]]:
    base = board.module("ledwire.display").Display
    for path in sorted((paths.LIB / "ledwire").glob("[!_]*.py")):
        if path.stem not in _NO_DRIVER:
            module = board.module(f"ledwire.{path.stem}")
            for name, value in vars(module).items():
                defined_here = isinstance(value, type) and value.__module__ == module.__name__
                if defined_here and issubclass(value, base) and not name.startswith("_"):
                    yield path.stem, name, value


def _kind(driver: Any, planned: Any) -> str:
    if planned:
        return "spwm" if hasattr(planned, "timing") else "scan"
    return "strip" if "chip" in inspect.signature(driver.__init__).parameters else "matrix"


def _table_keys(options: Any) -> str:
    plain = ("int", "float", "bool", "str")
    return " ".join(
        f"{each.name}{'!' * (each.default is ...)}:{each.kind if each.kind in plain else 'own'}" for each in options
    )


def _keys(driver: Any) -> str:
    entries = []
    for each in list(inspect.signature(driver.__init__).parameters.values())[1:]:
        if each.kind is not each.VAR_KEYWORD and each.name != "chip":
            plain = re.fullmatch(r"(int|float|bool|str)( \| None)?", each.annotation.strip("'\""))
            entries.append(f"{each.name}{'!' * (each.default is each.empty)}:{plain[1] if plain else 'own'}")
    return " ".join(entries)


def _constant(item: tuple[str, str]) -> str:
    lines = textwrap.wrap(item[0], 110, drop_whitespace=False)
    return f"{item[1]} = (\n" + "".join(f'    "{line}"\n' for line in lines) + ")\n"


if __name__ == "__main__":
    (paths.LIB / "ledwire" / "catalog.py").write_text(catalog_source(), encoding="utf-8")
