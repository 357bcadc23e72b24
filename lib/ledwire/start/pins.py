"""Checks the pins that a program gives."""

from machine import Pin

from ledwire.check import refuse
from ledwire.port import MCU


def pin_number(name: str, pin: object) -> int:
    """Return the number of a pin that was given as a number or as a Pin, without moving it."""
    # A Pin tells its number only in print: "Pin(2)" or "Pin(GPIO2, mode=OUT)".
    try:
        found = int(repr(pin)[4:-1].split(",")[0].replace("GPIO", "")) if isinstance(pin, Pin) else pin
        if type(found) is not int or found < 0:
            raise ValueError
        Pin(found)
    except ValueError:
        raise refuse(name, pin, "a GPIO of this board, as a number or a Pin")
    if MCU == "esp32":
        from ledwire.start.esp32_pins import check_esp32_output

        check_esp32_output(name, found)
    return found
