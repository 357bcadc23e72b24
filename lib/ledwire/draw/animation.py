"""A GIF or a picture file that plays while the program does other things."""

import gc
import time

from micropython import const

from ledwire.check import integer
from ledwire.draw import colours
from ledwire.draw.lettering import place
from ledwire.draw.source import Reader
from ledwire.draw.sprites import Sprite

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Self

    from ledwire.draw.colours import Canvas, Colour


class Animation:
    """`laps` counts how often it has played through. When it is `done`, its last frame stays."""

    def __init__(
        self, display: object, picture: "str | bytes", x: int = 0, y: int = 0, *,
        scale: int = 1, times: "int | None" = None, background: "Colour | None" = "black",
    ) -> None:  # fmt: skip
        """`background` is for the transparent parts. With None they are left as they are on the canvas."""
        self._canvas = canvas = colours.canvas_for(display)
        self.x, self.y, self._scale = place("x", x), place("y", y), integer("scale", scale, 1, 64)
        self._times = None if times is None else integer("times", times, 1, 1_000_000)
        paper = None if background is None else colours.colour(canvas, background)
        self.laps = self._frame = 0
        self.done = self._drawn = False
        self._began = time.ticks_ms()
        gc.collect()  # so that the decoder and its buffers do not leave the heap in pieces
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
        """Draw the next frame if it is due, and say whether it was. Never waits."""
        if self._drawn:
            now = time.ticks_ms()
            late_ms = time.ticks_diff(now, self._began) - self._frame_ms
            if self.done or -self._frame_ms <= late_ms < 0 or not self._advance():
                return False
            # A little lateness is made up for. More would rush the frames that follow.
            self._began = time.ticks_add(now, -late_ms if 0 <= late_ms < self._frame_ms else 0)
        self.draw()
        return True

    def draw(self) -> None:
        """Draw the present frame, as a program must that has cleared the canvas."""
        if not self._drawn:
            self._began, self._drawn = time.ticks_ms(), True
        self._frames.picture.draw(self._canvas, self.x, self.y, self._scale)

    def close(self) -> None:
        """Stop, and close the file."""
        self.done = True
        self._reader.close()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _advance(self) -> bool:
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
            self.close()  # the file is somewhere inside a frame
            raise self._reader.too_large() if isinstance(error, MemoryError) else error
        self._frame_ms = frame_ms or 0
        return True


class _StoredFrames:
    """A picture file with the members of `Gif`."""

    def __init__(self, reader: Reader, canvas: "Canvas") -> None:
        from ledwire.picture_file import PictureFile

        size = reader.stream.seek(0, 2)
        reader.stream.seek(0)
        self.file = file = PictureFile(reader.stream, size, reader.name)
        self._canvas, self._left = canvas, file.frames
        self._pixels = bytearray(3 * file.width * file.height)
        self.picture = Sprite(canvas, file.width, file.height, False)

    def rewind(self) -> None:
        self.file.rewind()
        self._left = self.file.frames

    def next_frame(self) -> "int | None":
        if not self._left:
            return None
        self._left -= 1
        frame_ms = self.file.read_frame(self._pixels)
        self.picture.set_pixels(self._canvas, 0, 1, self._pixels, 3, len(self._pixels) // 3)
        return frame_ms
