"""Runs the planner on the board."""

import gc

from micropython import const

import ledwire
from ledwire.start import Unloading

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


def new_plan(key: object, chip: str, options: "dict[str, Any]", board: "dict[str, Any]", by_cpu: bool) -> "Any":
    """Make a plan, store it if that can be done, and return a stream from which to read it."""
    Unloading.collect_often()
    with Unloading():
        # These collections take two thirds of the planning time, so the finder, which plans often, asks for fewer.
        gc.threshold(max(gc.threshold(), getattr(ledwire, "planner_garbage_bytes", 0)))
        if by_cpu:
            from ledwire.start.gpio_speed import cpu_tick_ns

            board["cpu_tick_ns"] = cpu_tick_ns(options["pins"])
        from ledwire.plan.planner import make_plan
        from ledwire.start.cache_writer import store

        return store("plan", key, make_plan(chip, options, board))
