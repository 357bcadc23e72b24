"""Puts still pictures on a canvas. Each format's decoder loads when it is first needed."""

from micropython import const

from ledwire.check import integer
from ledwire.draw.colours import canvas_for
from ledwire.draw.lettering import place
from ledwire.draw.source import Reader
from ledwire.draw.sprites import Sprite, sprite_class

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.draw.bmp import Bmp
    from ledwire.draw.colours import Canvas
    from ledwire.draw.png import Png
    from ledwire.draw.source import Source


def draw_picture(display: object, picture: "Source | Sprite", x: int, y: int, scale: int) -> int:
    """Do the work of `draw.image`."""
    canvas, x, y, scale = canvas_for(display), place("x", x), place("y", y), integer("scale", scale, 1, 64)
    if not isinstance(picture, Sprite):
        with Reader(picture) as reader:
            decoder = _row_decoder(reader)
            if decoder and not decoder.interlaced:
                line = sprite_class(canvas)(canvas, decoder.width, 1, decoder.transparent)
                line.draw_rows(canvas, decoder.rows(), x, y, scale)
                return line.width * scale
            picture = _decode_whole(canvas, reader, decoder)
    picture.draw(canvas, x, y, scale)
    return picture.width * scale


def load_sprite(display: object, source: "Source") -> Sprite:
    """Do the work of `draw.sprite`."""
    canvas = canvas_for(display)
    with Reader(source) as reader:
        return _decode_whole(canvas, reader, _row_decoder(reader))


def _row_decoder(reader: Reader) -> "Png | Bmp | None":
    """Return a decoder that gives one row at a time, or None for a GIF, which must be decoded whole."""
    if reader.kind == "PNG":
        from ledwire.draw.png import Png

        return Png(reader)
    if reader.kind == "BMP":
        from ledwire.draw.bmp import Bmp

        return Bmp(reader)
    if reader.kind != "GIF":
        raise reader.wrong_kind("a PNG, GIF or BMP")
    return None


def _decode_whole(canvas: "Canvas", reader: Reader, decoder: "Png | Bmp | None") -> Sprite:
    """Decode the whole picture, or a GIF's first frame, into a sprite."""
    if not decoder:
        from ledwire.draw.gif import Gif

        gif = Gif(reader, canvas, None)
        gif.next_frame()
        return gif.picture
    width = decoder.width
    sprite = sprite_class(canvas)(canvas, width, decoder.height, decoder.transparent)
    for y, x, step, rgba in decoder.rows():
        sprite.set_pixels(canvas, y * width + x, step, rgba, 4, (width - x + step - 1) // step)
    return sprite
