"""Helpers that work on any kind of display."""

import time

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any, Protocol

    from ledwire.draw.colours import Canvas

    class Display(Protocol):
        """What panels, strips and the C8620 have in common."""

        width: int
        height: int
        brightness: float

        def show(self) -> None: ...
        def show_rgb888(self, data: "bytes | bytearray | memoryview") -> None: ...


def canvas_of(display: "Display") -> "Canvas":
    """Return the FrameBuffer to draw on: a strip's `canvas`, or any other display itself."""
    return getattr(display, "canvas", display)  # type: ignore[arg-type]


def keep_frame(display: "Any", frame: "bytearray | memoryview", has_white: bool = False) -> None:
    """Make a shown frame the pixels of a strip or a C8620, as these need another `show` for a new brightness."""
    if has_white:
        picture = display._load_picture()
        display._pixels[:] = picture.from_frame(frame, "rgbw8888")
        picture.sync_all(True)
    elif hasattr(display, "_load_picture"):
        display._load_picture().take_rgb888(frame)
    elif hasattr(display, "_to_grey"):
        display.buffer[:] = display._to_grey(frame)


class Pacer:
    """Shows frames at their proper times, however long each takes to prepare."""

    def __init__(self) -> None:
        self._due = time.ticks_ms()

    def wait(self, then_ms: int) -> None:
        """Wait until the previous frame has had its time, and allow the next one `then_ms` milliseconds."""
        early = time.ticks_diff(self._due, time.ticks_ms())
        if early > 0:
            time.sleep_ms(early)
        # Lost time is not made up for, as that would rush the frames that follow.
        self._due = time.ticks_add(self._due, then_ms - min(early, 0))
