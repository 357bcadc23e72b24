"""Colours of strips: tuples of 0 to 255."""

from micropython import const

from ledwire.check import number, refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


def colour_bytes(colour: "Any", size: int) -> bytes:
    """A checked colour as `size` bytes. Three values will do for an RGBW pixel: its white is then off."""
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


def slice_colours(given: "Any", count: int, size: int) -> "list[bytes]":
    """`count` checked colours, from one colour or from that many."""
    try:
        items = list(given)
    except TypeError:
        raise refuse("colour", given, "a colour, or a colour for each pixel of the slice")
    if items and isinstance(items[0], (int, float, str)):
        return [colour_bytes(given, size)] * count
    if len(items) != count:
        raise refuse("len(colours)", len(items), "%d, the length of the slice" % count)
    return [colour_bytes(each, size) for each in items]


def pixel_index(index: object, count: int) -> int:
    if not isinstance(index, int):
        raise TypeError("index=%r: must be a whole number" % (index,))
    if not -count <= index < count:
        raise IndexError("index=%d: must be from %d to %d" % (index, -count, count - 1))
    return index % count


def hsv_colour(hue: float, saturation: float = 1, value: float = 1) -> "tuple[int, ...]":
    """The (red, green, blue) for three values of 0 to 1. Hue starts at red and wraps around."""
    sixths = number("hue", hue, -1e6, 1e6) % 1 * 6
    top = 255 * number("value", value, 0, 1)
    dip = top * number("saturation", saturation, 0, 1)
    # Each channel is the same trapezoid, a third of the circle apart.
    return tuple(int(top - dip * max(0, min(1, 2 - abs((sixths + shift) % 6 - 2))) + 0.5) for shift in (5, 3, 1))
