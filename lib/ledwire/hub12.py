"""HUB12 and HUB08 panels, whose 74HC595 shift registers light one or two colours."""

from micropython import const

from ledwire.display.panel import Panel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ledwire.hints import Pins
    from ledwire.keywords import HUB08Options


class HUB08(Panel):
    """A red, or red and green, sign panel of `width` x `height` pixels. A second pair of data lines serves the rows
    from `scan` on.
    """

    _CHIP = "latched.HUB08"

    if TYPE_CHECKING:

        def __init__(self, width: int, height: int, pins: Pins, **options: Unpack[HUB08Options]) -> None: ...


class HUB12(HUB08):
    """The single-colour P10 panel. An LED is lit when its data bit is low and OE is high."""

    _CHIP = "latched.HUB12"
