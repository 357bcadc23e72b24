"""The pins of a HUB75 connector."""

import os
import sys

from ledwire.check import refuse
from ledwire.core.pins import distinct, gpio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True


class Wiring:
    """Checked GPIO numbers. `rgb` is in the order red, green, blue of the LEDs, upper half then lower."""

    def __init__(self, pins: "Any", order: "Any") -> None:
        if isinstance(pins, str):
            pins = _board_pins(pins)
        if not isinstance(pins, dict) or sorted(pins) != ["addr", "clk", "lat", "oe", "rgb"]:
            raise refuse("pins", pins, "a board name, or a dict of rgb, addr, clk, lat and oe")
        lines = _pin_list(pins, "rgb", 6, 6)
        self.addr = _pin_list(pins, "addr", 0, 6)
        self.clk, self.lat, self.oe = (gpio("pins[%r]" % key, pins[key]) for key in ("clk", "lat", "oe"))
        self.all = [self.oe, self.clk, self.lat] + lines + self.addr
        distinct("pins", self.all)
        if not isinstance(order, str) or sorted(order.upper()) != ["B", "G", "R"]:
            raise refuse("order", order, "one of RGB, RBG, GRB, GBR, BRG, BGR")
        self.rgb = [lines[half + order.upper().index(colour)] for half in (0, 3) for colour in "RGB"]


def _pin_list(pins: "Any", key: str, least: int, most: int) -> "list[int]":
    name, value = "pins[%r]" % key, pins[key]
    if not isinstance(value, (tuple, list)) or not least <= len(value) <= most:
        raise refuse(name, value, "a list of %s%d pins" % ("up to " if least < most else "", most))
    return [gpio(name, pin) for pin in value]


def _board_pins(name: str) -> "Any":
    try:
        board = __import__("ledwire.boards." + name.lower().replace("-", "_"), None, None, ["PINS"])
        pins = board.PINS
    except (ImportError, AttributeError):
        raise refuse("pins", name, "a dict of pins or one of the boards: " + _board_names())
    if board.MCU.startswith("rp2") != (sys.platform == "rp2"):
        raise refuse("pins", name, "a board with this kind of chip, but that one has an " + board.MCU.upper())
    return pins


def _board_names() -> str:
    try:
        files = os.listdir(__file__.replace("\\", "/").rsplit("/", 2)[0] + "/boards")
    except OSError:  # frozen into the firmware
        return "see docs/boards.md"
    return ", ".join(sorted({file.split(".")[0] for file in files if file[0] != "_"}))
