"""ICN2053 and its siblings: S-PWM current sinks that count the pulses of a grey clock, GCLK, on OE.

This file has their current gain. plan/icn2053.py has the commands and the register tables.
"""

from micropython import const

from ledwire.display.spwm import SpwmPanel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ledwire.hints import Pins
    from ledwire.keywords import ICN2053Options


class ICN2053(SpwmPanel):
    """A panel of ICN2053 chips."""

    _CHIP = "icn2053.ICN2053"
    _GAIN = 2  # Bits 8:1 of this register are the gain in 128ths. If bit 9 is clear, the gain is a quarter of that.
    _GAIN_MASK = 0x3FE
    _GAIN_CODES: "tuple[range, ...]" = (range(0x080, 0x200, 2), range(0x280, 0x400, 2))

    if TYPE_CHECKING:

        def __init__(self, width: int, height: int, pins: Pins, **options: Unpack[ICN2053Options]) -> None: ...

    def _gain_of(self, value: int) -> float:
        return (value >> 1 & 0xFF) / (128 if value & 0x200 else 512)

    def _apply_sleep_state(self) -> None:
        """Also pause the refresh, because GCLK must rest low and a light sleep would stop it at either level."""
        super()._apply_sleep_state()
        if self._asleep:
            self._port.pause()


class FM6353(ICN2053):
    """A panel of FM6353 chips."""

    _CHIP = "icn2053.FM6353"


class ICND2153(FM6353):
    """A panel of ICND2153 chips."""


class FM6363(ICN2053):
    """A panel of FM6363 chips."""

    _CHIP = "icn2053.FM6363"
