"""Turns a colour in any spelling into a canvas's pixel value."""

from framebuf import FrameBuffer
from micropython import const

from ledwire.check import refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    Colour = str | int | tuple[int, int, int] | list[int]

    class Canvas(FrameBuffer):
        width: int
        height: int

        def rgb(self, red: int, green: int, blue: int) -> int:
            raise NotImplementedError


# These are the CSS colours, except that "green" is the green LED at full strength.
_NAMES = {
    "black": 0x000000,
    "white": 0xFFFFFF,
    "grey": 0x808080,
    "gray": 0x808080,
    "silver": 0xC0C0C0,
    "red": 0xFF0000,
    "orange": 0xFFA500,
    "gold": 0xFFD700,
    "yellow": 0xFFFF00,
    "green": 0x00FF00,
    "lime": 0x00FF00,
    "teal": 0x008080,
    "cyan": 0x00FFFF,
    "skyblue": 0x87CEEB,
    "blue": 0x0000FF,
    "navy": 0x000080,
    "purple": 0x800080,
    "violet": 0xEE82EE,
    "magenta": 0xFF00FF,
    "pink": 0xFFC0CB,
    "brown": 0xA52A2A,
}


def canvas_for(display: "Any") -> "Canvas":
    """Return the FrameBuffer to draw on: a strip's `canvas`, or any other display itself."""
    canvas = getattr(display, "canvas", display)
    if not hasattr(canvas, "rgb"):
        raise refuse("display", display, "a display, or a FrameBuffer with a method rgb(red, green, blue)")
    return canvas


def colour(display: object, value: "Colour") -> int:
    """Return the pixel value that this display's `pixel`, `line` and `fill` take for a colour.

    `value` is a name such as "orange", "#ff8000", "#f80", (red, green, blue) from 0 to 255, or already a pixel value.
    """
    canvas = canvas_for(display)
    if isinstance(value, int):
        if not 0 <= value <= 0xFFFF:
            raise refuse("colour", value, "from display.rgb() if it is a number; write 0xff8000 as '#ff8000'")
        return value
    if isinstance(value, str):
        packed = _packed(value.strip().lower())
        return canvas.rgb(packed >> 16, packed >> 8 & 0xFF, packed & 0xFF)
    if isinstance(value, (tuple, list)) and len(value) == 3:
        if all(type(part) is int and 0 <= part <= 255 for part in value):
            return canvas.rgb(*value)
    raise refuse("colour", value, "a name, '#ff8000', or (red, green, blue) in whole numbers from 0 to 255")


def either(british: "Colour | None", american: "Colour | None") -> "Colour | None":
    """Return whichever of `colour=` and `color=` was given, or None."""
    if british is not None and american is not None:
        raise refuse("color", american, "left out when colour is given")
    return american if british is None else british


def _packed(name: str) -> int:
    """Return a colour's name or hex code as 0xRRGGBB."""
    if name in _NAMES:
        return _NAMES[name]
    digits = name[1:] if len(name) != 4 else "".join(2 * digit for digit in name[1:])
    if name.startswith("#") and len(digits) == 6 and all(digit in "0123456789abcdef" for digit in digits):
        return int(digits, 16)
    raise refuse("colour", name, "such as '#ff8000' or '#f80', or one of " + ", ".join(sorted(_NAMES)))
