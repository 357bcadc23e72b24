"""Holds decoded pictures. A sprite reads and writes the canvas only by `blit`, so the canvas may have any format."""

from framebuf import GS8, RGB565, FrameBuffer
from micropython import const

from ledwire.draw.colours import colour
from ledwire.draw.pictures_viper import COLOURS_565, GREYS, UNKNOWN, blend, enlarge, pack_rgb565, take_alpha

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from ledwire.draw.colours import Canvas, Colour
    from ledwire.hints import Buffer


class Sprite:
    """A picture of `width` x `height` pixel values, with an alpha for each if it is `transparent`."""

    low_bits = bytearray()  # Only a StripSprite has any.

    def __init__(self, canvas: "Canvas", width: int, height: int, transparent: bool) -> None:
        self.width, self.height = width, height
        self._kind = _kind_of(canvas)
        self.colours = bytearray(2 * width * height)
        self._picture = FrameBuffer(self.colours, width, height, RGB565)
        self.alphas = bytearray(width * height if transparent else 0)
        if transparent:
            self._row = bytearray(2 * width)
            self._under = FrameBuffer(self._row, width, 1, RGB565)
        self._wide: Sprite | None = None  # This holds one enlarged row, once the sprite has been drawn with a scale.

    @staticmethod
    def paper(canvas: "Canvas", value: "Colour") -> int:
        """Return a colour as `erase` takes it."""
        return colour(canvas, value)

    def set_pixels(self, canvas: "Canvas", first: int, step: int, data: "Buffer", size: int, count: int) -> None:
        """Set `count` pixels, at every `step`th index from `first`, from RGB or RGBA `data` of `size` bytes each."""
        if self._kind == COLOURS_565:
            pack_rgb565(self.colours, data, first, step, size, count)
        else:
            for index in range(count):
                y, x = divmod(first + index * step, self.width)
                self._picture.pixel(x, y, canvas.rgb(*data[size * index : size * index + 3]))
        if self.alphas:
            take_alpha(self.alphas, data, first, step, count)

    def erase(self, paper: "int | None", *area: int) -> None:
        """Fill the rectangle (x, y, width, height) with `paper`, or make it transparent if `paper` is None."""
        x, y, width, height = area
        target = FrameBuffer(self.alphas, self.width, self.height, GS8) if paper is None else self._picture
        target.fill_rect(x, y, width, height, paper or 0)

    def copy(self, other: "Sprite") -> None:
        """Take the pixels of `other`, which has the same size."""
        self.colours[:] = other.colours
        self.alphas[:] = other.alphas

    def draw(self, canvas: "Canvas", x: int, y: int, scale: int = 1) -> None:
        """Draw the sprite with its top left corner at (x, y), enlarged `scale` times."""
        self._paint(canvas, x, y, scale)

    def draw_rows(self, canvas: "Canvas", rows: "Iterable[Any]", x: int, y: int, scale: int) -> None:
        """Draw a decoder's rows as they come, through this sprite of one row. That saves the RAM for a whole one."""
        for row, _, _, rgba in rows:
            self.set_pixels(canvas, 0, 1, rgba, 4, self.width)
            self._paint(canvas, x, y + row * scale, scale)

    def _paint(self, canvas: "Canvas", x: int, y: int, scale: int) -> None:
        if scale > 1:
            self._draw_enlarged(canvas, x, y, scale)
        elif not self.alphas:
            canvas.blit(self._picture, x, y)
        else:
            under, width = self._under, self.width
            for row in range(self.height):
                under.blit(canvas, -x, -y - row)
                blend(self._row, self.colours, self.alphas, row * width, width, self._kind)
                canvas.blit(under, x, y + row)

    def _draw_enlarged(self, canvas: "Canvas", x: int, y: int, scale: int) -> None:
        wide, width = self._wide, self.width
        if not wide or wide.width != scale * width:
            if scale * width > 0xFFFF:
                raise ValueError("scale=%d: must leave the picture under 65536 pixels wide" % scale)
            wide = self._wide = Sprite(canvas, scale * width, 1, bool(self.alphas))
        for row in range(self.height):
            enlarge(wide.colours, self.colours, 2 * row * width, width, 2, scale)
            if self.alphas:
                enlarge(wide.alphas, self.alphas, row * width, width, 1, scale)
            for copy in range(scale):
                wide._paint(canvas, x, y + row * scale + copy, 1)


def sprite_class(canvas: "Canvas") -> "type[Sprite]":
    """Return the kind of sprite that keeps all the colours that this canvas's display can show."""
    if not hasattr(canvas, "strip_picture"):
        return Sprite
    from ledwire.draw.strip_sprites import StripSprite

    return StripSprite


def _kind_of(canvas: "Canvas") -> int:
    """Find out what a canvas's pixel values mean, by trying some colours."""
    rgb = canvas.rgb
    if (rgb(255, 0, 0), rgb(0, 255, 0), rgb(0, 0, 255)) == (0xF800, 0x07E0, 0x001F):
        return COLOURS_565
    return GREYS if all(rgb(grey, grey, grey) == grey for grey in (1, 100, 255)) else UNKNOWN
