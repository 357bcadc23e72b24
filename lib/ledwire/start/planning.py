"""Gets a panel its plan: from the cache, or else from the planner. A bundle has its own plan in place of this."""

import gc
import sys

import machine
from micropython import const

from ledwire import BUILD
from ledwire.port import MCU
from ledwire.start.cache import find, key_of, read_record
from ledwire.start.pins import pin_number

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_HEAP_IN_PSRAM = const(500_000)  # no ESP32 has so much RAM without PSRAM


def describe_board() -> "dict[str, Any]":
    """Return the fields of the planner's `Board`."""
    if MCU.startswith("rp2"):
        return {"mcu": MCU, "hz": machine.freq()}
    return {"mcu": MCU, "psram": gc.mem_free() > _HEAP_IN_PSRAM}


def starter_for(chip: str, options: "dict[str, Any]") -> "Any":
    """Return the starter for a panel's plan. It has not yet taken any frames or moved a pin."""
    options, board = dict(options, pins=_gpio_numbers(options["pins"])), describe_board()
    key: Any = [BUILD, chip, options, dict(board)]
    by_cpu = options.get("backend") == "gpio" or MCU not in ("rp2040", "rp2350", "esp32", "esp32s3")
    if by_cpu:  # no two measurements of its speed are alike, so the key holds what the speed depends on
        key += [sys.version, getattr(machine, "freq", int)()]
    key = key_of(key)
    if not (stream := find("plan", key)):
        from ledwire.start.new_plan import new_plan

        stream = new_plan(key, chip, options, board, by_cpu)
    gc.collect()  # the plan and its player then fill gaps in the heap, and leave the large blocks for the frames
    with stream:
        plan = read_record(stream)
    names = [each.split(".") for each in plan.setup.starters]
    starter, *parts = [getattr(_imported("start." + module), name) for module, name in names]
    return starter(plan, *parts)


def _imported(name: str) -> "Any":
    return __import__("ledwire." + name, None, None, ["_"])


def shortage_error(chip: str, options: "dict[str, Any]", starter: "Any") -> MemoryError:
    """Return the error for a panel whose frames did not fit. It names options that would."""
    from ledwire.start.shortage import advice

    return advice(chip, options, starter, starter_for)


def _gpio_numbers(pins: "Any") -> "Any":
    """Return `pins` as GPIO numbers, for the plan's key.

    What makes no sense is passed on, for the planner to refuse.
    """
    if isinstance(pins, str):
        try:
            board = _imported("boards." + pins.lower().replace("-", "_"))
            mcu, found = board.MCU, board.PINS
        except (ImportError, AttributeError):
            return pins
        if mcu.startswith("rp2") != MCU.startswith("rp2"):
            return pins
        pins = found
    if not isinstance(pins, dict):
        return pins
    numbers: dict[str, Any] = {}
    for key, given in pins.items():
        name, many = "pins[%r]" % key, isinstance(given, (tuple, list, range))
        numbers[key] = [pin_number(name, pin) for pin in given] if many else pin_number(name, given)
    return numbers
