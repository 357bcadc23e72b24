"""Shows text and effects on a display in one call. Without `times` or `seconds`, an animation runs until Ctrl-C."""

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
    """Fill the display with `colour`, or clear it if none is given."""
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
    """Clear the display and show `text`, wrapped and centred. If the text is too long, its beginning is shown."""
    from ledwire import draw

    canvas, ink = canvas_of(display), _ink(display, colour, color)
    font = _font(canvas, font)
    # The gap after a line's last letter may fall outside the canvas.
    spare = canvas.height - draw.measure(text, font, width=canvas.width + 1)[1]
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
    """Scroll `text` from right to left at `speed` pixels a second, `times` times or until Ctrl-C."""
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
    """Run the effect `name`, one of `fx.NAMES`, for up to 86400 `seconds`. Without a name, list the effects.

    `speed` and `palette` are as for `fx.Effect`.
    """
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
    """Show a drifting rainbow for `seconds`, or until Ctrl-C."""
    effect(display, "rainbow", seconds)


def sparkle(
    display: "Display", seconds: "float | None" = None, colour: "Colour | None" = None, *, color: "Colour | None" = None
) -> None:
    """Show twinkling dots for `seconds`, or until Ctrl-C. They have random hues unless `colour` is given."""
    effect(display, "sparkle", seconds, 1, _one_colour(display, colour, color))


def bounce(
    display: "Display", seconds: "float | None" = None, colour: "Colour | None" = None, *, color: "Colour | None" = None
) -> None:
    """Bounce a square off the edges for `seconds`, or until Ctrl-C. Its hue changes unless `colour` is given."""
    effect(display, "bounce", seconds, 1, _one_colour(display, colour, color))


def _one_colour(display: "Display", colour: "Colour | None", color: "Colour | None") -> "Colours | None":
    """Return a palette of one colour, or None. A palette does not take pixel values, so this converts to RGB."""
    ink = _ink(display, colour, color)
    if ink is None:
        return None
    if canvas_of(display).rgb(255, 255, 255) == 255:  # The canvas is greyscale, and not RGB565.
        return [(ink & 255,) * 3]
    return [((ink >> 11) * 33 >> 2, (ink >> 5 & 63) * 65 >> 4, (ink & 31) * 33 >> 2)]


def _font(canvas: "Canvas", font: "Font | str | None") -> "Font | str | None":
    """Return the font to use, which by default is the small one on a canvas under 7 pixels high."""
    if canvas.height < 5:
        raise refuse("height", canvas.height, "5 or more for text; fold a strip with width= and height=")
    return "small" if font is None and canvas.height < 7 else font


def _ink(display: "Display", colour: "Colour | None", color: "Colour | None") -> "int | None":
    """Return the canvas's pixel value for the colour under either spelling, or None if neither is given."""
    if colour is None and color is None:
        return None
    from ledwire.draw.lettering import ink_for

    return ink_for(display, colour, color)
