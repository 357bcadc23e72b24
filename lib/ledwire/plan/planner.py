"""The planner's entry point, `make_plan`."""

from array import array

from micropython import const

from ledwire.check import refuse
from ledwire.light import white_shares
from ledwire.plan.records import Board
from ledwire.plan.spec import check_panel, gamma_levels

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.plan.records import Plan
    from ledwire.plan.spec import Chip, Spec


def chip_class(name: str) -> "type[Chip]":
    """Return a chip's class in this folder. `name` is its module and class, as in "latched.DP3246B"."""
    module, _, last = name.partition(".")
    return getattr(__import__("ledwire.plan." + module, None, None, [last]), last)


def make_plan(chip_name: str, options: "dict[str, Any]", board: "dict[str, Any]") -> "Plan":
    """Plan a panel, or raise a ValueError that names the option at fault.

    `options` are those of the chip's public class, with pins as GPIO numbers, and `board` has the fields of a Board.
    """
    chip = chip_class(chip_name)()
    spec = check_panel(chip, options, Board(**board))
    plan = chip.plan(spec)
    plan.width, plan.height, plan.depth = spec.geometry.width, spec.geometry.height, spec.options.depth
    plan.pins, plan.limited = spec.wiring.all, spec.options.max_ma is not None
    if plan.limited:
        plan.setup.limit, plan.setup.limit_levels = [spec.options.max_ma, spec.options.led_ma], _limit_levels(spec)
    elif spec.options.led_ma is not None:
        raise refuse("max_ma", None, "given, as led_ma serves only that limit")
    return plan


def _limit_levels(spec: "Spec") -> array:
    """Return the gamma levels from which the current limit estimates a frame's draw, in 12 bits and rounded up.

    A colour for which the panel has no LEDs draws no current, so its levels are 0.
    """
    shares = [
        share * (line in spec.wiring.lines) for line, share in enumerate(white_shares(spec.options.white_balance))
    ]
    top = (1 << spec.options.depth) - 1
    return array("H", [-(-level * 4095 // top) for level in gamma_levels(spec.options, shares)])
