"""Palettes of 256 colours, and HSV in whole numbers."""

from micropython import const

from ledwire.check import choice, integer, refuse
from ledwire.fx.lines_viper import shade, store, to_greys

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, Union

    Colours = Union["Palette", str, Sequence[Any]]

# Each palette's colours are evenly spaced. One that ends with its first colour shows no seam when it is rotated.
_NAMED = {
    "rainbow": "ff0000 ffff00 00ff00 00ffff 0000ff ff00ff ff0000",
    "party": "5000ff ff00a0 ff3000 ffc000 ff0060 5000ff 00c0ff 5000ff",
    "sunset": "200060 a00080 ff3030 ffb020 ff3030 a00080 200060",
    "fire": "000000 800000 ff3000 ff9000 ffd820 fff0b0",
    "lava": "000000 300000 a00000 ff3000 ff9000 ffe060",
    "ocean": "000830 002890 0060d0 00b0d0 c0ffff",
    "sky": "0030c0 1060ff 70b0ff ffffff ffffff",
    "ice": "000000 002080 0080ff 80e0ff ffffff",
    "forest": "000000 004010 009010 50e020 d0ff90",
    "aurora": "000000 200050 005060 00c060 40ff80 d0ffb0",
    "gold": "000000 804000 ffa020 ffe8b0",
    "grey": "000000 ffffff",
}
PALETTES = tuple(sorted(_NAMED))
_recent: "dict[str, Palette]" = {}


class Palette:
    """A gradient of 256 colours, made from a name in `PALETTES` or from a list of colours.

    The listed colours are evenly spaced, unless each is given as (level, colour) with levels rising from 0 to 255.
    """

    def __init__(self, colours: "Colours", *, on_black: bool = False) -> None:
        """Make the gradient. With `on_black`, level 0 is black whatever the colours are."""
        self._table, self.rgb565 = bytearray(1024), bytearray(512)
        self._greys: bytearray | None = None
        if isinstance(colours, Palette):
            self._table[:] = colours._table
        else:
            self._shade(colours)
        if on_black:
            self._table[:4] = bytes(4)
        store(0, 0, self._table, self.rgb565, 2, b"", 0, 0, 1, 256)

    def _shade(self, colours: "str | Sequence[Any]") -> None:
        if isinstance(colours, str):
            stops = _spaced([int(each, 16) for each in _NAMED[choice("palette", colours, PALETTES)].split()])
        else:
            stops = _stops(colours)
        low, start = 0, stops[0][1]
        for high, end in stops + [(255, stops[-1][1])]:
            shade(self._table, low, high, start, end)
            low, start = high, end

    def __getitem__(self, level: int) -> "tuple[int, int, int]":
        """Return the (red, green, blue) of a level, which wraps around at 256."""
        at, table = 4 * (level & 255), self._table
        return table[at + 2], table[at + 1], table[at]

    def __iter__(self) -> "Any":
        return (self[level] for level in range(256))

    def table(self, size: int) -> bytearray:
        """Return a word for each level, in the form that a line has for pixels of `size` bytes."""
        if size > 1:
            return self._table
        if not self._greys:
            self._greys = bytearray(1024)
            to_greys(self._greys, self._table, 256)
        return self._greys


def palette_for(colours: "Colours") -> Palette:
    """Return the Palette that a `palette` argument stands for. A few named ones are cached, to spare each frame."""
    if isinstance(colours, Palette):
        return colours
    if not isinstance(colours, str):
        return Palette(colours)
    if colours not in _recent:
        if len(_recent) >= 4:
            _recent.clear()
        _recent[colours] = Palette(colours)
    return _recent[colours]


def hsv(hue: int, saturation: int = 255, value: int = 255) -> "tuple[int, int, int]":
    """Return the (red, green, blue) of three whole numbers from 0 to 255. Hue 0 is red, and it wraps around at 256."""
    from ledwire.display.colour import hsv_bytes

    if type(hue) is not int:
        raise refuse("hue", hue, "a whole number, of which 256 go round the circle")
    top = integer("value", value, 0, 255)
    return hsv_bytes((hue & 255) * 6 << 4, top << 8, (top * integer("saturation", saturation, 0, 255) << 8) // 255)


class _TrueColour:
    """A stand-in for a canvas, which lets `draw.colour` parse a colour and keep all 24 bits."""

    @staticmethod
    def rgb(red: int, green: int, blue: int) -> int:
        return red << 16 | green << 8 | blue


def _stops(colours: "Sequence[Any]") -> "list[tuple[int, int]]":
    """Return a list of colours as (level, 0xRRGGBB) pairs."""
    if not isinstance(colours, (list, tuple)) or not 1 <= len(colours) <= 256:
        raise refuse("palette", colours, "a name, or a list of 1 to 256 colours")
    if not all(isinstance(each, (list, tuple)) and len(each) == 2 for each in colours):
        return _spaced([_packed(each) for each in colours])
    stops = [(integer("level", level, 0, 255), _packed(each)) for level, each in colours]
    if any(stops[at][0] >= stops[at + 1][0] for at in range(len(stops) - 1)):
        raise refuse("palette", colours, "in rising order of level")
    return stops


def _spaced(colours: "list[int]") -> "list[tuple[int, int]]":
    return [(255 * at // max(len(colours) - 1, 1), each) for at, each in enumerate(colours)]


def _packed(value: "Any") -> int:
    from ledwire.draw.colours import colour

    if isinstance(value, int):
        raise refuse("colour", value, "a name, '#ff8000' or (red, green, blue), in a list of such colours")
    return colour(_TrueColour, value)
