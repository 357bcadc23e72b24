"""Gets a panel its plan: from the cache, or else from the planner. A bundle has its own plan in place of this."""

import gc
import sys

import machine
from micropython import const

from ledwire import BUILD
from ledwire.cache import borrow, cached, load
from ledwire.port import MCU, pin_number

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_HEAP_IN_PSRAM = const(500_000)  # more than any ESP32 has on the chip


def describe_board() -> "dict[str, Any]":
    """Return the fields of the planner's `Board`."""
    if MCU.startswith("rp2"):
        return {"mcu": MCU, "hz": machine.freq()}
    return {"mcu": MCU, "psram": gc.mem_free() > _HEAP_IN_PSRAM}


def player_for(chip: str, options: "dict[str, Any]") -> "Any":
    """Return a player with its plan, which has not yet taken its frames or moved a pin."""
    options, board = dict(options, pins=_gpio_numbers(options["pins"])), describe_board()
    key = [BUILD, chip, options, dict(board)]
    by_cpu = options.get("backend") == "gpio" or MCU not in ("rp2040", "rp2350", "esp32", "esp32s3")
    if by_cpu:  # no two measurements of its speed are alike, so the key holds what the speed depends on
        key += [sys.version, getattr(machine, "freq", int)()]

    def make(planner: "Any") -> object:
        if by_cpu:
            board["cpu_tick_ns"] = load("port.gpio.speed").cpu_tick_ns(options["pins"])
        return planner.make_plan(chip, options, board)

    plan = cached("plan", key, "plan.planner", make)
    player, *parts = [getattr(load(module), name) for module, name in [each.rsplit(".", 1) for each in plan.players]]
    return player(plan, *parts)


def shortage_error(chip: str, options: "dict[str, Any]", player: "Any") -> MemoryError:
    """Return the error for a player whose frames did not fit. It names options that would."""
    return load("shortage").shortage_error(chip, options, player, player_for)


def _gpio_numbers(pins: "Any") -> "Any":
    """Look a board's name up and check each pin, so that the plan's key has plain numbers. The planner refuses junk."""
    if isinstance(pins, str):
        try:
            mcu, found = borrow("boards." + pins.lower().replace("-", "_"), lambda board: (board.MCU, board.PINS))
        except (ImportError, AttributeError):
            return pins
        pins = found if mcu.startswith("rp2") == MCU.startswith("rp2") else pins
    if not isinstance(pins, dict):
        return pins
    numbers: dict[str, Any] = {}
    for key, given in pins.items():
        name = "pins[%r]" % key
        many = isinstance(given, (tuple, list, range))
        numbers[key] = [pin_number(name, pin) for pin in given] if many else pin_number(name, given)
    return numbers
