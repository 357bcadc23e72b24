"""The options that panels share, each with its type, default, range and meaning.

To add one, add a line here and run `make package`. The planner then reads it as `spec.options.name`, a config may
hold it, and editors complete it. A chip's own options are listed in its class in this folder.
"""

from micropython import const

from ledwire.check import choice, flag, integer, number, refuse
from ledwire.plan.records import Record

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

REQUIRED = ...  # This stands in for the default of an option that must be given.


class Option:
    """One option of a panel. `kind` is its type, written as an annotation. If its default is None, it accepts None.

    `allowed` is a (lowest, highest) pair or a list of choices. It is None where the code that uses the value checks it.
    """

    def __init__(self, name: str, kind: str, default: object, allowed: "Any", meaning: str) -> None:
        self.name, self.kind, self.default, self.allowed, self.meaning = name, kind, default, allowed, meaning

    def checked(self, value: object) -> object:
        """Return the value, or raise a ValueError that says what is allowed."""
        if value is None and self.default is None:
            return None
        if self.kind == "bool":
            return flag(self.name, value)
        if isinstance(self.allowed, tuple):
            return (integer if self.kind == "int" else number)(self.name, value, *self.allowed)
        return choice(self.name, value, self.allowed) if self.allowed else value


PANEL_OPTIONS = (
    Option("width", "int", REQUIRED, (4, 2048), "The pixels across one panel."),
    Option("height", "int", REQUIRED, (1, 256), "The pixels down one panel."),
    Option("pins", "Pins", REQUIRED, None, "A board's name, or a dict of rgb, addr, clk, lat and oe."),
    Option("scan", "int", None, (1, 64), "The number of row addresses; by default half the height."),
    Option("rows", "str", "binary", None, "The row driver."),
    Option("layout", "Layout", "standard", None, "Which LED hangs on which output."),
    Option("order", "str", "RGB", None, "The colours that the R, G and B lines light."),
    Option("tiles", "Tiles", (1, 1), None, "How the panels of a chain are arranged."),
    Option("rotation", "int", 0, [0, 90, 180, 270], "Turns the picture clockwise, in degrees."),
    Option("mirror", "bool", False, None, "Flips the picture left to right."),
    Option("depth", "int", None, None, "Bits per colour; by default 8 or 10, or the S-PWM chip's own."),
    Option("gamma", "float | str", 2.2, None, 'From 0.1 to 5, or "cie".'),
    Option("white_balance", "Balance", None, None, "The shares of red, green and blue in white, from 0 to 1."),
    Option("brightness", "float", 1, (0, 1), "The share of full light."),
    Option("max_ma", "float", None, (1, 1_000_000), "Dims each frame whose LEDs would draw more."),
    Option("led_ma", "float", None, (0.1, 200), "One lit LED's current, for max_ma."),
    Option("clock_hz", "float", 12_500_000, None, "The fastest clock to use."),
    Option("refresh_hz", "float", None, (1, 100_000), "The slowest refresh to accept."),
    Option("backend", "str", "dma", ["dma", "gpio"], "What moves the pins."),
    Option("invert_clock", "bool", False, None, "Uses the other clock edge, on an ESP32."),
    Option("row_ns", "int", 1000, (0, 20_000), "The dark time after a change of row."),
)
BIT_PLANE_OPTIONS = PANEL_OPTIONS + (
    Option("dither", "bool", True, None, "Spreads dim greys over up to four refreshes."),
    Option("blank_ns", "int", 100, (60, 10_000), "The dark time on each side of a latch."),
    Option("split", "int", None, [1, 2, 4, 8, 16], "The passes over the rows in one refresh."),
    Option("double_buffer", "bool", True, None, "Keeps two frames, so that show() cannot tear."),
)
SPWM_OPTIONS = PANEL_OPTIONS + (
    Option("groups", "int", None, (1, 512), "The passes over the rows in one frame."),
    Option("row_clocks", "int", None, (1, 30_000), "The clocks that one row lasts."),
    Option("address_lead", "int", None, (1, 10_000), "The clocks from a change of address to the row's light."),
    Option("gain", "float", None, None, "The current gain, with 1 for 100 %."),
    Option("registers", "Registers", None, None, "Register values that replace those of the chip's table."),
)
# Only some chips have the options below, and each of those lists them in its own OPTIONS.
ALIGN = Option("align", "str", "right", ["right", "left"], "The end of the 16-bit word at which a grey value lies.")
DOUBLE_EDGE = Option("double_edge", "bool", False, None, "Sends a bit on each clock edge.")
REXT_OHM = Option("rext_ohm", "float", None, None, "The resistor that sets the chips' current.")
SECOND_LATCH = Option("second_latch", "bool", False, None, "Latches the next line while the present one shines.")


class Options(Record):
    """The checked options, as attributes. A chip that lacks one of the four below runs as if it were off."""

    double_edge = second_latch = data_active_low = invert_clock = False

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


def check_options(table: "Sequence[Option]", defaults: "dict[str, Any]", given: "dict[str, Any]", chip: str) -> Options:
    """Check the `given` options against `table`, and fill in the rest. The chip's `defaults` replace the table's."""
    options, names = Options(), [option.name for option in table]
    for name in given:
        if name not in names:
            raise refuse(name, given[name], "left out: %s has no such option" % chip)
    for option in table:
        default = defaults.get(option.name, option.default)
        value = given.get(option.name, default)
        setattr(options, option.name, default if value is None and option.name in defaults else option.checked(value))
    return options
