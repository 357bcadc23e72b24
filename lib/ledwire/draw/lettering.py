"""Measures, wraps, aligns and draws text, in any font that has the functions of a font_to_py module."""

from micropython import const

from ledwire.check import choice, integer, refuse
from ledwire.draw import colours
from ledwire.draw.glyphs import characters, draw_line, lacks, line_width

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Protocol

    from ledwire.draw.colours import Colour

    class Font(Protocol):
        def height(self) -> int: ...
        def hmap(self) -> bool: ...
        def reverse(self) -> bool: ...
        def get_ch(self, character: str) -> "tuple[memoryview, int, int]": ...

    Fonts = Font | str | list[Font | str] | tuple[Font | str, ...] | None


_FONTS = ("small", "medium", "large")
_HALVES = {"left": 0, "centre": 1, "center": 1, "right": 2}  # how many halves of the spare room go before a line
_FAR = 1_000_000  # the limit of any coordinate
_NO_BREAK = (0xA0, 0x2007, 0x202F)  # the no-break spaces


def text(
    display: object,
    text: object,
    x: int = 0,
    y: int = 0,
    colour: "Colour | None" = None,
    font: "Fonts" = None,
    *,
    align: str = "left",
    width: "int | None" = None,
    spacing: int = 1,
    color: "Colour | None" = None,
) -> int:
    """Draw `text` with its top at `y`, and return the width of its longest line. All distances are in pixels.

    `colour`, or `color`, is white by default. `font` is "small", "medium" (the default), "large", a FontFile, a
    font_to_py module, or a list of those. `align` is "left", "centre" or "right". `spacing` is the gap between lines.

    With `width`, the text is wrapped and aligned in a box that begins at `x`. Without it, `x` is the text's left edge,
    centre or right edge.
    """
    canvas, face, halves = colours.canvas_for(display), font_for(font), halves_for(align)
    ink = ink_for(canvas, colour, color)
    x, y, widest = place("x", x), place("y", y), 0
    for line in wrap(text, width, face):
        line = legible(line, face)
        length = line_width(line, face)
        draw_line(canvas, line, x - (length - (width or 0)) * halves // 2, y, ink, face)
        y += face.height() + place("spacing", spacing)
        widest = max(widest, length)
    return widest


def measure(text: object, font: "Fonts" = None, *, width: "int | None" = None, spacing: int = 1) -> "tuple[int, int]":
    """Return the (width, height) in pixels that `draw.text` would take with these arguments."""
    face = font_for(font)
    lines = wrap(text, width, face)
    widest = max(line_width(legible(line, face), face) for line in lines)
    return widest, len(lines) * (face.height() + spacing) - spacing


def wrap(text: object, width: "int | None", font: "Fonts" = None) -> "list[str]":
    """Return the lines of `text`, broken at spaces to fit `width` pixels. An overlong word is broken anywhere."""
    paragraphs = as_text(text).replace("\r\n", "\n").replace("\t", " ").split("\n")
    if width is None:
        return paragraphs
    face, room, lines = font_for(font), integer("width", width, 1, _FAR), []
    for paragraph in paragraphs:
        line, used = "", 0
        for letter in _letters(paragraph):
            if len(letter) == 1 and letter <= "~":
                step = face.get_ch(letter)[2]
            else:
                drawn = legible(letter, face)
                step = line_width(drawn, face)
                if drawn == " " and ord(letter[:1]) not in _NO_BREAK:
                    letter = " "
            while letter != " " and step and line and used + step > room:
                done, _, rest = line.rpartition(" ")
                done, line = (done.rstrip(" "), rest) if done.strip(" ") else (line.rstrip(" "), "")
                if done:
                    lines.append(done)
                used = line_width(legible(line, face), face)
            line, used = line + letter, used + step
        lines.append(line.rstrip(" "))
    return lines


def as_text(value: object) -> str:
    """Return any value as a string. Bytes, as they come from a socket or a serial port, are read as UTF-8."""
    try:
        return str(value, "utf-8") if isinstance(value, (bytes, bytearray)) else str(value)
    except UnicodeError:
        raise refuse("text", value, "UTF-8")


def place(name: str, value: int) -> int:
    """Return the coordinate `value`, after checking it."""
    return integer(name, value, -_FAR, _FAR)


def halves_for(align: str) -> int:
    """Return how many halves of the spare room go before a line with this alignment."""
    return _HALVES[choice("align", align, _HALVES)]


def ink_for(display: object, colour: "Colour | None", color: "Colour | None") -> int:
    """Return the pixel value of the colour under either spelling, or of white if neither is given."""
    given = colours.either(colour, color)
    return colours.colour(display, "white" if given is None else given)


def font_for(font: "Fonts") -> "Font":
    """Return the font that a `font` argument stands for, importing a built-in one if need be."""
    if font is None or isinstance(font, str):
        name = choice("font", "medium" if font is None else font, _FONTS)
        return getattr(__import__("ledwire.draw.fonts." + name).draw.fonts, name)
    if isinstance(font, (list, tuple)) and font:
        from ledwire.draw.font_list import FontList

        return FontList([font_for(each) for each in font])
    if isinstance(font, (list, tuple)) or not hasattr(font, "get_ch"):
        raise refuse("font", font, "small, medium, large, a FontFile, a font module, or a list of those")
    return font


def legible(line: str, font: "Font") -> str:
    """Return `line`, with look-alikes in place of any characters that `font` lacks."""
    for character in characters(line):
        if character > "~" and lacks(font, character):
            from ledwire.draw.stand_ins import with_stand_ins

            return with_stand_ins(line, font)
    return line


def _letters(line: str) -> "Iterator[str]":
    """Yield each character together with the combining accents that follow it."""
    letter = ""
    for character in characters(line):
        if letter and not 0x300 <= ord(character) <= 0x36F:
            yield letter
            letter = ""
        letter += character
    if letter:
        yield letter
