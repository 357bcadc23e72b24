"""Scrolling text and a few effects. Without `times` or `seconds`, each runs until Ctrl-C."""

import random
import time

from ledwire.app.canvas import Pacer, canvas_of
from ledwire.check import integer, number, refuse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_FRAME_MS = 30


def scroll(
    display: "Any", text: object, colour: "Any" = (255, 255, 255), speed: float = 30, times: "int | None" = None
) -> None:
    """Move `text` across from the right, at `speed` pixels a second."""
    canvas = canvas_of(display)
    if canvas.height < 7:
        raise refuse("height", canvas.height, "7 or more for text; fold a strip with width= and height=")
    if not isinstance(colour, (tuple, list)) or len(colour) != 3:
        raise refuse("colour", colour, "(red, green, blue)")
    ink = canvas.rgb(*[integer("colour", part, 0, 255) for part in colour])
    step_ms = int(1000 / number("speed", speed, 1, 1000))
    if times is not None:
        integer("times", times, 1, 1_000_000)
    line = "".join(letter if " " <= letter <= "~" else "?" for letter in str(text))  # the font is ASCII
    top, pacer = max(0, (canvas.height - 8) // 2), Pacer()
    while times != 0:
        for left in range(canvas.width - 1, -8 * len(line) - 1, -1):
            canvas.fill(0)
            canvas.text(line, left, top, ink)
            pacer.wait(step_ms)
            display.show()
        times = times and times - 1


def rainbow(display: "Any", seconds: "float | None" = None) -> None:
    """All hues from left to right, drifting."""
    canvas = canvas_of(display)
    width = canvas.width
    hues = [_hue(canvas, 768 * x // width) for x in range(width)]
    for frame in _frames(display, seconds):
        shift = frame * width // 100
        for x in range(width):
            canvas.vline(x, 0, canvas.height, hues[(x + shift) % width])


def sparkle(display: "Any", seconds: "float | None" = None) -> None:
    """Dots of any hue that come and go."""
    canvas = canvas_of(display)
    canvas.fill(0)
    pixels = canvas.width * canvas.height
    dots = [0] * min(pixels // 8 + 1, 256)
    oldest = 0
    for _ in _frames(display, seconds):
        for _ in range(len(dots) // 24 + 1):
            canvas.pixel(dots[oldest] % canvas.width, dots[oldest] // canvas.width, 0)
            dot = dots[oldest] = random.randrange(pixels)
            canvas.pixel(dot % canvas.width, dot // canvas.width, _hue(canvas, random.randrange(768)))
            oldest = (oldest + 1) % len(dots)


def bounce(display: "Any", seconds: "float | None" = None) -> None:
    """A square that bounces off the edges."""
    canvas = canvas_of(display)
    size = max(1, min(canvas.width, canvas.height) // 4)
    for frame in _frames(display, seconds):
        canvas.fill(0)
        x, y = _to_and_fro(frame, canvas.width - size), _to_and_fro(2 * frame // 3, canvas.height - size)
        canvas.fill_rect(x, y, size, size, _hue(canvas, 3 * frame % 768))


def _frames(display: "Any", seconds: "float | None") -> "Iterator[int]":
    """Counts frames, and shows each when the caller has drawn it."""
    limit_ms = None if seconds is None else 1000 * number("seconds", seconds, 0, 86_400)
    began, pacer, frame = time.ticks_ms(), Pacer(), 0
    while limit_ms is None or time.ticks_diff(time.ticks_ms(), began) < limit_ms:
        yield frame
        pacer.wait(_FRAME_MS)
        display.show()
        frame += 1


def _hue(canvas: "Any", angle: int) -> int:
    """Red at 0, green at 256, blue at 512."""
    third, along = divmod(angle, 256)
    parts = (min(255, 510 - 2 * along), min(255, 2 * along), 0)
    return canvas.rgb(parts[-third], parts[1 - third], parts[2 - third])


def _to_and_fro(step: int, span: int) -> int:
    return span and span - abs(step % (2 * span) - span)
