"""A line of text that moves while the program does other things."""

import time

from framebuf import MONO_HLSB, FrameBuffer
from micropython import const

from ledwire.check import integer, number, refuse
from ledwire.draw import colours, lettering

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.draw.colours import Colour
    from ledwire.draw.lettering import Font

_PIXEL = const(100_000)  # distances are whole numbers, since a float would be put on the heap
_LONGEST_STEP_MS = const(250)
_WIDEST = const(0xFFF8)  # of a FrameBuffer


class Scroller:
    """Moves `text` from right to left, again and again. `laps` counts how often it has gone by."""

    def __init__(
        self,
        display: object,
        text: object,
        y: "int | None" = None,
        colour: "Colour | None" = None,
        font: "Font | str | None" = None,
        *,
        speed: float = 30,
        x: int = 0,
        width: "int | None" = None,
        background: "Colour | None" = "black",
        color: "Colour | None" = None,
    ) -> None:
        """`speed` is in pixels a second. By default the text is halfway down, and crosses all that is right of `x`."""
        self._canvas = canvas = colours.canvas_for(display)
        self._font = lettering.font_for(font)
        if (width is None or y is None) and not (hasattr(canvas, "width") and hasattr(canvas, "height")):
            raise ValueError("this FrameBuffer has no width and height, so give y and width")
        height = self._font.height()
        self._x = lettering.place("x", x)
        self._y = max((canvas.height - height) // 2, 0) if y is None else lettering.place("y", y)
        self._width = integer("width", canvas.width - x if width is None else width, 1, _WIDEST)
        self._per_ms = round(number("speed", speed, 0.01, 1000) * (_PIXEL // 1000))
        ink = lettering.ink_for(canvas, colour, color)
        paper = ink ^ 1 if background is None else colours.colour(canvas, background)
        self._palette, self._key = lettering.two_colours(paper, ink), paper if background is None else -1
        self._window = _one_bit(self._width, height)
        self.set_text(text)

    def set_text(self, text: object) -> None:
        """Begin again at the right, with other text."""
        line = " ".join(lettering.wrap(text, None))
        length = lettering.line_width(line, self._font)
        if length > _WIDEST:
            raise refuse("len(text)", len(line), "less: a scroller holds %d columns" % _WIDEST)
        ribbon = _one_bit(max(length, 1), self._font.height())
        lettering.draw_line(ribbon, line, 0, 0, 1, self._font)
        self._ribbon, self._lap = ribbon, self._width + length
        self.laps = self._moved = self._fraction = 0
        self._ticks, self._drawn = time.ticks_ms(), False

    def update(self) -> bool:
        """Draw the text if it is time for it to move, and say whether it was. Never waits, and allocates nothing."""
        now = time.ticks_ms()
        elapsed_ms = time.ticks_diff(now, self._ticks)
        if not 0 <= elapsed_ms <= _LONGEST_STEP_MS:  # after a long wait it goes on where it was
            elapsed_ms = _LONGEST_STEP_MS
        fraction = self._fraction + elapsed_ms * self._per_ms
        self._ticks, self._fraction = now, fraction % _PIXEL
        if fraction < _PIXEL and self._drawn:
            return False
        self._moved += fraction // _PIXEL
        if self._moved >= self._lap:
            self._moved = 0
            self.laps += 1
        self.draw()
        return True

    def draw(self) -> None:
        """Draw the text where it is now, as a program must that has cleared the canvas."""
        self._window.fill(0)
        self._window.blit(self._ribbon, self._width - self._moved, 0)
        self._canvas.blit(self._window, self._x, self._y, self._key, self._palette)
        self._drawn = True


def _one_bit(width: int, height: int) -> FrameBuffer:
    return FrameBuffer(bytearray((width + 7) // 8 * height), width, height, MONO_HLSB)
