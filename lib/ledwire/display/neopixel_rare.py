"""What a NeoPixel does seldom: odd pixel formats, errors, and waiting in asyncio."""

from micropython import const

from ledwire.check import refuse
from ledwire.display import locked

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.display.line import Line
    from ledwire.neopixel import NeoPixel


def covers_pixel(order: "Any", bpp: int) -> bool:
    places = 0
    for channel in range(bpp):
        places |= 1 << order[channel]
    return places + 1 == 1 << bpp


def fill_channels(pixels: "NeoPixel", colour: "Any") -> None:
    buf = pixels.buf
    for channel in range(pixels.bpp):
        for at in range(pixels.ORDER[channel], len(buf), pixels.bpp):
            buf[at] = colour[channel]


def pixel_start(pixels: "NeoPixel", index: object) -> int:
    """Return where a pixel starts in `buf`. As in the stock class, the length of `buf` limits the index, not `n`."""
    if not isinstance(index, int):
        raise TypeError("index=%r: must be a whole number" % (index,))
    at, size = index * pixels.bpp, len(pixels.buf)
    if not -size <= at < size:
        raise IndexError("index=%d: must be from %d to %d" % (index, -size // pixels.bpp, size // pixels.bpp - 1))
    return at


def put_pixel(pixels: "NeoPixel", index: int, colour: "Any") -> None:
    """Set one pixel, or raise the kind of error that the stock class would. An RGBW pixel also takes three values."""
    at, count = pixel_start(pixels, index), pixels.bpp
    buf, order = pixels.buf, pixels.ORDER
    whiteless = count == 4 and isinstance(colour, (tuple, list)) and len(colour) == 3
    try:
        for channel in range(count - whiteless):
            colour[channel] | 0
    except (TypeError, IndexError) as error:
        raise type(error)(str(refuse("colour", colour, "%d whole numbers" % count)))
    for channel in range(count):
        buf[at + order[channel]] = 0 if whiteless and channel == 3 else colour[channel]


async def show_async(pixels: "NeoPixel") -> None:
    await _settle(pixels._ledwire_line)
    waits, pixels._ledwire_waits = pixels._ledwire_waits, False
    try:
        pixels.show()
    finally:
        pixels._ledwire_waits = waits
    if waits:
        await _settle(pixels._ledwire_line)
        _leave_pin(pixels._ledwire_line)


async def _settle(line: "Line") -> None:
    """Let other tasks run, at least once and until a write would not have to wait."""
    import asyncio

    await asyncio.sleep_ms(0)
    while line._port and line._port.intact() and not line._port.ready():
        await asyncio.sleep_ms(1)


@locked
def _leave_pin(line: "Line") -> None:
    """Make the pin a plain output again, which a `write` that does not wait has left undone."""
    if line._port and line._port.intact():
        line._port.leave_pins()
