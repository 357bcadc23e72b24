"""Runs the planner on the board."""

import gc
import sys

from micropython import const

import ledwire
from ledwire.start import Unloading

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_QUICK_GARBAGE_BYTES = const(30_000)  # frequent collections take two thirds of the planning time


def new_plan(key: object, chip: str, options: "dict[str, Any]", board: "dict[str, Any]", by_cpu: bool) -> "Any":
    """Make a plan, store it if that can be done, and return a stream from which to read it."""
    with Unloading():
        Unloading.collect_often()
        if ledwire.planning_quickly:
            gc.threshold(_QUICK_GARBAGE_BYTES)
        elif "ledwire.archive" in sys.modules:
            try:
                from ledwire.start.names import load_names

                load_names(chip, board["mcu"].startswith("rp2") and not by_cpu)
            except ImportError:
                pass  # `install --minimal` leaves that module out, and may still have the planner
        if by_cpu:
            from ledwire.start.gpio_speed import cpu_tick_ns

            board["cpu_tick_ns"] = cpu_tick_ns(options["pins"])
        from ledwire.plan.planner import make_plan
        from ledwire.start.cache_writer import store

        return store("plan", key, make_plan(chip, options, board))
