"""Colours of strips: tuples of 0 to 255."""

import micropython
from micropython import const

from ledwire.check import number, refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_CIRCLE = const(6 * 4096)  # steps of hue
_FULL = const(255 * 256)  # the highest value of a channel, in 256ths


def colour_bytes(colour: "Any", size: int) -> bytes:
    """Return a checked colour as `size` bytes. Three values will do for an RGBW pixel: its white is then off."""
    try:
        bits = 0
        for value in colour:
            bits |= value
        if not bits >> 8:
            if len(colour) == size:
                return bytes(colour)
            if len(colour) == 3 and size == 4:
                return bytes(colour) + b"\0"
    except TypeError:
        pass
    raise refuse("colour", colour, "%d whole numbers from 0 to 255" % size)


@micropython.native
def hsv_colour(hue: float, saturation: float = 1, value: float = 1) -> "tuple[int, ...]":
    """Return the (red, green, blue) for three values of 0 to 1. Hue starts at red and wraps around."""
    try:  # this is the usual case, at speed
        if saturation == value == 1 and -1000 < hue < 1000:
            return hsv_bytes(int(hue * _CIRCLE), _FULL, _FULL)
    except TypeError:
        pass
    angle = int(number("hue", hue, -1e6, 1e6) % 1 * _CIRCLE)
    top = _FULL * number("value", value, 0, 1)
    return hsv_bytes(angle, int(top), int(top * number("saturation", saturation, 0, 1)))


@micropython.native
def hsv_bytes(angle: int, top: int, dip: int) -> "tuple[int, int, int]":
    """Return the colour of hue `angle`, whose highest channel is `top` 256ths and whose lowest is `dip` less."""
    sixth = (angle >> 12) % 6
    # Within each sixth one channel is high, one is low, and the third falls or rises between them.
    moving = top - (dip * (angle & 4095 if sixth & 1 else 4096 - (angle & 4095)) >> 12) + 128 >> 8
    high, low = top + 128 >> 8, top - dip + 128 >> 8
    if sixth < 2:
        return (moving, high, low) if sixth else (high, moving, low)
    if sixth < 4:
        return (low, moving, high) if sixth & 1 else (low, high, moving)
    return (high, low, moving) if sixth & 1 else (moving, low, high)
