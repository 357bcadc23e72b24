"""Checks the option `pins`, which gives the GPIOs of a panel's connector."""

import os

from micropython import const

from ledwire.check import distinct, refuse
from ledwire.plan.records import Record

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.plan.options import Options
    from ledwire.plan.records import Board


class Wiring(Record):
    """The checked GPIO numbers of a panel."""

    rgb: "list[int]"  # the pins of the red, green and blue LEDs: upper half, then lower half, chain after chain
    lines: "Sequence[int]"  # each pin's index among those six, as a panel with fewer colours lacks some
    addr: "list[int]"
    clk: int
    lat: int
    oe: int
    all: "list[int]"  # all the pins above, with OE first
    # These pins enable a board's buffers. They go high once OE is dark, and stay high so that the panel stays dark.
    enable: "list[int]"
    dark: int  # the level of OE that keeps a bit-plane panel dark
    data_active_low: bool


def chain_count(pins: object, mcu: str) -> int:
    """Return the number of chains, each of which has six colour pins. Errors in `pins` are left to `check_wiring`."""
    given = board_pins(pins, mcu) if isinstance(pins, str) else pins
    rgb = given.get("rgb") if isinstance(given, dict) else None
    return len(rgb) // 6 if isinstance(rgb, (tuple, list)) and len(rgb) in (12, 18) else 1


def check_wiring(options: "Options", colours: int, halves: int, dark: int, board: "Board") -> Wiring:
    """Return the checked pins of a panel.

    `colours` is the number of data lines in each of its `halves`, and `dark` is the level of OE that keeps it dark.
    """
    pins, order = options.pins, options.order
    given = board_pins(pins, board.mcu) if isinstance(pins, str) else pins
    if not isinstance(given, dict) or sorted(dict(given, enable=())) != ["addr", "clk", "enable", "lat", "oe", "rgb"]:
        raise refuse("pins", pins, "a board name, or a dict of rgb, addr, clk, lat and oe, and perhaps enable")
    if not isinstance(order, str) or sorted(order.upper()) != ["B", "G", "R"]:
        raise refuse("order", order, "one of RGB, RBG, GRB, GBR, BRG, BGR")

    def pin_list(key: str, counts: "Sequence[int]") -> "list[int]":
        name, value = "pins[%r]" % key, given.get(key, ())
        if not isinstance(value, (tuple, list)) or len(value) not in counts:
            allowed = " or ".join(map(str, counts)) if counts[0] else "up to %d" % counts[-1]
            raise refuse(
                name, value, "a list of %s pins" % allowed + " for each chain" * (key == "rgb" and colours == 3)
            )
        return [_gpio(name, pin) for pin in value]

    # A panel with fewer colours may be given only its own lines, or all six of a HUB75 connector to pick from.
    halves = 2 if colours == 3 else halves
    data = pin_list(
        "rgb",
        [6 * chain_count(given, board.mcu)] if colours == 3 else [halves * (1 + more) for more in range(colours)] + [6],
    )
    each_half = 3 if len(data) >= 6 else len(data) // halves
    by_line = {
        3 * half + "RGB".index(order[at].upper()): data[each_half * half + at]
        for half in range(max(halves, len(data) // 3 * (colours == 3)))
        for at in range(min(colours, each_half))
    }
    lines = sorted(by_line)
    rgb, addr, enable = [by_line[line] for line in lines], pin_list("addr", range(7)), pin_list("enable", range(5))
    clk, lat, oe = (_gpio("pins[%r]" % key, given[key]) for key in ("clk", "lat", "oe"))
    every = [oe, clk, lat] + rgb + addr
    distinct("pins", every + enable)
    return Wiring(
        rgb=rgb, lines=lines[:6], addr=addr, clk=clk, lat=lat, oe=oe, all=every, enable=enable,
        dark=dark, data_active_low=options.data_active_low,
    )  # fmt: skip


def _gpio(name: str, pin: object) -> int:
    """Check that `pin` is a GPIO number. Whether the board has that pin free is checked as the panel starts."""
    if type(pin) is not int or not 0 <= pin < 64:
        raise refuse(name, pin, "a GPIO of this board, as a number or a Pin")
    return pin


def board_pins(name: str, mcu: str) -> object:
    """Return the pins in a board's file, if that board has a microcontroller of the same family as `mcu`."""
    try:
        board = __import__("ledwire.boards." + name.lower().replace("-", "_"), None, None, ["PINS"])
        pins = board.PINS
    except (ImportError, AttributeError):
        raise refuse("pins", name, "a dict of pins or one of the boards: " + _board_names())
    if board.MCU.startswith("rp2") != mcu.startswith("rp2"):
        raise refuse(
            "pins", name, "a board with this kind of microcontroller, but that one has an " + board.MCU.upper()
        )
    return pins


def _board_names() -> str:
    from ledwire.catalog import BOARDS

    try:
        files = os.listdir(__file__.replace("\\", "/").rsplit("/", 2)[0] + "/boards")
    except OSError:  # The folder is absent if the user has added no boards.
        files = []
    return ", ".join(sorted({file.split(".")[0] for file in files + BOARDS.split() if file[0] != "_"}))
