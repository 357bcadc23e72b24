"""Sprites for a strip. They keep all 8 bits of each colour, and write to its pixels and not to its RGB565 canvas."""

import micropython
from framebuf import GS8, FrameBuffer
from micropython import const

from ledwire.display.strip_canvas import StripCanvas
from ledwire.draw.colours import colour
from ledwire.draw.sprites import Sprite
from ledwire.draw.strip_sprites_viper import paint_row, take_low_bits

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from ledwire.draw.colours import Canvas, Colour
    from ledwire.hints import Buffer


class _ExactColours:
    """Stands in for a canvas whose pixel values have their low bits above the 16 of RGB565."""

    @staticmethod
    def rgb(red: int, green: int, blue: int) -> int:
        low_bits = bytearray(1)
        take_low_bits(low_bits, bytes((red, green, blue)), 0, 1, 3, 1)
        return low_bits[0] << 16 | StripCanvas.rgb(red, green, blue)


class StripSprite(Sprite):
    """A sprite that also has each pixel's low bits. On anything but a strip, it is drawn as other sprites are."""

    def __init__(self, canvas: "Canvas", width: int, height: int, transparent: bool) -> None:
        super().__init__(canvas, width, height, transparent)
        self.low_bits = bytearray(width * height)

    @staticmethod
    def paper(canvas: "Canvas", value: "Colour") -> int:
        return colour(_ExactColours, value)

    def set_pixels(self, canvas: "Canvas", first: int, step: int, data: "Buffer", size: int, count: int) -> None:
        super().set_pixels(canvas, first, step, data, size, count)
        take_low_bits(self.low_bits, data, first, step, size, count)

    def erase(self, paper: "int | None", *area: int) -> None:
        super().erase(paper and paper & 0xFFFF, *area)
        x, y, width, height = area
        FrameBuffer(self.low_bits, self.width, self.height, GS8).fill_rect(x, y, width, height, (paper or 0) >> 16)

    def copy(self, other: Sprite) -> None:
        super().copy(other)
        self.low_bits[:] = other.low_bits

    def draw(self, canvas: "Any", x: int, y: int, scale: int = 1) -> None:
        if not isinstance(canvas, StripCanvas):
            return super()._paint(canvas, x, y, scale)
        canvas.strip_picture.sync_all(False)
        self._paint(canvas, x, y, scale)
        canvas.strip_picture.sync_all(True)

    def draw_rows(self, canvas: "Any", rows: "Iterable[Any]", x: int, y: int, scale: int) -> None:
        canvas.strip_picture.sync_all(False)
        try:
            super().draw_rows(canvas, rows, x, y, scale)
        finally:  # A damaged file leaves some rows drawn.
            canvas.strip_picture.sync_all(True)

    @micropython.native
    def _paint(self, canvas: "Any", x: int, y: int, scale: int) -> None:
        """Write the visible part to the strip's pixels. The caller keeps the canvas in step."""
        picture, width = canvas.strip_picture, canvas.width
        left, right = max(x, 0), min(x + scale * self.width, width)
        for row in range(max(y, 0), min(y + scale * self.height, canvas.height)):
            paint_row(
                picture._pixels, picture._pixel_size, picture.leds(), row * width + left, row * width + right,
                self.colours, self.low_bits, self.alphas, len(self.alphas),
                (row - y) // scale * self.width + (left - x) // scale, (left - x) % scale, scale,
            )  # fmt: skip
