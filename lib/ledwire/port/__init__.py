"""Ports put a plan on the pins, and know no chip. This is what all of them need of the board."""

import sys

from machine import Pin
from micropython import const

from ledwire.check import refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

# "rp2040", "rp2350", "esp32", "esp32s3" and so on. The firmware's description ends in the microcontroller's name.
MCU = sys.implementation._machine.split(" with ")[-1].lower().replace("-", "")
if sys.platform == "esp32":  # variants such as the ESP32-D2WD are plain ESP32s. The others have a letter and a digit
    MCU = MCU[:7] if MCU[5:6] in ("s", "c", "h", "p") and MCU[6:7].isdigit() else "esp32"
else:
    MCU = MCU[:6] if sys.platform == "rp2" else ""
ON_ARM = 4 <= getattr(sys.implementation, "_mpy", 0) >> 10 & 15 <= 8  # whether the firmware runs Thumb code


def pin_number(name: str, pin: object) -> int:
    """Return the number of a pin that was given as a number or as a Pin, without moving it."""
    found = pin
    if isinstance(pin, Pin):
        # A Pin tells its number only in print: "Pin(2)" or "Pin(GPIO2, mode=OUT)".
        text = repr(pin)[4:-1].split(",")[0].replace("GPIO", "")
        found = int(text) if text.isdigit() else None
    try:
        if type(found) is not int or found < 0:
            raise ValueError
        Pin(found)
    except ValueError:
        raise refuse(name, pin, "a GPIO of this board, as a number or a Pin")
    if MCU == "esp32":
        from ledwire.port.mcu import check_esp32_output

        check_esp32_output(name, found)
    return found


def park(pins: "Sequence[int]", dark: int) -> None:
    """Make `pins` plain outputs: the first, which is OE, at its dark level, and the rest low."""
    for pin in pins:
        Pin(pin, Pin.OUT, value=dark if pin == pins[0] else 0)
