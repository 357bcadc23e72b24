"""Reads and sets a strip's pixels by their number, by their place in the picture or by a slice."""

import micropython
from micropython import const

from ledwire.check import refuse
from ledwire.display.colour import colour_bytes

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.strip import Strip


def get_pixels(strip: "Strip", index: "Any") -> "Any":
    """Return the colour at an index, or a list of those in a slice."""
    size = strip._pixel_size
    if isinstance(index, slice):
        return _read_slice(strip._pixels, _sync_slice(strip, range(strip._count)[index], False), size)
    led = _led_at(strip, index)
    if led < 0:
        return (0,) * size
    if not strip._direct_size:
        strip._picture.sync(led, led + 1, False)
    return tuple(strip._pixels[led * size : (led + 1) * size])


def set_pixels(strip: "Strip", index: "Any", colour: "Any") -> None:
    """Set the pixel at an index, or those in a slice. Bad input changes nothing."""
    size = strip._pixel_size
    if isinstance(index, slice):
        leds = _sync_slice(strip, range(strip._count)[index], False)  # LEDs that the slice skips keep what was drawn
        _write_slice(strip._pixels, leds, size, colour)
        _sync_slice(strip, leds, True)
        return
    led, data = _led_at(strip, index), colour_bytes(colour, size)
    if led >= 0:
        strip._pixels[led * size : (led + 1) * size] = data
        if not strip._direct_size:
            strip._picture.sync(led, led + 1, True)


def _led_at(strip: "Strip", index: "Any") -> int:
    """Return the number along the wire of the LED at an index or at an (x, y). It is -1 in a gap of a `pixel_map`."""
    if isinstance(index, tuple) and len(index) == 2:
        return (strip._picture or strip._load_picture())._fold.led(index[0], index[1])
    if not isinstance(index, int):
        raise TypeError("index=%r: must be a whole number" % (index,))
    if not -strip._count <= index < strip._count:
        raise IndexError("index=%d: must be from %d to %d" % (index, -strip._count, strip._count - 1))
    return index % strip._count


def _sync_slice(strip: "Strip", leds: range, to_canvas: bool) -> range:
    """Copy these LEDs to the canvas or from it, if there is a canvas. Return them."""
    if not strip._direct_size and len(leds):
        strip._picture.sync(min(leds[0], leds[-1]), max(leds[0], leds[-1]) + 1, to_canvas)
    return leds


@micropython.native
def _read_slice(pixels: bytearray, leds: range, size: int) -> "list[Any]":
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


def _write_slice(pixels: bytearray, leds: range, size: int, given: "Any") -> None:
    """Set the LEDs to one colour, or to a colour for each."""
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
        try:  # this is the usual case, at speed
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
