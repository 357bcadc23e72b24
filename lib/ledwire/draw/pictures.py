"""Puts decoded pictures on a canvas. It reads and writes the canvas only by `blit`, so any format will do."""

import io

from framebuf import RGB565, FrameBuffer
from micropython import const

from ledwire.check import refuse
from ledwire.draw.colours import canvas_for
from ledwire.draw.lettering import place
from ledwire.draw.pictures_viper import COLOURS_565, GREYS, UNKNOWN, blend, pack_rgb565, take_alpha
from ledwire.draw.png import Png

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    from ledwire.draw.colours import Canvas
    from ledwire.draw.png import Source

    Result = TypeVar("Result")


class Sprite:
    """`width` x `height` of a canvas's numbers, with an alpha for each if the picture is `transparent`."""

    def __init__(self, canvas: "Canvas", width: int, height: int, transparent: bool) -> None:
        self.width, self.height = width, height
        self._kind = _kind_of(canvas)
        self._colours = bytearray(2 * width * height)
        self._picture = FrameBuffer(self._colours, width, height, RGB565)
        self._alphas = bytearray(width * height if transparent else 0)
        self._row = bytearray(2 * width)
        self._under = FrameBuffer(self._row, width, 1, RGB565)

    def set_row(self, canvas: "Canvas", y: int, rgba: bytearray) -> None:
        if self._kind == COLOURS_565:
            pack_rgb565(self._colours, y * self.width, rgba, self.width)
        else:
            for x in range(self.width):
                self._picture.pixel(x, y, canvas.rgb(rgba[4 * x], rgba[4 * x + 1], rgba[4 * x + 2]))
        if self._alphas:
            take_alpha(self._alphas, y * self.width, rgba, self.width)

    def draw(self, canvas: "Canvas", x: int, y: int) -> None:
        if not self._alphas:
            canvas.blit(self._picture, x, y)
            return
        under, width = self._under, self.width
        for row in range(self.height):
            under.blit(canvas, -x, -y - row)
            blend(self._row, self._colours, self._alphas, row * width, width, self._kind)
            canvas.blit(under, x, y + row)


def draw_picture(display: object, picture: "Source | Sprite", x: int, y: int) -> int:
    canvas, x, y = canvas_for(display), place("x", x), place("y", y)
    if isinstance(picture, Sprite):
        picture.draw(canvas, x, y)
        return picture.width
    return _draw_png(canvas, picture, x, y)


def load_sprite(display: object, source: "Source") -> Sprite:
    canvas = canvas_for(display)

    def keep(png: Png) -> Sprite:
        sprite = Sprite(canvas, png.width, png.height, png.transparent)
        for y, rgba in enumerate(png.rows()):
            sprite.set_row(canvas, y, rgba)
        return sprite

    return _with_png(source, keep)


def _draw_png(canvas: "Canvas", source: "Source", x: int, y: int) -> int:
    def draw(png: Png) -> int:
        line = Sprite(canvas, png.width, 1, png.transparent)
        for row, rgba in enumerate(png.rows()):
            line.set_row(canvas, 0, rgba)
            line.draw(canvas, x, y + row)
        return png.width

    return _with_png(source, draw)


def _with_png(source: "Source", use: "Callable[[Png], Result]") -> "Result":
    """A stream is left open, just after the picture."""
    if isinstance(source, str):
        try:
            file = open(source, "rb")
        except OSError as error:
            raise OSError(error.errno, "cannot read the picture %s" % source)
        with file:
            return use(Png(file, source))
    if isinstance(source, (bytes, bytearray, memoryview)):
        return use(Png(io.BytesIO(source), "the picture"))
    if not hasattr(source, "read"):
        raise refuse("picture", source, "a path, a stream, bytes or a sprite")
    return use(Png(source, "the picture"))


def _kind_of(canvas: "Canvas") -> int:
    rgb = canvas.rgb
    if (rgb(255, 0, 0), rgb(0, 255, 0), rgb(0, 0, 255)) == (0xF800, 0x07E0, 0x001F):
        return COLOURS_565
    return GREYS if all(rgb(grey, grey, grey) == grey for grey in (1, 100, 255)) else UNKNOWN
