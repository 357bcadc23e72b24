"""A strip as a picture: its canvas, and frames that something else drew."""

from array import array

import micropython
from micropython import const

from ledwire.display.fold import Fold

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ledwire.hints import Buffer
    from ledwire.strip import Strip


class StripPicture:
    """A view of a strip's pixels in rows and columns. Each part loads its kernels when it is first used."""

    def __init__(self, strip: "Strip") -> None:
        self._pixels, self._count, self._pixel_size = strip._pixels, strip._count, strip._pixel_size
        self._fold = strip._fold or Fold(strip.width, strip.height, False, 0, False)
        self._canvas: Any = None
        self._places: Any = None  # each LED's place in the picture
        self._leds: Any = None  # the LED at each place
        self._frame: Any = None  # this holds a frame from elsewhere, in the order of the wire
        self._gather_frame: Any = None

    def _load_places(self) -> array:
        """Return each LED's place. The table is made at its first use, as indexing by (x, y) does not need it."""
        self._places = self._places or self._fold.places()
        return self._places

    def canvas(self, show: "Callable[[], None]") -> "Any":
        """Return the canvas. From now on, `sync` must keep it and the pixels in step."""
        if not self._canvas:
            from ledwire.display.strip_canvas import StripCanvas
            from ledwire.kernel.strip_pixels_viper import sync_rgb565

            canvas = StripCanvas(self, show)
            sync_rgb565(self._pixels, canvas.buffer, self._load_places(), 0, self._count, self._pixel_size, True)
            self._sync_rgb565, self._canvas = sync_rgb565, canvas
        return self._canvas

    @micropython.native  # as bytecode it has so many variables that each call would allocate
    def sync(self, led: int, end: int, to_canvas: bool) -> None:
        """Copy the LEDs from `led` up to `end` to the canvas, or from it."""
        self._sync_rgb565(self._pixels, self._canvas.buffer, self._places, led, end, self._pixel_size, to_canvas)

    def sync_all(self, to_canvas: bool) -> None:
        """Copy every LED to the canvas or from it, if there is a canvas."""
        if self._canvas:
            self.sync(0, self._count, to_canvas)

    def leds(self) -> array:
        """Return the number of the LED at each place of the picture, row by row. It is 0xFFFF in a gap."""
        if not self._leds:
            leds = array("H", b"\xff" * (2 * self._fold.width * self._fold.height))
            for led, place in enumerate(self._load_places()):
                if place < len(leds):  # a `pixel_map` may leave LEDs out of the picture
                    leds[place] = led
            self._leds = leds
        return self._leds

    def prepare_frames(self) -> None:
        """Load and allocate what `from_rgb888` needs."""
        from ledwire.kernel.strip_pixels_viper import gather_rgb888

        self._gather_rgb888 = gather_rgb888
        self._load_places()
        self._frame = self._frame or bytearray(len(self._pixels))

    def from_rgb888(self, data: "Buffer") -> bytearray:
        """Return a frame of the right size as the strip's pixels."""
        self._gather_rgb888(self._frame, data, self._places, self._count, self._pixel_size)
        return self._frame

    def take_rgb888(self, data: "Buffer") -> None:
        """Set the strip's pixels to a frame of the right size."""
        from ledwire.kernel.strip_pixels_viper import gather_rgb888

        gather_rgb888(self._pixels, data, self._load_places(), self._count, self._pixel_size)
        self.sync_all(True)

    def from_frame(self, data: "Buffer", format: str) -> bytearray:
        """Return a frame in any other format as the strip's pixels."""
        if not self._gather_frame:
            self._load_gather_frame()
        self._gather_frame(self._frame, data, format, self._places, self._fold.width * self._fold.height)
        return self._frame

    def _load_gather_frame(self) -> None:
        """This stands apart because one more local variable would make each call of `from_frame` use the heap."""
        from ledwire.display.strip_frames import gather_frame

        self.prepare_frames()
        self._gather_frame = gather_frame
