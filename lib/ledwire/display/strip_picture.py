"""A strip as a picture: indexing by place and by slice, the canvas, and frames that something else drew."""

import micropython
from micropython import const

from ledwire.display.colour import colour_bytes, pixel_index

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ledwire.display.fold import Fold
    from ledwire.hints import Buffer


class StripPicture:
    """A view of a strip's `pixels`, which lie as `fold` says. Each part loads its kernels when it is first used."""

    def __init__(self, pixels: bytearray, fold: "Fold") -> None:
        self._pixels, self._fold = pixels, fold
        self._count = fold.count
        self._step = len(pixels) // self._count
        self._canvas: Any = None
        self._places: Any = None  # each LED's place in the picture
        self._frame: Any = None  # a frame that is not the pixels, in their order
        self._gather_frame: Any = None

    def get(self, index: "Any") -> "Any":
        """Return the colour at an index, or a list of those in a slice."""
        if isinstance(index, slice):
            from ledwire.display.strip_slices import read_slice

            leds = range(self._count)[index]
            self._sync_slice(leds, False)
            return read_slice(self._pixels, leds, self._step)
        led, step = self._led(index), self._step
        if led < 0:  # a gap
            return (0,) * step
        if self._canvas:
            self.sync(led, led + 1, False)
        return tuple(self._pixels[led * step : (led + 1) * step])

    def put(self, index: "Any", colour: "Any") -> None:
        """Set the pixel at an index, or those in a slice. Bad input changes nothing."""
        if isinstance(index, slice):
            from ledwire.display.strip_slices import write_slice

            leds = range(self._count)[index]
            self._sync_slice(leds, False)  # for the LEDs that a step passes over
            write_slice(self._pixels, leds, self._step, colour)
            self._sync_slice(leds, True)
        else:
            self._store(self._led(index), colour_bytes(colour, self._step))

    def _sync_slice(self, leds: range, to_canvas: bool) -> None:
        if self._canvas and len(leds):
            self.sync(min(leds[0], leds[-1]), max(leds[0], leds[-1]) + 1, to_canvas)

    def _led(self, index: "int | tuple[int, int]") -> int:
        if isinstance(index, tuple) and len(index) == 2:
            return self._fold.led(index[0], index[1])
        return pixel_index(index, self._count)

    def _store(self, led: int, colour: bytes) -> None:
        if led < 0:  # a gap
            return
        self._pixels[led * self._step : (led + 1) * self._step] = colour
        if self._canvas:
            self.sync(led, led + 1, True)

    def canvas(self, show: "Callable[[], None]") -> "Any":
        """Return the canvas. From now on, `sync` must keep it and the pixels in step."""
        if not self._canvas:
            from ledwire.display.strip_canvas import StripCanvas
            from ledwire.kernel.strip_pixels_viper import sync_rgb565

            canvas = StripCanvas(self._fold.width, self._fold.height, show)
            self._places = self._places or self._fold.places()
            sync_rgb565(self._pixels, canvas.buffer, self._places, 0, self._count, self._step, True)
            self._sync_rgb565, self._canvas = sync_rgb565, canvas
        return self._canvas

    @micropython.native  # as bytecode, its frame is so large that the firmware would put it on the heap
    def sync(self, led: int, end: int, to_canvas: bool) -> None:
        """Copy the LEDs from `led` up to `end` to the canvas, or from it."""
        self._sync_rgb565(self._pixels, self._canvas.buffer, self._places, led, end, self._step, to_canvas)

    def prepare_frames(self) -> None:
        """Load and allocate what `from_rgb888` needs."""
        from ledwire.kernel.strip_pixels_viper import gather_rgb888

        self._gather_rgb888 = gather_rgb888
        self._places = self._places or self._fold.places()
        self._frame = self._frame or bytearray(len(self._pixels))

    def from_rgb888(self, data: "Buffer") -> bytearray:
        """Return a frame of the right size as the strip's pixels."""
        self._gather_rgb888(self._frame, data, self._places, self._count, self._step)
        return self._frame

    def from_frame(self, data: "Buffer", format: str) -> bytearray:
        """Return a frame in any other format as the strip's pixels."""
        if not self._gather_frame:
            self._load_gather_frame()
        self._gather_frame(self._frame, data, format, self._places, self._fold.width * self._fold.height)
        return self._frame

    def _load_gather_frame(self) -> None:
        """With one more local variable, each call of `from_frame` would search the heap for room for its state."""
        from ledwire.display.strip_frames import gather_frame

        self.prepare_frames()
        self._gather_frame = gather_frame
