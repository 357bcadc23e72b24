"""Text: measured, wrapped, aligned and drawn, in any font that has the functions of font_to_py's."""

from framebuf import MONO_HLSB, MONO_HMSB, RGB565, FrameBuffer
from micropython import const

from ledwire.check import choice, integer, refuse
from ledwire.draw import colours

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    from ledwire.draw.colours import Colour

    class Font(Protocol):
        def height(self) -> int: ...
        def hmap(self) -> bool: ...
        def reverse(self) -> bool: ...
        def get_ch(self, character: str) -> "tuple[memoryview, int, int]": ...


_FONTS = ("small", "medium", "large")
_HALVES = {"left": 0, "centre": 1, "center": 1, "right": 2}  # of the spare room, that go before a line
_FAR = 1_000_000


def text(
    display: object,
    text: object,
    x: int = 0,
    y: int = 0,
    colour: "Colour | None" = None,
    font: "Font | str | None" = None,
    *,
    align: str = "left",
    width: "int | None" = None,
    spacing: int = 1,
    color: "Colour | None" = None,
) -> int:
    """Draw `text` with its top at `y`, and return the width of its longest line.

    With `width`, it is wrapped and aligned in a box that begins at `x`. Without, `x` is its left, centre or right.
    """
    canvas, face, halves = colours.canvas_for(display), font_for(font), _HALVES[choice("align", align, _HALVES)]
    ink = ink_for(canvas, colour, color)
    x, y, widest = place("x", x), place("y", y), 0
    for line in wrap(text, width, face):
        length = line_width(line, face)
        draw_line(canvas, line, x - (length - (width or 0)) * halves // 2, y, ink, face)
        y += face.height() + place("spacing", spacing)
        widest = max(widest, length)
    return widest


def measure(
    text: object, font: "Font | str | None" = None, *, width: "int | None" = None, spacing: int = 1
) -> "tuple[int, int]":
    """The width and the height that `text` takes."""
    face = font_for(font)
    lines = wrap(text, width, face)
    return max(line_width(line, face) for line in lines), len(lines) * (face.height() + spacing) - spacing


def wrap(text: object, width: "int | None", font: "Font | str | None" = None) -> "list[str]":
    """The lines of `text`, broken at spaces to fit `width`. A word that is too long is broken anywhere."""
    paragraphs = as_text(text).replace("\r\n", "\n").replace("\t", " ").split("\n")
    if width is None:
        return paragraphs
    face, room, lines = font_for(font), integer("width", width, 1, _FAR), []
    for paragraph in paragraphs:
        line, used = "", 0
        for character in paragraph:
            step = face.get_ch(character)[2]
            while character != " " and line and used + step > room:
                done, _, rest = line.rpartition(" ")
                done, line = (done.rstrip(" "), rest) if done.strip(" ") else (line.rstrip(" "), "")
                if done:
                    lines.append(done)
                used = line_width(line, face)
            line, used = line + character, used + step
        lines.append(line.rstrip(" "))
    return lines


def as_text(value: object) -> str:
    """Bytes, as they come from a socket or a serial port, are taken for UTF-8."""
    try:
        return str(value, "utf-8") if isinstance(value, (bytes, bytearray)) else str(value)
    except UnicodeError:
        raise refuse("text", value, "UTF-8")


def place(name: str, value: int) -> int:
    return integer(name, value, -_FAR, _FAR)


def ink_for(display: object, colour: "Colour | None", color: "Colour | None") -> int:
    given = colours.either(colour, color)
    return colours.colour(display, "white" if given is None else given)


def font_for(font: "Font | str | None") -> "Font":
    if font is None or isinstance(font, str):
        name = choice("font", "medium" if font is None else font, _FONTS)
        return getattr(__import__("ledwire.draw.fonts." + name).draw.fonts, name)
    if not hasattr(font, "get_ch"):
        raise refuse("font", font, "small, medium, large, or a module from 'ledwire font' or font_to_py")
    return font


def line_width(line: str, font: "Font") -> int:
    return sum(font.get_ch(character)[2] for character in line)


def two_colours(paper: int, ink: int) -> FrameBuffer:
    """The palette through which `blit` draws a picture of one bit a pixel."""
    palette = FrameBuffer(bytearray(4), 2, 1, RGB565)
    palette.pixel(0, 0, paper)
    palette.pixel(1, 0, ink)
    return palette


def draw_line(canvas: FrameBuffer, line: str, x: int, y: int, ink: int, font: "Font") -> None:
    clear, by_rows, reverse = ink ^ 1, font.hmap(), font.reverse()
    palette, layout = two_colours(clear, ink), MONO_HMSB if reverse else MONO_HLSB
    for character in line:
        bits, height, width = font.get_ch(character)
        if width and by_rows:  # a copy, as a FrameBuffer does not take constant bytes
            canvas.blit(FrameBuffer(bytearray(bits), width, height, layout), x, y, clear, palette)
        elif width:
            _draw_columns(canvas, bits, x, y, height, width, ink, reverse)
        x += width


def _draw_columns(
    canvas: FrameBuffer, bits: memoryview, x: int, y: int, height: int, width: int, ink: int, reverse: bool
) -> None:
    """No format of `framebuf` has the bytes of each column side by side."""
    stride, flip = (height + 7) // 8, 7 if reverse else 0
    for column in range(width):
        for row in range(height):
            if bits[column * stride + row // 8] >> (row & 7 ^ flip) & 1:
                canvas.pixel(x + column, y + row, ink)
