"""Text and a few effects. Without `times` or `seconds`, what moves runs until Ctrl-C."""

import random
import time

from micropython import const

from ledwire.app.canvas import Pacer, canvas_of
from ledwire.check import integer, number, refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ledwire.app.canvas import Display
    from ledwire.draw.colours import Canvas, Colour
    from ledwire.draw.lettering import Font

_FRAME_MS = 30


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


def rainbow(display: "Display", seconds: "float | None" = None) -> None:
    """All hues from left to right, drifting."""
    canvas = canvas_of(display)
    width = canvas.width
    hues = [_hue(canvas, 768 * x // width) for x in range(width)]
    for frame in _frames(display, seconds):
        shift = frame * width // 100
        for x in range(width):
            canvas.vline(x, 0, canvas.height, hues[(x + shift) % width])


def sparkle(
    display: "Display", seconds: "float | None" = None, colour: "Colour | None" = None, *, color: "Colour | None" = None
) -> None:
    """Dots that come and go, of any hue unless a colour is given."""
    canvas, ink = canvas_of(display), _ink(display, colour, color)
    canvas.fill(0)
    pixels = canvas.width * canvas.height
    dots = [0] * min(pixels // 8 + 1, 256)
    oldest = 0
    for _ in _frames(display, seconds):
        for _ in range(len(dots) // 24 + 1):
            canvas.pixel(dots[oldest] % canvas.width, dots[oldest] // canvas.width, 0)
            dot = dots[oldest] = random.randrange(pixels)
            hue = _hue(canvas, random.randrange(768)) if ink is None else ink
            canvas.pixel(dot % canvas.width, dot // canvas.width, hue)
            oldest = (oldest + 1) % len(dots)


def bounce(
    display: "Display", seconds: "float | None" = None, colour: "Colour | None" = None, *, color: "Colour | None" = None
) -> None:
    """A square that bounces off the edges, through all hues unless a colour is given."""
    canvas, ink = canvas_of(display), _ink(display, colour, color)
    size = max(1, min(canvas.width, canvas.height) // 4)
    for frame in _frames(display, seconds):
        canvas.fill(0)
        x, y = _to_and_fro(frame, canvas.width - size), _to_and_fro(2 * frame // 3, canvas.height - size)
        canvas.fill_rect(x, y, size, size, _hue(canvas, 3 * frame % 768) if ink is None else ink)


def _font(canvas: "Canvas", font: "Font | str | None") -> "Font | str | None":
    if canvas.height < 5:
        raise refuse("height", canvas.height, "5 or more for text; fold a strip with width= and height=")
    return "small" if font is None and canvas.height < 7 else font


def _ink(display: "Display", colour: "Colour | None", color: "Colour | None") -> "int | None":
    if colour is None and color is None:
        return None
    from ledwire.draw.lettering import ink_for

    return ink_for(display, colour, color)


def _frames(display: "Display", seconds: "float | None") -> "Iterator[int]":
    """Counts frames, and shows each when the caller has drawn it."""
    limit_ms = None if seconds is None else 1000 * number("seconds", seconds, 0, 86_400)
    began, pacer, frame = time.ticks_ms(), Pacer(), 0
    while limit_ms is None or time.ticks_diff(time.ticks_ms(), began) < limit_ms:
        yield frame
        pacer.wait(_FRAME_MS)
        display.show()
        frame += 1


def _hue(canvas: "Canvas", angle: int) -> int:
    """Red at 0, green at 256, blue at 512."""
    third, along = divmod(angle, 256)
    parts = (min(255, 510 - 2 * along), min(255, 2 * along), 0)
    return canvas.rgb(parts[-third], parts[1 - third], parts[2 - third])


def _to_and_fro(step: int, span: int) -> int:
    return span and span - abs(step % (2 * span) - span)
