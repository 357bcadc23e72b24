"""Starts the Line of a NeoPixel, and starts it afresh whenever the program has changed what it relied on."""

import gc

from micropython import const

from ledwire.check import flag, integer, refuse
from ledwire.display.line import RESET_US, Line, lines
from ledwire.port import MCU
from ledwire.start.pins import pin_number, start_display
from ledwire.start.pulses import own_timing

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.neopixel import NeoPixel

_MOST_BY_DMA = const(4)  # more could take the PIO instructions that a Pico W's radio needs


def start_neopixel(pixels: "NeoPixel", pin: object, n: int, bpp: int, timing: "Any", wait: bool) -> None:
    pixels.pin, pixels.n, pixels.bpp = pin, integer("n", n, 0, 1 << 20), integer("bpp", bpp, 1, 255)
    pixels.buf = bytearray(n * bpp)
    if isinstance(timing, int):
        timing = (400, 850, 800, 450) if timing else (800, 1700, 1600, 900)
    pixels.timing, pixels._ledwire_waits = timing, flag("wait", wait)
    pixels._ledwire_line, pixels._ledwire_pin = line_of(pin), pin
    pixels._ledwire_line.prepare(pixels.buf, timing)


def line_of(pin: object) -> Line:
    """Return the pin's line. There is one for each GPIO, so objects that share a pin take turns without a blink."""
    gpio = pin_number("pin", pin)
    if gpio not in lines:
        lines[gpio] = Line()
        lines[gpio]._pins = [gpio]
    return lines[gpio]


def restart(line: Line, size: int, timing: "Any") -> None:
    if not isinstance(timing, (tuple, list)) or len(timing) != 4 or not all(type(ns) is int for ns in timing):
        raise refuse("timing", timing, "0, 1 or (t0h, t0l, t1h, t1l) in ns")
    line._drop_port()
    line._size = 0  # with this, `_stop` sends no black frame
    line.deinit()
    line._timing, line._size = timing[:] if isinstance(timing, list) else timing, size  # a list may change in place
    start_display(line, line._pins, lambda: _start(line))


def _start(line: Line) -> None:
    try:
        if line._size and sum([bool(each._port) for each in lines.values()]) < _MOST_BY_DMA:
            arguments: Any = (line._pins,) + own_timing(tuple(line._timing) + (RESET_US,)) + (line._size,)
            if MCU[:2] == "rp":
                from ledwire.start.rp2_strip import Rp2StripStarter

                starter: Any = Rp2StripStarter(*arguments)
            else:
                from ledwire.start.strip_ports import esp32_starter

                starter = esp32_starter(*arguments + (True,))
            line._port = starter.port
            gc.collect()  # beside PSRAM, the firmware lets garbage fill the RAM that DMA needs
            starter.start()
            return starter.port.leave_pins()
    except (OSError, ValueError, MemoryError):
        line._drop_port()
    line._bitstream()
