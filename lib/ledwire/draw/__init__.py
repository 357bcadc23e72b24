"""Draws text and pictures on any display, or on any FrameBuffer with an `rgb` method. Nothing is lit until `show()`.

In this package, the *canvas* is the FrameBuffer that is drawn on, and a *pixel value* is the number that it stores for
a colour. `ink` is the pixel value of the text, and `paper` is that of the background.
"""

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
    """Import each class at its first use, so that it takes no RAM until then."""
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
    """Draw a picture with its top left corner at (x, y), and return the width drawn, in pixels.

    `picture` is a sprite, or a PNG, GIF or BMP as a path, a stream or bytes. `scale`, from 1 to 64, enlarges it.
    """
    from ledwire.draw.pictures import draw_picture

    return draw_picture(display, picture, x, y, scale)


def sprite(display: object, picture: "Source") -> "Sprite":
    """Decode a PNG, GIF or BMP into RAM once, so that `image` can draw it quickly on this kind of display."""
    from ledwire.draw.pictures import load_sprite

    return load_sprite(display, picture)
