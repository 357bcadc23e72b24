"""Plays a GIF or a ledwire picture file while the program does other things."""

import gc
import time

from micropython import const

from ledwire.check import integer
from ledwire.draw import colours
from ledwire.draw.lettering import place
from ledwire.draw.source import Reader
from ledwire.draw.sprites import sprite_class

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Self

    from ledwire.draw.colours import Canvas, Colour


class Animation:
    """An animation of `width` x `height` pixels. Call `update` often, and show the display when it returns True.

    `laps` counts how often it has played through. Once `done` is true, its last frame stays.
    """

    def __init__(
        self, display: object, picture: "str | bytes", x: int = 0, y: int = 0, *,
        scale: int = 1, times: "int | None" = None, background: "Colour | None" = "black",
    ) -> None:  # fmt: skip
        """Open `picture`, a path or bytes, to be drawn with its top left corner at (x, y).

        `scale`, from 1 to 64, enlarges it. It plays `times` times; by default a GIF plays for ever, and a picture file
        as often as it says. `background` fills the transparent parts, and None leaves them as they are on the canvas.
        """
        self._canvas = canvas = colours.canvas_for(display)
        self.x, self.y, self._scale = place("x", x), place("y", y), integer("scale", scale, 1, 64)
        self._times = None if times is None else integer("times", times, 1, 1_000_000)
        paper = None if background is None else sprite_class(canvas).paper(canvas, background)
        self.laps = self._frame = 0
        self.done = self._drawn = False
        self._began = time.ticks_ms()
        gc.collect()  # Collecting first keeps the decoder and its buffers from fragmenting the heap.
        self._reader = reader = Reader(picture)
        try:
            self._open(paper)
        except BaseException as error:
            self.close()
            raise reader.too_large() if isinstance(error, MemoryError) else error
        self.width, self.height = scale * self._frames.picture.width, scale * self._frames.picture.height

    def _open(self, paper: "int | None") -> None:
        reader = self._reader
        if not hasattr(reader.stream, "seek"):
            raise reader.refusal("cannot be read twice: give a path or bytes")
        if reader.kind == "GIF":
            from ledwire.draw.gif import Gif

            self._frames: Gif | _StoredFrames = Gif(reader, self._canvas, paper)
        elif reader.kind == "ledwire picture":
            self._frames = stored = _StoredFrames(reader, self._canvas)
            self._times = self._times or stored.file.times
        else:
            raise reader.wrong_kind("a GIF")
        self._frame_ms = self._frames.next_frame() or 0

    def update(self) -> bool:
        """Draw the next frame if it is due, and return whether it was drawn. This never waits."""
        if self._drawn:
            now = time.ticks_ms()
            late_ms = time.ticks_diff(now, self._began) - self._frame_ms
            if self.done or -self._frame_ms <= late_ms < 0 or not self._advance():
                return False
            # A delay of less than a frame is caught up. Catching up more would rush the frames that follow.
            self._began = time.ticks_add(now, -late_ms if 0 <= late_ms < self._frame_ms else 0)
        self.draw()
        return True

    def draw(self) -> None:
        """Draw the present frame again. Call this after clearing the canvas."""
        if not self._drawn:
            self._began, self._drawn = time.ticks_ms(), True
        self._frames.picture.draw(self._canvas, self.x, self.y, self._scale)

    def close(self) -> None:
        """Stop the animation, and close its file."""
        self.done = True
        self._reader.close()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _advance(self) -> bool:
        """Decode the next frame. Return False if the animation has ended."""
        try:
            frame_ms = self._frames.next_frame()
            self._frame += 1
            if frame_ms is None:
                self.laps += 1
                if self.laps == self._times or self._frame == 1:
                    self.close()
                    return False
                self._frames.rewind()
                self._frame, frame_ms = 0, self._frames.next_frame()
        except BaseException as error:
            self.close()  # The file's position is now inside a frame, so the animation cannot go on.
            raise self._reader.too_large() if isinstance(error, MemoryError) else error
        self._frame_ms = frame_ms or 0
        return True


class _StoredFrames:
    """Gives a ledwire picture file the same interface as `Gif`."""

    def __init__(self, reader: Reader, canvas: "Canvas") -> None:
        from ledwire.picture_file import PictureFile

        size = reader.stream.seek(0, 2)
        reader.stream.seek(0)
        self.file = file = PictureFile(reader.stream, size, reader.name)
        self._canvas, self._frames_left = canvas, file.frames
        self._pixels = bytearray(3 * file.width * file.height)
        self.picture = sprite_class(canvas)(canvas, file.width, file.height, transparent=False)

    def rewind(self) -> None:
        """Go back to the first frame."""
        self.file.rewind()
        self._frames_left = self.file.frames

    def next_frame(self) -> "int | None":
        """Load the next frame into `picture` and return its duration in ms, or return None at the end."""
        if not self._frames_left:
            return None
        self._frames_left -= 1
        frame_ms = self.file.read_frame(self._pixels)
        self.picture.set_pixels(self._canvas, 0, 1, self._pixels, 3, len(self._pixels) // 3)
        return frame_ms
