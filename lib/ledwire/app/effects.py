"""Text and effects. Without `times` or `seconds`, what moves runs until Ctrl-C."""

import time

from micropython import const

from ledwire.app.canvas import canvas_of
from ledwire.check import integer, number, refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.app.canvas import Display
    from ledwire.draw.colours import Canvas, Colour
    from ledwire.draw.lettering import Font
    from ledwire.fx.palettes import Colours


def fill(display: "Display", colour: "Colour | None" = None, *, color: "Colour | None" = None) -> None:
    """One colour all over. Without one, dark."""
    canvas_of(display).fill(_ink(display, colour, color) or 0)
    display.show()


def text(
    display: "Display",
    text: object,
    colour: "Colour | None" = None,
    font: "Font | str | None" = None,
    *,
    color: "Colour | None" = None,
) -> None:
    """Show `text` alone, wrapped and in the middle. Of too much text, its beginning."""
    from ledwire import draw

    canvas, ink = canvas_of(display), _ink(display, colour, color)
    font = _font(canvas, font)
    spare = canvas.height - draw.measure(text, font, width=canvas.width + 1)[1]  # the last gap needs no column
    canvas.fill(0)
    draw.text(canvas, text, 0, max(spare // 2, 0), ink, font, align="centre", width=canvas.width + 1)
    display.show()


def scroll(
    display: "Display",
    text: object,
    colour: "Colour | None" = None,
    speed: float = 30,
    times: "int | None" = None,
    *,
    font: "Font | str | None" = None,
    color: "Colour | None" = None,
) -> None:
    """Move `text` across from the right, at `speed` pixels a second."""
    from ledwire import draw

    canvas = canvas_of(display)
    if times is not None:
        integer("times", times, 1, 1_000_000)
    scroller = draw.Scroller(display, text, None, colour, _font(canvas, font), speed=speed, color=color)
    canvas.fill(0)
    while scroller.laps != times:
        if scroller.update():
            display.show()
        time.sleep_ms(1)


def effect(
    display: "Display", name: "str | None" = None, seconds: "float | None" = None, speed: float = 1,
    palette: "Colours | None" = None,
) -> None:  # fmt: skip
    """Run one of `fx.NAMES`. Without a name, list them."""
    from ledwire import fx

    if name is None:
        print("Effects: %s\nPalettes: %s" % (", ".join(fx.NAMES), ", ".join(fx.PALETTES)))
        return
    limit_ms = None if seconds is None else int(1000 * number("seconds", seconds, 0, 86_400))
    running, began = fx.Effect(display, name, speed, palette), time.ticks_ms()
    while True:
        if running.update():
            display.show()
        if limit_ms is not None and time.ticks_diff(time.ticks_ms(), began) >= limit_ms:
            return
        time.sleep_ms(1)


def rainbow(display: "Display", seconds: "float | None" = None) -> None:
    """All hues from left to right, drifting."""
    effect(display, "rainbow", seconds)


def sparkle(
    display: "Display", seconds: "float | None" = None, colour: "Colour | None" = None, *, color: "Colour | None" = None
) -> None:
    """Dots that come and go, of any hue unless a colour is given."""
    effect(display, "sparkle", seconds, 1, _one_colour(display, colour, color))


def bounce(
    display: "Display", seconds: "float | None" = None, colour: "Colour | None" = None, *, color: "Colour | None" = None
) -> None:
    """A square that bounces off the edges, through all hues unless a colour is given."""
    effect(display, "bounce", seconds, 1, _one_colour(display, colour, color))


def _one_colour(display: "Display", colour: "Colour | None", color: "Colour | None") -> "Colours | None":
    """A palette of that colour alone. It may be a number of the canvas, which a palette does not take."""
    ink = _ink(display, colour, color)
    if ink is None:
        return None
    if canvas_of(display).rgb(255, 255, 255) == 255:
        return [(ink & 255,) * 3]
    return [((ink >> 11) * 33 >> 2, (ink >> 5 & 63) * 65 >> 4, (ink & 31) * 33 >> 2)]


def _font(canvas: "Canvas", font: "Font | str | None") -> "Font | str | None":
    if canvas.height < 5:
        raise refuse("height", canvas.height, "5 or more for text; fold a strip with width= and height=")
    return "small" if font is None and canvas.height < 7 else font


def _ink(display: "Display", colour: "Colour | None", color: "Colour | None") -> "int | None":
    if colour is None and color is None:
        return None
    from ledwire.draw.lettering import ink_for

    return ink_for(display, colour, color)
