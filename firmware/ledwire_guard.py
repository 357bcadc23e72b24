"""Darkens every panel that a soft reset has cut off in mid-refresh. boot.py imports this first.

A soft reset stops the refresh and leaves the pins as they are, perhaps with a row lit. So a running panel has a mark
in the control register of its OE pin, in bits that do not change what the pin puts out. A panel with a grey clock also
has one on LAT and CLK. Marks outlive a soft reset. A hard reset wipes them, and so does setting the pin up anew, as
`deinit()` does. Only marked pins are touched.

This needs nothing of the library, so it also serves a copied-in driver.
"""

import sys

from micropython import const
from umachine import Pin, mem32  # under this name, the firmware does not search the file system first

# What a marked pin is. On rp2 these are the values of its INOVER field.
_OE_DARK_HIGH = const(0)
_OE_DARK_LOW = const(1)
_LAT = const(2)
_CLK = const(3)

_IRQOVER_LOW = const(2)  # the mark on rp2
_OEN_SEL = const(0x400)  # the mark on an ESP32, together with a signal of the parallel output
_INVERTED = const(0x200)
_VSYNC_CLOCKS = const(3)


def _rp2_marks(chip: str) -> "list[tuple[int, int]]":
    """Return the (pin, role) pairs that the GPIOn_CTRL registers hold."""
    first, count = 0x40014004, 30
    if "RP2350" in chip:
        first = 0x40028004
        try:
            Pin(47)
            count = 48
        except ValueError:
            pass  # the smaller package
    marks = []
    for pin in range(count):
        control = mem32[first + 8 * pin]
        if control >> 28 == _IRQOVER_LOW:
            marks.append((pin, control >> 16 & 3))
    return marks


def _esp32_marks(chip: str) -> "list[tuple[int, int]]":
    """Return the (pin, role) pairs that the GPIO matrix holds. OE's signal is inverted if it is dark when high."""
    if chip.startswith("ESP32S3"):
        first, count, roles = 0x60004554, 49, {148: _OE_DARK_LOW, 147: _LAT, 154: _CLK}  # LCD_CAM
    elif chip[5:6] in ("S", "C", "H", "P") and chip[6:7].isdigit():
        return []  # the CPU drives a panel here, and is never stopped with a row lit
    else:
        first, count = 0x3FF44530, 34
        roles = {163: _OE_DARK_LOW, 162: _LAT, 25: _CLK, 189: _OE_DARK_LOW, 188: _LAT, 26: _CLK}  # I2S0 and I2S1
    marks = []
    for pin in range(count):
        route = mem32[first + 4 * pin]
        if route & _OEN_SEL and route & 0x1FF in roles:
            role = roles[route & 0x1FF]
            marks.append((pin, _OE_DARK_HIGH if role == _OE_DARK_LOW and route & _INVERTED else role))
    return marks


def _outputs(marks: "list[tuple[int, int]]", role: int, level: int) -> "list[Pin]":
    """Make plain outputs at `level` of the pins that have this role."""
    return [Pin(pin, Pin.OUT, value=level) for pin, found in marks if found == role]


def _darken(marks: "list[tuple[int, int]]") -> None:
    _outputs(marks, _OE_DARK_HIGH, 1)
    _outputs(marks, _OE_DARK_LOW, 0)
    # A chip whose grey clock has stopped stays in its row, whatever OE's level. VSYNC ends the row.
    latches, clocks = _outputs(marks, _LAT, 0), _outputs(marks, _CLK, 0)
    for pins, level in [(latches, 1)] + [(clocks, 1), (clocks, 0)] * _VSYNC_CLOCKS + [(latches, 0)]:
        for pin in pins:
            pin(level)


_chip = sys.implementation._machine.split("with ")[-1].upper().replace("-", "")
if sys.platform == "rp2":
    _darken(_rp2_marks(_chip))
elif sys.platform == "esp32":
    _darken(_esp32_marks(_chip))
del sys.modules[__name__]  # so that the collector frees this code
