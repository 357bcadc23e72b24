"""Turns what the user gave as pins into checked GPIO numbers, without moving any."""

from machine import Pin

from ledwire.check import refuse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True


def gpio(name: str, pin: "Any") -> int:
    """The number of a pin given as a number or as a Pin."""
    found = pin
    if isinstance(pin, Pin):
        # A Pin tells its number only in print: "Pin(2)" or "Pin(GPIO2, mode=OUT)".
        text = repr(pin)[4:-1].split(",")[0].replace("GPIO", "")
        found = int(text) if text.isdigit() else None
    try:
        if type(found) is int and found >= 0:
            Pin(found)
            return found
    except ValueError:
        pass
    raise refuse(name, pin, "a GPIO of this board, as a number or a Pin")


def distinct(name: str, pins: "Any") -> None:
    for pin in pins:
        if pins.count(pin) > 1:
            raise refuse(name, pins, "all different, but GPIO %d is there twice" % pin)
