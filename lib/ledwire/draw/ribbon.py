"""A *ribbon* is a scroller's whole text, rendered once. This one has one colour, and takes one bit a pixel."""

from micropython import const

from ledwire.check import refuse
from ledwire.draw import glyphs, lettering

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from framebuf import FrameBuffer

    from ledwire.draw.lettering import Font

WIDEST = const(0xFFF8)  # the greatest width of a FrameBuffer


class Ribbon:
    """Text of `length` x `height` pixels, seen through a window of `width`. If `paper` is None, only ink is drawn."""

    def __init__(
        self, canvas: "FrameBuffer", text: object, font: "Font", ink: int, paper: "int | None", width: int
    ) -> None:
        self._canvas, self.height = canvas, font.height()
        self._letters, self.length = render(text, font)
        self._key = ink ^ 1 if paper is None else -1
        self._palette = glyphs.two_colours(self._key if paper is None else paper, ink)
        self._window = glyphs.one_bit(width, self.height)

    def draw(self, x: int, y: int, offset: int) -> None:
        """Paint the window at (x, y), with the ribbon's start `offset` pixels from its left edge."""
        self._window.fill(0)
        self._window.blit(self._letters, offset, 0)
        self._canvas.blit(self._window, x, y, self._key, self._palette)


def render(text: object, font: "Font") -> "tuple[FrameBuffer, int]":
    """Return `text` drawn as one line at one bit a pixel, and its width."""
    line = lettering.legible(" ".join(lettering.wrap(text, None)), font)
    length = glyphs.line_width(line, font)
    if length > WIDEST:
        raise refuse("len(text)", len(line), "less: a scroller holds %d columns" % WIDEST)
    letters = glyphs.one_bit(max(length, 1), font.height())
    glyphs.draw_line(letters, line, 0, 0, 1, font)
    return letters, length
