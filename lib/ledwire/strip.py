"""Single-wire strips: the 18 mA chip that is called rz18 here, WS2812B, SK6812 and their like."""

import micropython
from micropython import const

from ledwire.display import Display, call_locked, locked
from ledwire.port import ON_ARM

if ON_ARM:
    from ledwire.kernel.strip_thumb import encode_pixels, repeat_pixel
else:
    from ledwire.kernel.strip_viper import encode_pixels, repeat_pixel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from typing_extensions import Unpack

    from ledwire.display.strip_canvas import StripCanvas
    from ledwire.display.strip_picture import StripPicture
    from ledwire.hints import Buffer, Gpio
    from ledwire.keywords import StripOptions
    from ledwire.port.strip_contract import StripPort


class Strip(Display):
    """A sequence of (red, green, blue) or (red, green, blue, white), each from 0 to 255.

    `length` is the pixels of one strip, up to 8192. Parallel strips, on a list of pins, follow one another in the
    sequence. docs/strips.md describes the options.
    """

    width: int
    height: int
    _count: int  # the number of pixels
    _pixel_size: int  # the bytes of one pixel
    _direct_size: int  # the bytes of one pixel, or 0 once a canvas exists and must be kept in step
    _pixels: bytearray
    _fold: "Any"
    _rearranges: object  # whether an RGB888 frame must be rearranged, for a fold or for a white LED
    _curve: "Any"
    _shares: "list[float]"  # the white balance, for each byte of a pixel
    _dither: bool
    _encode: "Any"
    _job: "Any"  # the parameters of `_encode`
    _port: "StripPort"
    _picture: "Any"
    _indexing: "Any"
    _check_frame: "Any"
    _last_frame: "bytes | None"  # the last frame as it was sent, which is kept here during sleep

    def __init__(
        self,
        pin: "Gpio | Sequence[Gpio]",
        length: "int | None" = None,
        chip: str = "ws2812b",
        **options: "Unpack[StripOptions]",
    ) -> None:
        from ledwire.start import Unloading

        with Unloading(self):
            from ledwire.start.strip import start_strip

            start_strip(self, encode_pixels, pin, length, chip, **options)

    def _load_picture(self) -> "StripPicture":
        if not self._picture:
            from ledwire.display.strip_picture import StripPicture

            self._picture = StripPicture(self)
        return self._picture

    def _send_black(self) -> None:
        port = self._port
        port.wait()
        port.wire[0] = 0
        repeat_pixel(port.wire, len(port.wire), 1)
        port.send()
        port.flush()

    def _stop(self) -> None:
        try:
            if self._port.running:
                self._send_black()  # The LEDs would otherwise keep their last colours.
        except OSError:
            pass  # Other code has stopped the PIO state machine, so it only remains to release it.
        self._port.close()

    def _ready(self) -> bool:
        return self._port.ready()

    def _apply_sleep_state(self) -> None:
        port = self._port
        port.wait()
        if self._asleep:
            self._last_frame = self._last_frame or bytes(port.wire)
            self._send_black()
        else:
            if self._last_frame:
                port.wire[:] = self._last_frame
                self._last_frame = None
            port.send()

    @property
    def brightness(self) -> float:
        """The share of full light, 0 to 1. It applies from the next frame."""
        return self._brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        from ledwire.light import dimmed_levels

        self._levels, self._brightness = dimmed_levels(self._curve, value, self._shares, self._dither), value

    @property
    def timing(self) -> "tuple[int, ...]":
        """T0H, T0L, T1H and T1L in ns, as the board's clock makes them, and the reset time in us."""
        return self._port.timing

    @property
    def backend(self) -> str:
        """What sends the frames now: "dma" or "bitstream"."""
        return self._port.backend

    def __len__(self) -> int:
        return self._count

    @micropython.native
    def __setitem__(self, index: "Any", colour: "Any") -> None:
        # This is the usual case, at speed. Only the first store can fail, and `set_pixels` then says why.
        try:
            size = self._direct_size
            if size == 3:
                red, green, blue = colour
                bits = red
            elif size:
                red, green, blue, white = colour
                bits = red | white
            if size and not (bits | green | blue) >> 8:
                pixels = self._pixels
                at = size * index
                pixels[at] = red
                pixels[at + 1] = green
                pixels[at + 2] = blue
                if size == 4:
                    pixels[at + 3] = white
                return
        except Exception:
            pass
        (self._indexing or self._load_indexing())[1](self, index, colour)

    def __getitem__(self, index: "Any") -> "Any":
        return (self._indexing or self._load_indexing())[0](self, index)

    def _load_indexing(self) -> "Any":
        """Return the functions that read pixels and that set them, in that order, and keep them for later calls."""
        from ledwire.display.strip_index import get_pixels, set_pixels

        self._indexing = get_pixels, set_pixels
        return self._indexing

    def fill(self, colour: "Sequence[int]") -> None:
        """Set every pixel."""
        self[0] = colour
        repeat_pixel(self._pixels, len(self._pixels), self._pixel_size)
        if not self._direct_size:
            self._picture.sync(0, self._count, True)

    @staticmethod
    def hsv(hue: float, saturation: float = 1, value: float = 1) -> "tuple[int, ...]":
        """Return the (red, green, blue) for three values of 0 to 1. Hue starts at red and wraps around."""
        from ledwire.display.colour import hsv_colour

        Strip.hsv = staticmethod(hsv_colour)  # type: ignore[method-assign]  # later calls skip the slow import
        return hsv_colour(hue, saturation, value)

    @property
    def canvas(self) -> "StripCanvas":
        """The same pixels as an RGB565 FrameBuffer of `width` x `height`."""
        if self._direct_size:
            self._canvas, self._direct_size = self._load_picture().canvas(self.show), 0
        return self._canvas

    def show(self) -> None:
        """Send the pixels."""
        if not self._direct_size:
            self._picture.sync(0, self._count, False)
        call_locked(Strip._send, self, self._pixels, None)

    def show_rgb888(self, data: "Buffer") -> None:
        """Send width x height x 3 bytes, row by row, and leave the pixels alone."""
        if not self._check_frame:
            from ledwire.display.frames import check_frame

            if self._rearranges:
                self._load_picture().prepare_frames()
            self._check_frame = check_frame
        self._check_frame(data, 3 * self.width * self.height)
        call_locked(Strip._send, self, self._picture.from_rgb888(data) if self._rearranges else data, None)

    def show_frame(self, data: "Buffer", format: str) -> None:
        """Send a frame that something else drew, row by row, and leave the pixels alone."""
        if format == "rgb888":
            return self.show_rgb888(data)
        call_locked(Strip._send, self, self._load_picture().from_frame(data, format), None)

    @locked
    def wait(self) -> None:
        """Return when the LEDs show the last frame, as they must before a sleep or a change of clock."""
        self._check_live()
        self._port.flush()

    @micropython.native
    def _send(self, pixels: "Buffer", _: None) -> None:
        if not self._live:
            self._check_live()
        port = self._port
        port.wait()
        self._encode(port.wire, pixels, self._levels, self._job)
        if self._last_frame:
            self._last_frame = None
        if not self._asleep:
            port.send()
