"""The pins of a HUB75 connector."""

import os
import sys

from ledwire.check import distinct, refuse
from ledwire.records import Record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ledwire.records import Pins


class Wiring(Record):
    """Checked GPIO numbers."""

    rgb: "list[int]"  # in the order red, green, blue of the LEDs, upper half then lower
    addr: "list[int]"
    clk: int
    lat: int
    oe: int
    all: "list[int]"  # OE first


def check_wiring(pins: "Pins", order: str, gpio: "Callable[[str, object], int]") -> Wiring:
    given = _board_pins(pins) if isinstance(pins, str) else pins
    if not isinstance(given, dict) or sorted(given) != ["addr", "clk", "lat", "oe", "rgb"]:
        raise refuse("pins", pins, "a board name, or a dict of rgb, addr, clk, lat and oe")

    def pin_list(key: str, least: int, most: int) -> "list[int]":
        name, value = "pins[%r]" % key, given[key]
        if not isinstance(value, (tuple, list)) or not least <= len(value) <= most:
            raise refuse(name, value, "a list of %s%d pins" % ("up to " if least < most else "", most))
        return [gpio(name, pin) for pin in value]

    lines, addr = pin_list("rgb", 6, 6), pin_list("addr", 0, 6)
    clk, lat, oe = (gpio("pins[%r]" % key, given[key]) for key in ("clk", "lat", "oe"))
    every = [oe, clk, lat] + lines + addr
    distinct("pins", every)
    if not isinstance(order, str) or sorted(order.upper()) != ["B", "G", "R"]:
        raise refuse("order", order, "one of RGB, RBG, GRB, GBR, BRG, BGR")
    rgb = [lines[half + order.upper().index(colour)] for half in (0, 3) for colour in "RGB"]
    return Wiring(rgb=rgb, addr=addr, clk=clk, lat=lat, oe=oe, all=every)


def _board_pins(name: str) -> object:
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
