"""Starts a config on a simulated board. That checks it, makes its plan, and shows which modules it needs."""

import ast
from collections.abc import Iterable
from dataclasses import dataclass

from ledwire_tools import build
from ledwire_tools.deploy.setup import CONFIG, config_file
from ledwire_tools.errors import UserError
from ledwire_tools.sim import Board
from ledwire_tools.sim.board import FAMILIES
from ledwire_tools.sim.wiring import Config, package_for

CACHE = "/.ledwire"
# What the standard main.py needs to show the test card.
_BOOT = "from ledwire.app.repl import *\nstart()\ncard()"
# A running display may load these at any time. The rest of the library serves other chips, or the REPL's helpers.
_LOADED_LATER = ("ledwire.display.", "ledwire.control.", "ledwire.kernel.", "ledwire.check", "ledwire.light")


@dataclass(frozen=True)
class Rehearsal:
    cache: dict[str, bytes]  # the files that the board would store, by their paths
    modules: frozenset[str]  # the sources that it needs, such as "ledwire/check.py"


def rehearse(config: Config, mcu: str, hz: int | None = None) -> Rehearsal | None:
    """Return None if the simulator lacks this microcontroller or the memory. Raise UserError for a wrong config.

    `hz` is the board's system clock, if that is not the firmware's default.
    """
    if mcu not in FAMILIES:
        return None
    with Board(mcu=package_for(config, mcu), sys_hz=hz, files={CONFIG: config_file(config)}, quick=True) as board:
        board.module("ledwire").BUILD = build.build_digest(build.sources())
        loaded = {"ledwire"}
        board.on_import.append(lambda name, _: loaded.add(name))
        try:
            board.exec(_BOOT)
        except ValueError as error:
            raise UserError(f"the display would not start: {error}") from None
        except MemoryError as error:  # the board may have more than the simulated one
            print(f"warning: {error}")
            return None
        board.exec("display.deinit()")
        files, opened = board.module("os"), board.module("builtins").open
        # A plan for the CPU rests on the speed of the real one, which the board must measure.
        kinds = ("config",) if "ledwire.start.gpio_speed" in loaded else ("config", "plan")
        cache = {}
        for name in files.listdir(CACHE):
            if name.startswith(kinds):
                with opened(f"{CACHE}/{name}", "rb") as file:
                    cache[f"{CACHE}/{name}"] = file.read()
    # A stored plan makes the planner needless. A strip has none, and lays out its tiles at each start.
    if any(path.startswith(f"{CACHE}/plan") for path in cache):
        loaded = {name for name in loaded if not name.startswith("ledwire.plan.") or name == "ledwire.plan.esp32_clock"}
    return Rehearsal(cache, _with_later_imports(loaded))


def needed_modules(rehearsal: Rehearsal | None) -> frozenset[str]:
    """Return what `--minimal` copies."""
    if not rehearsal:
        raise UserError("--minimal must first start the display on a simulated board, and cannot for this one")
    return rehearsal.modules


def _with_later_imports(loaded: Iterable[str]) -> frozenset[str]:
    """Add what these modules import when a rarer method is called, or on another CPU than the simulator's."""
    sources = build.sources()
    found, waiting = set(), [build.file_of(name) for name in loaded if name.startswith("ledwire")]
    while waiting:
        if (file := waiting.pop()) in sources and file not in found:
            found.add(file)
            waiting.append(f"{file.rpartition('/')[0]}/__init__.py")
            if not file.startswith(("ledwire/start/", "ledwire/plan/", "ledwire/app/")):
                wanted: tuple[str, ...] = _LOADED_LATER
            else:
                wanted = ("ledwire.kernel.", "ledwire.start.shortage", "ledwire.app.retry")
            waiting += [build.file_of(name) for name in imported_modules(sources[file]) if name.startswith(wanted)]
    return frozenset(found)


def imported_modules(source: str) -> list[str]:
    """Return the library's modules that `source` may import as it runs."""
    found, waiting = [], list[ast.AST]([ast.parse(source)])
    while waiting:
        match node := waiting.pop():
            case ast.If(ast.Name("TYPE_CHECKING")):
                waiting += node.orelse
            case ast.ImportFrom(str(module)) if module.startswith("ledwire"):
                found += [module, *(f"{module}.{alias.name}" for alias in node.names)]
            case _:
                waiting += ast.iter_child_nodes(node)
    return found
