"""Checks the pins that a program gives, and hands them to a new display."""

from machine import Pin
from micropython import const

from ledwire.check import refuse
from ledwire.display import Display, _running, allocate_lock
from ledwire.port import MCU

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence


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


def start_display(display: Display, pins: "Sequence[int]", start: "Callable[[], object]") -> None:
    """Close any display that has one of these pins, and call `start`. Call it only after every check."""
    try:
        for other in tuple(_running):
            if other is display or any(pin in other._pins for pin in pins):
                other.deinit()
        if display._lock is Display._lock:
            # `_asleep` is set too, because on rp2 a new attribute can upset another thread that is looking one up.
            display._lock, display._asleep = [0, allocate_lock()], display._asleep
        display._pins = pins
        _running.append(display)
        display._live = True
        start()
    except BaseException:
        display.deinit()
        raise
