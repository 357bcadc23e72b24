"""The manual and the docstrings cover what the code offers, and the manual's defaults are the code's."""

import ast
import re

import pytest
from ledwire_tools import paths
from ledwire_tools.sim import Board
from ledwire_tools.sim.wiring import library_module

DOCS, LIBRARY = paths.LIB.parent / "docs", paths.LIB / "ledwire"
CHIPS = library_module("ledwire.catalog").CHIPS
MODULES = {module: chip for chip, (module, *_) in reversed(CHIPS.items())}  # with the first chip of each
PUBLIC = [*MODULES, "__init__", "neopixel", "memory", "selftest", "display/panel", "app/repl", "config/__init__"]


def page_of(module):
    return (DOCS / f"{'strips' if module == 'strip' else module}.md").read_text()


def planner_class(chip):
    with Board() as board:
        module, name = CHIPS[chip][:2]
        return board.module("ledwire.plan.planner").chip_class(getattr(board.module(f"ledwire.{module}"), name)._CHIP)


def planned_defaults(chip):
    planned = planner_class(chip)
    return {option.name: option.default for option in planned.OPTIONS} | planned.DEFAULTS


def tabled_defaults(text):
    """Yield (option, default) for each row of an option table whose default is a plain value."""
    for table in re.findall(r"^\| Option \| Default \|.*?\n\n", text + "\n", re.MULTILINE | re.DOTALL):
        for name, cell in re.findall(r"^\| `(\w+)` \| `?([\d. ]+?|True|False|\"[\w-]+\")`? \|", table, re.MULTILINE):
            yield name, ast.literal_eval(cell.replace(" ", ""))


@pytest.mark.parametrize("module", MODULES)
def test_every_option_is_in_the_manual(module):
    text = page_of(module) + (DOCS / "panels.md").read_text() * (CHIPS[MODULES[module]][2] in ("scan", "spwm"))
    text += page_of("icn2053") * (module == "sm16380sc") + page_of("dp3365s") * (module in ("fm6373", "icn2053"))
    keys = library_module("ledwire.config.keys").keys_of(MODULES[module])
    assert [key for key in keys if not re.search(rf"[`( ]{key}[`=,)]", text)] == []


@pytest.mark.parametrize("module", [module for module, chip in MODULES.items() if CHIPS[chip][2] in ("scan", "spwm")])
def test_a_panels_tabled_defaults_are_true(module):
    defaults = planned_defaults(MODULES[module])
    text = page_of(module) + (DOCS / "panels.md").read_text() * (module == "hub75")
    wrong = [(name, value) for name, value in tabled_defaults(text) if defaults.get(name) not in (value, None)]
    assert wrong == [] and (module != "hub75" or len(list(tabled_defaults(text))) > 5)


@pytest.mark.parametrize("chip", [chip for chip in CHIPS if CHIPS[chip][2] in ("scan", "spwm")])
def test_the_table_of_what_depends_on_the_chip(chip):
    planned, defaults = planner_class(chip), planned_defaults(chip)
    cells = [defaults["depth"] or "Automatic", f"{defaults['clock_hz'] / 1e6:g}", f"{planned.max_clock_hz / 1e6:g}"]
    cells += [defaults["row_ns"], planned.channels]
    rows = re.findall(
        rf"^\|[\w, ]*\b{chip.upper()}\b[\w, ]*\| (.*) \|$", (DOCS / "panels.md").read_text(), re.MULTILINE
    )
    assert rows == [" | ".join(map(str, cells))]


@pytest.mark.parametrize("module", ["strip", "c8620"])
def test_a_strips_and_a_c8620s_tabled_defaults_are_true(module):
    with Board() as board:
        defaults = getattr(board.module(f"ledwire.start.{module}"), f"start_{module}").__kwdefaults__
    tabled = {name: value for name, value in tabled_defaults(page_of(module)) if name in defaults}
    assert len(tabled) > 2 and tabled == {name: defaults[name] for name in tabled}


@pytest.mark.parametrize("module", PUBLIC)
def test_every_public_class_and_function_has_a_docstring(module):
    tree = ast.parse((LIBRARY / f"{module}.py").read_text())
    classes = [node for node in tree.body if isinstance(node, ast.ClassDef)]
    found = [node for block in (tree, *classes) for node in block.body if hasattr(node, "decorator_list")]
    setters = [node for node in found if any(".setter" in ast.unparse(each) for each in node.decorator_list)]
    bare = [node.name for node in found if node.name[0] != "_" and node not in setters and not ast.get_docstring(node)]
    assert bare == []
