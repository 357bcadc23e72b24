"""HUB75 panels with plain shift registers, and with the FM6126A family, which stays dark until it is configured."""

from micropython import const

from ledwire.display.panel import Panel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ledwire.hints import Pins
    from ledwire.keywords import HUB75Options


class HUB75(Panel):
    """A panel of 74HC595, MBI5024, ICN2037, FM6124 or other chips without commands."""

    _CHIP = "latched.HUB75"

    if TYPE_CHECKING:

        def __init__(self, width: int, height: int, pins: Pins, **options: Unpack[HUB75Options]) -> None: ...


class FM6126A(HUB75):
    """A panel of FM6126A or ICN2038S chips."""

    _CHIP = "latched.FM6126A"
    _REGISTERS: "tuple[tuple[int, int], ...]" = ((0x7FFF, 11), (0x0040, 12))  # full gain, then outputs on


ICN2038S = FM6126A


class FM6127(FM6126A):
    """A panel of FM6127 chips."""

    _CHIP = "latched.FM6127"
    _REGISTERS = ((0xFFCE, 11), (0xE062, 12), (0x5F00, 10))
