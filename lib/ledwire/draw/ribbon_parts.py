"""A scroller's text in several colours, with pictures between the words."""

from framebuf import RGB565, FrameBuffer
from micropython import const

from ledwire.check import refuse
from ledwire.draw.colours import colour
from ledwire.draw.glyphs import two_colours
from ledwire.draw.ribbon import render

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.draw.lettering import Font


class PartsRibbon:
    """A `Ribbon` for a list of parts. It is at least `height` pixels high, and centres each part vertically."""

    def __init__(
        self, canvas: FrameBuffer, parts: "Any", font: "Font", ink: int, paper: "int | None", width: int, height: int
    ) -> None:
        self._canvas, self._paper, self._width = canvas, paper, width
        self.length, self.height = 0, height
        self._parts: "list[Any]" = []
        for part in parts if isinstance(parts, list) else [parts]:
            if hasattr(part, "draw") and hasattr(part, "height"):
                self._add(part, part.width + 1, part.height, -1, None)  # A sprite gets a gap after it, as a letter has.
                continue
            own = ink
            if isinstance(part, (tuple, list)):
                if len(part) != 2 or hasattr(part[0], "draw"):
                    raise refuse("text", part, "a text, a pair (text, colour) or a sprite, in each part of a list")
                part, own = part[0], colour(canvas, part[1])
            letters, length = render(part, font)
            self._add(letters, length, font.height(), own ^ 1, two_colours(own ^ 1, own))
        self._window = FrameBuffer(bytearray(2 * width * self.height), width, self.height, RGB565)

    def _add(self, picture: object, length: int, height: int, key: int, palette: "FrameBuffer | None") -> None:
        self._parts.append((self.length, length, height, picture, key, palette))
        self.length, self.height = self.length + length, max(self.height, height)

    def draw(self, x: int, y: int, offset: int) -> None:
        """Paint the window at (x, y), with the ribbon's start `offset` pixels from its left edge."""
        window = self._window
        if self._paper is None:
            window.blit(self._canvas, -x, -y)
        else:
            window.fill(self._paper)
        for start, length, height, picture, key, palette in self._parts:
            left, top = offset + start, (self.height - height) // 2
            if left >= self._width:
                break
            if left + length <= 0:
                continue
            if palette is None:
                picture.draw(window, left, top)
            else:
                window.blit(picture, left, top, key, palette)
        self._canvas.blit(window, x, y)
