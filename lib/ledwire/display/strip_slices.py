"""A slice of a strip's pixels, as a list of colours."""

import micropython
from micropython import const

from ledwire.check import refuse
from ledwire.display.colour import colour_bytes

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


@micropython.native
def read_slice(pixels: bytearray, leds: range, size: int) -> "list[Any]":
    colours: list[Any] = [None] * len(leds)
    at, step = size * leds.start, size * leds.step
    for index in range(len(leds)):
        if size == 3:
            colours[index] = (pixels[at], pixels[at + 1], pixels[at + 2])
        else:
            colours[index] = (pixels[at], pixels[at + 1], pixels[at + 2], pixels[at + 3])
        at += step
        # The heap's search for free room starts after the last object of one block, and a colour takes two. Without
        # such an object now and then, each search would pass all the colours so far.
        if not index & 1:
            _ = (at,)
    return colours


def write_slice(pixels: bytearray, leds: range, size: int, given: "Any") -> None:
    """Take one colour, or one for each LED. Bad input changes nothing."""
    try:
        colours = list(given)
    except TypeError:
        raise refuse("colour", given, "a colour, or a colour for each pixel of the slice")
    if colours and isinstance(colours[0], (int, float, str)):
        data: Any = colour_bytes(given, size) * len(leds)
    elif len(colours) == len(leds):
        data = _packed(colours, size)
    else:
        raise refuse("len(colours)", len(colours), "%d, the length of the slice" % len(leds))
    if leds.step == 1:
        pixels[size * leds.start : size * leds.start + len(data)] = data
    else:
        for index, led in enumerate(leds):
            pixels[size * led : size * (led + 1)] = data[size * index : size * (index + 1)]


@micropython.native
def _packed(colours: "list[Any]", size: int) -> bytearray:
    data, at = bytearray(size * len(colours)), 0
    for colour in colours:
        try:  # the usual case, at speed
            red, green, blue = colour
            usual = not (red | green | blue) >> 8
        except Exception:
            usual = False
        if usual:
            data[at] = red
            data[at + 1] = green
            data[at + 2] = blue
        else:
            data[at : at + size] = colour_bytes(colour, size)
        at += size
    return data
