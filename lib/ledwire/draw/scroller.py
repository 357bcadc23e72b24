"""A line of text that moves while the program does other things."""

import time

from micropython import const

from ledwire.check import flag, integer, number
from ledwire.draw import colours, lettering
from ledwire.draw.ribbon import WIDEST, Ribbon

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.draw.colours import Colour
    from ledwire.draw.lettering import Fonts

_PIXEL = const(100_000)  # distances are whole numbers, since a float would be put on the heap
_LONGEST_STEP_MS = const(250)


class Scroller:
    """Moves `text` from right to left, again and again. `laps` counts how often it has gone by."""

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
        """`speed` is in pixels a second. By default the text is halfway down, and crosses all that is right of `x`.

        `align` places a text that fits its window, while it stands still or pauses.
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
        """Begin again at the right, with other text. A list holds texts, (text, colour) pairs and sprites."""
        canvas, width = self._canvas, self._width
        if isinstance(text, list) or self._height > self._font.height():  # a tall picture's rows must be painted over
            from ledwire.draw.ribbon_parts import PartsRibbon

            ribbon: "Ribbon | PartsRibbon" = PartsRibbon(
                canvas, text, self._font, self._ink, self._paper, width, self._height
            )
        else:
            ribbon = Ribbon(canvas, text, self._font, self._ink, self._paper, width)
        self._ribbon, self._height, self._lap = ribbon, ribbon.height, width + ribbon.length
        self._top = max((canvas.height - ribbon.height) // 2, 0) if self._y is None else self._y
        spare = width - ribbon.length
        # How far the text has moved when it pauses: with its start at the left, and with its end at the right.
        self._stops = (width, ribbon.length) if spare < 0 else (width - spare * self._halves // 2,)
        self._still = self._still_if_fits and spare >= 0
        self.laps = self._moved = self._fraction = self._wait_ms = 0
        self._ticks, self._drawn = time.ticks_ms(), False

    def update(self) -> bool:
        """Draw the text if it is time for it to move, and say whether it was. Never waits, and allocates nothing."""
        now = time.ticks_ms()
        elapsed_ms = time.ticks_diff(now, self._ticks)
        self._ticks = now
        if self._wait_ms:
            self._wait_ms = max(self._wait_ms - abs(elapsed_ms), 0)
            return False
        if not 0 <= elapsed_ms <= _LONGEST_STEP_MS:  # after a long wait it goes on where it was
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
        """Draw the text where it is now, as a program must that has cleared the canvas."""
        self._ribbon.draw(self._x, self._top, self._width - (self._stops[0] if self._still else self._moved))
        self._drawn = True

    def _advance(self, pixels: int) -> None:
        """A text that stands still counts its laps too, so that a program that waits for one goes on."""
        moved = self._moved + pixels
        if self._pause_ms and not self._still:
            for stop in self._stops:
                if self._moved < stop <= moved:
                    moved, self._fraction, self._wait_ms = stop, 0, self._pause_ms
        if moved >= self._lap:
            moved = 0
            self.laps += 1
        self._moved = moved
