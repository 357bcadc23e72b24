"""Scrolls a line of text while the program does other things."""

import time

from micropython import const

from ledwire.check import flag, integer, number
from ledwire.draw import colours, lettering
from ledwire.draw.ribbon import WIDEST, Ribbon

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.draw.colours import Colour
    from ledwire.draw.lettering import Fonts

# Distances are counted in this many parts of a pixel, since a float would be allocated on the heap.
_PIXEL = const(100_000)
_LONGEST_STEP_MS = const(250)


class Scroller:
    """Moves `text` from right to left, again and again. Call `update` often, and show the display when it returns True.

    `laps` counts how often the text has gone by.
    """

    def __init__(
        self,
        display: object,
        text: object,
        y: "int | None" = None,
        colour: "Colour | None" = None,
        font: "Fonts" = None,
        *,
        speed: float = 30,
        x: int = 0,
        width: "int | None" = None,
        background: "Colour | None" = "black",
        still_if_fits: bool = False,
        pause_ms: int = 0,
        align: str = "centre",
        color: "Colour | None" = None,
    ) -> None:
        """Prepare to scroll in a window that begins at (x, y) and is `width` pixels wide.

        By default the window is centred vertically and reaches the right edge. `colour` and `font` are as for
        `draw.text`. `speed` is from 0.01 to 1000 pixels a second. With `background=None`, only the letters are drawn.

        With `still_if_fits`, a text that fits the window does not move. `pause_ms` makes a text that fits pause once,
        and a longer one at its start and its end. `align` says where a text that fits stands still or pauses.
        """
        self._canvas = canvas = colours.canvas_for(display)
        self._font = lettering.font_for(font)
        if (width is None or y is None) and not (hasattr(canvas, "width") and hasattr(canvas, "height")):
            raise ValueError("this FrameBuffer has no width and height, so give y and width")
        self._height = self._font.height()
        self._x = lettering.place("x", x)
        self._y = None if y is None else lettering.place("y", y)
        self._width = integer("width", canvas.width - x if width is None else width, 1, WIDEST)
        self._per_ms = round(number("speed", speed, 0.01, 1000) * (_PIXEL // 1000))
        self._still_if_fits = flag("still_if_fits", still_if_fits)
        self._pause_ms = integer("pause_ms", pause_ms, 0, 3_600_000)
        self._halves = lettering.halves_for(align)
        self._ink = lettering.ink_for(canvas, colour, color)
        self._paper = None if background is None else colours.colour(canvas, background)
        self.set_text(text)

    def set_text(self, text: object) -> None:
        """Start again from the right with a new text. A list may hold texts, (text, colour) pairs and sprites."""
        canvas, width = self._canvas, self._width
        # The rows of an earlier, taller sprite must be painted over.
        if isinstance(text, list) or self._height > self._font.height():
            from ledwire.draw.ribbon_parts import PartsRibbon

            ribbon: "Ribbon | PartsRibbon" = PartsRibbon(
                canvas, text, self._font, self._ink, self._paper, width, self._height
            )
        else:
            ribbon = Ribbon(canvas, text, self._font, self._ink, self._paper, width)
        self._ribbon, self._height, self._lap = ribbon, ribbon.height, width + ribbon.length
        self._top = max((canvas.height - ribbon.height) // 2, 0) if self._y is None else self._y
        spare = width - ribbon.length
        # These are the distances at which the text pauses: with its start at the left, and with its end at the right.
        self._stops = (width, ribbon.length) if spare < 0 else (width - spare * self._halves // 2,)
        self._still = self._still_if_fits and spare >= 0
        self.laps = self._moved = self._fraction = self._wait_ms = 0
        self._ticks, self._drawn = time.ticks_ms(), False

    def update(self) -> bool:
        """Draw the text if it is due to move, and return whether it was drawn. This never waits or allocates."""
        now = time.ticks_ms()
        elapsed_ms = time.ticks_diff(now, self._ticks)
        self._ticks = now
        if self._wait_ms:
            self._wait_ms = max(self._wait_ms - abs(elapsed_ms), 0)
            return False
        # After a long gap between calls, the text goes on from near where it was.
        if not 0 <= elapsed_ms <= _LONGEST_STEP_MS:
            elapsed_ms = _LONGEST_STEP_MS
        fraction = self._fraction + elapsed_ms * self._per_ms
        self._fraction = fraction % _PIXEL
        if fraction >= _PIXEL:
            self._advance(fraction // _PIXEL)
        if self._drawn and (fraction < _PIXEL or self._still):
            return False
        self.draw()
        return True

    def draw(self) -> None:
        """Draw the text again where it is now. Call this after clearing the canvas."""
        # A text enters from the right edge. One that stands still is drawn as if it had moved to its only stop.
        moved = self._stops[0] if self._still else self._moved
        self._ribbon.draw(self._x, self._top, self._width - moved)
        self._drawn = True

    def _advance(self, pixels: int) -> None:
        """Move on by `pixels`. A text that stands still counts laps too, or a program that waits for one would hang."""
        moved = self._moved + pixels
        if self._pause_ms and not self._still:
            for stop in self._stops:
                if self._moved < stop <= moved:
                    moved, self._fraction, self._wait_ms = stop, 0, self._pause_ms
        if moved >= self._lap:
            moved = 0
            self.laps += 1
        self._moved = moved
