"""Plans a panel on the PC, and writes the plans as source for firmware/bundle_planning.py."""

import base64
import json
import textwrap
import zlib
from array import array
from typing import Any

from ledwire_tools import paths
from ledwire_tools.errors import UserError
from ledwire_tools.sim import Board
from ledwire_tools.sim.wiring import Config, board_file, package_for

# The figures of `Board.cpu_tick_ns`, about as an RP2040 has them. The bundle times the real CPU, and slows it to these.
_CPU_TICK_NS = [900, 1100, 1400, 70]
_WINDOW_BITS = 12  # the board needs a buffer of 4 kB to unpack


def plan_panel(config: Config, clocks: dict[str, int | None], by_cpu: bool) -> tuple[str, tuple[str, ...]]:
    """Return the source of the module that stands in for ledwire.start.planning, and the modules that it never needs.

    `clocks` has each microcontroller to plan for, with its system clock or None for the firmware's default.
    """
    arguments = {key: value for key, value in config.items() if key != "chip"}
    name = config["pins"] if isinstance(config["pins"], str) else None
    entries, functions = [], []
    for mcu, hz in clocks.items():
        with Board(mcu=package_for(config, mcu), sys_hz=hz) as board:
            module, class_name = board.module("ledwire.catalog").CHIPS[config["chip"]][:2]
            driver = getattr(board.module(f"ledwire.{module}"), class_name)
            settings = ("brightness", *driver._control_class(None).SETTINGS)
            options = {key: value for key, value in arguments.items() if key not in settings}
            options["pins"] = board_file(name).PINS if name else options["pins"]
            described = board.module("ledwire.start.planning").describe_board()
            described |= {"cpu_tick_ns": _CPU_TICK_NS} if by_cpu else {}
            planner = board.module("ledwire.plan.planner")
            try:
                plan = planner.make_plan(driver._CHIP, options, described)
                with driver(**arguments | {"backend": "gpio"} if by_cpu else arguments):  # this checks the settings too
                    pass
            except ValueError as error:
                raise UserError(f"the display would not start: {error}") from None
            except MemoryError as error:  # the board may have more than the simulated one
                print(f"warning: {error}")
            chip = planner.chip_class(driver._CHIP)
            defaults = {each.name: each.default for each in chip.OPTIONS if each.name not in settings} | chip.DEFAULTS
            defaults = {key: value for key, value in defaults.items() if value not in (None, ...)}
            defaults |= {"backend": "gpio"} if by_cpu else {}
            functions.append(_starter_function(f"_starter_on_{mcu}", plan, by_cpu))
        key, hz = ("", 0) if by_cpu else (mcu, described.get("hz", 0))
        entries.append(f'"{key}": ({hz}, _starter_on_{mcu})')
    constants = {
        "_PLANNED": options | {"chip": driver._CHIP},
        "_DEFAULTS": defaults,
        "_BOARDS": {name: options["pins"]} if name else {},
    }
    lines = [_wrapped(f"{key} = {json.loads(json.dumps(value))!r}", "") for key, value in constants.items()]
    template = (paths.FIRMWARE / "bundle_planning.py").read_text(encoding="utf-8")
    parts = [template, *functions, "\n".join([*lines, f"_PLANS = {{{', '.join(entries)}}}\n"])]
    return "\n\n".join(parts), _unneeded_modules(plan)


def _unneeded_modules(plan: Any) -> tuple[str, ...]:
    """Return the modules that the start loads only for other plans. The plans of one wiring all agree in these."""
    needed = {
        "ledwire.display.limiter": plan.limited,
        "ledwire.display.resend": hasattr(plan, "frame_hz"),
        "ledwire.kernel.slice_rare_thumb": getattr(plan.setup, "rare_jobs", None),
    }
    return tuple(module for module in needed if not needed[module])


def _starter_function(name: str, plan: Any, by_cpu: bool) -> str:
    starters = [each.split(".") for each in plan.setup.starters]
    lines = [f"def {name}():", *(f"    from ledwire.start.{module} import {last}" for module, last in starters)]
    lines += _assignments("plan", plan)
    if by_cpu:
        lines += ["    from ledwire.start.gpio_speed import slow_to_plan", "    slow_to_plan(plan)"]
    return "\n".join(
        [*lines, f"    return {starters[0][1]}({', '.join(['plan', *(last for _, last in starters[1:])])})"]
    )


def _assignments(target: str, record: Any) -> list[str]:
    """Return statements that make a record as ledwire.start.cache would read it."""
    fields, rest = [], []
    for name, value in sorted(vars(record).items()):
        if isinstance(value, bytes | bytearray | array):
            packed = base64.b64encode(zlib.compress(bytes(value), 9, _WINDOW_BITS)).decode()
            pieces = " ".join(f"b'{packed[at : at + 108]}'" for at in range(0, len(packed), 108))
            fields.append(f"{name}=_unpacked({getattr(value, 'typecode', 'B')!r},\0{len(value)}, {pieces})")
        elif value is None or isinstance(value, int | float | str | list | tuple | dict):
            fields.append(f"{name}={json.loads(json.dumps(value))!r}")
        else:
            rest += _assignments(f"{target}.{name}", value)
    return [_wrapped(f"{target} = _Record({', '.join(fields)})", "    ").replace("\0", " "), *rest]


def _wrapped(statement: str, indent: str) -> str:
    """Break a statement at its spaces, which must all lie inside brackets and outside strings."""
    return textwrap.fill(
        statement, 120, initial_indent=indent, subsequent_indent=indent + "    ", break_long_words=False,
        break_on_hyphens=False,
    )  # fmt: skip
