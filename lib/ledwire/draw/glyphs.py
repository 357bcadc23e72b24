"""Looks up, measures and draws the glyphs of one line of text."""

from framebuf import MONO_HLSB, MONO_HMSB, RGB565, FrameBuffer
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from ledwire.draw.lettering import Font

NO_CHARACTER = "\uffff"  # Unicode never assigns this code, so every font answers with its glyph for missing characters.
_LAST_LATIN = const(0xC5)  # the first byte in UTF-8 of U+017F, where Latin Extended-A ends


def characters(line: str) -> "Iterable[str]":
    """Return the characters of `line`, for a loop.

    Looping over a string is quickest, but MicroPython then interns each distinct character and never frees it. That
    does no harm for the few Latin letters, but would for thousands of Chinese characters, so those are decoded here.
    """
    data = line.encode()
    return line if max(data or b" ") <= _LAST_LATIN else _decoded(data)


def _decoded(data: bytes) -> "Iterator[str]":
    at = 0
    while at < len(data):
        first = data[at]
        end = at + 1 + (first >= 0xC0) + (first >= 0xE0) + (first >= 0xF0)
        yield str(data[at:end], "utf-8")
        at = end


def lacks(font: "Font", character: str) -> bool:
    """Tell whether `font` has no glyph for `character`."""
    return font.get_ch(character) == font.get_ch(NO_CHARACTER)


def line_width(line: str, font: "Font") -> int:
    """Return the width of `line` in pixels."""
    return sum(font.get_ch(character)[2] for character in characters(line))


def one_bit(width: int, height: int) -> FrameBuffer:
    """Return a blank FrameBuffer of one bit a pixel."""
    return FrameBuffer(bytearray((width + 7) // 8 * height), width, height, MONO_HLSB)


def two_colours(paper: int, ink: int) -> FrameBuffer:
    """Return the palette through which `blit` draws a picture of one bit a pixel."""
    palette = FrameBuffer(bytearray(4), 2, 1, RGB565)
    palette.pixel(0, 0, paper)
    palette.pixel(1, 0, ink)
    return palette


def draw_line(canvas: FrameBuffer, line: str, x: int, y: int, ink: int, font: "Font") -> None:
    """Draw one line of text with its top left corner at (x, y), leaving the background as it is."""
    # `clear` is any value but the ink, for `blit` to skip.
    clear, by_rows, reverse = ink ^ 1, font.hmap(), font.reverse()
    palette, layout = two_colours(clear, ink), MONO_HMSB if reverse else MONO_HLSB
    for character in characters(line):
        bits, height, width = font.get_ch(character)
        if width and by_rows:  # The bits are copied, as a FrameBuffer needs a writable buffer.
            canvas.blit(FrameBuffer(bytearray(bits), width, height, layout), x, y, clear, palette)
        elif width:
            _draw_columns(canvas, bits, x, y, height, width, ink, reverse)
        x += width


def _draw_columns(
    canvas: FrameBuffer, bits: memoryview, x: int, y: int, height: int, width: int, ink: int, reverse: bool
) -> None:
    """Draw a glyph that is stored column by column. No format of `framebuf` matches that, so `blit` cannot."""
    stride, flip = (height + 7) // 8, 7 if reverse else 0
    for column in range(width):
        for row in range(height):
            if bits[column * stride + row // 8] >> (row & 7 ^ flip) & 1:
                canvas.pixel(x + column, y + row, ink)
