"""FM6373 and its siblings: S-PWM current sinks that take one pulse on OE for each row.

This file has their current gains. plan/fm6373.py has the commands and the register tables.
"""

from micropython import const

from ledwire.display.spwm import SpwmPanel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ledwire.hints import Pins
    from ledwire.keywords import FM6373Options


class FM6373(SpwmPanel):
    """A panel of FM6373 chips."""

    _CHIP = "fm6373.FM6373"
    _GAIN = 0x1C
    _GAIN_MASK = 0xFF
    _GAIN_CODES: "tuple[range, ...]" = (range(0x2A, 0x80), range(0xAA, 0x100))

    if TYPE_CHECKING:

        def __init__(self, width: int, height: int, pins: Pins, **options: Unpack[FM6373Options]) -> None: ...

    def _gain_of(self, value: int) -> float:
        return (value - 127) / 64 if value & 0x80 else value * 0.00525


class ICND2055(FM6373):
    """A panel of ICND2055 chips."""

    _CHIP = "fm6373.ICND2055"


class ICND1065L(FM6373):
    """A panel of ICND1065L chips."""

    _CHIP = "fm6373.ICND1065L"
    _GAIN_MASK = 0x7F
    _GAIN_CODES = (range(0x20, 0x40), range(0x60, 0x80))

    def _gain_of(self, value: int) -> float:
        return (value & 0x3F) / (32 if value & 0x40 else 64)


class SM16380SH(FM6373):
    """A panel of SM16380SH chips."""

    _CHIP = "fm6373.SM16380SH"
    _GAIN = 0x16
    _GAIN_MASK = 0x3F
    _GAIN_CODES = (range(0x40),)

    def _gain_of(self, value: int) -> float:
        return ((16 + (value & 15)) << (value >> 4 & 3)) / 128
