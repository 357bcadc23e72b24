"""Text, colours and pictures on any display, or on any FrameBuffer with `rgb`. Nothing is lit until `show()`."""

from micropython import const

from ledwire.draw.colours import colour
from ledwire.draw.lettering import measure, text, wrap

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.draw.animation import Animation
    from ledwire.draw.font_file import FontFile
    from ledwire.draw.scroller import Scroller
    from ledwire.draw.source import Source
    from ledwire.draw.sprites import Sprite

__all__ = ("Animation", "FontFile", "Scroller", "color", "colour", "image", "measure", "sprite", "text", "wrap")

color = colour


def __getattr__(name: str) -> "Any":
    """Like the pictures, each class takes RAM only once it is used."""
    if name == "FontFile":
        from ledwire.draw.font_file import FontFile

        return FontFile
    if name == "Animation":
        from ledwire.draw.animation import Animation

        return Animation
    if name != "Scroller":
        raise AttributeError("ledwire.draw has no %r" % name)
    from ledwire.draw.scroller import Scroller

    return Scroller


def image(display: object, picture: "Source | Sprite", x: int = 0, y: int = 0, scale: int = 1) -> int:
    """Draw a sprite, or a PNG, GIF or BMP from a path, a stream or bytes, from (x, y). Returns the width drawn."""
    from ledwire.draw.pictures import draw_picture

    return draw_picture(display, picture, x, y, scale)


def sprite(display: object, picture: "Source") -> "Sprite":
    """Decode a picture once, for `image` to draw on this kind of display again and again."""
    from ledwire.draw.pictures import load_sprite

    return load_sprite(display, picture)
