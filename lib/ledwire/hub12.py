"""HUB12 and HUB08 panels: 74HC595s that light one or two colours."""

from micropython import const

from ledwire.display.panel import Panel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.hints import ScanCommand


class HUB08(Panel):
    """A red, or red and green, sign panel. A second pair of data lines serves the rows from `scan` on."""

    _CHIP = "latched.HUB08"

    def _commands(self) -> "list[ScanCommand]":
        return [(0, 0, False)]  # a blank line


class HUB12(HUB08):
    """The single-colour P10 panel. A low data bit and a high OE light it."""

    _CHIP = "latched.HUB12"
