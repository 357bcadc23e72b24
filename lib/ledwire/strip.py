"""Single-wire strips: the 18 mA chip that is called rz18 here, WS2811, WS2812B, WS2815 and SK6812 RGBW."""

import gc
from array import array

import micropython
from micropython import const

from ledwire.check import choice, distinct, flag, integer, number, refuse, sized
from ledwire.display import call_locked, locked
from ledwire.display.colour import colour_bytes, hsv_colour, pixel_index, slice_colours
from ledwire.display.dimmed import Dimmed, refuse_unknown
from ledwire.display.fold import Fold
from ledwire.kernel.strip import encode_pixels, repeat_pixel
from ledwire.memory import Temporary
from ledwire.port import pin_number
from ledwire.port.pulses import own_timing
from ledwire.port.strip import close_strip, send_black, strip_port

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.display.strip_canvas import StripCanvas
    from ledwire.hints import Buffer, Gpio
    from ledwire.port.pulses import Windows

# Windows in ns for T0H, T0L, T1H and T1L, of which a port aims at the middle; reset in us; order; mA for one LED.
STRIP_CHIPS: "dict[str, tuple[Windows, int, str, int]]" = {
    "rz18": (((325, 475), (925, 1075), (925, 1075), (925, 1075)), 20, "RGB", 18),
    # Reads T1L as 400 +-75 ns, and keeps a bit under 1350 ns: 1024 pixels, 30 times a second.
    "rz18-fast": (((325, 400), (925, 975), (925, 975), (325, 400)), 20, "RGB", 18),
    "ws2811": (((220, 380), (850, 1050), (800, 1000), (280, 420)), 300, "RGB", 20),
    # Inside the V5's windows, and as near as can be to those of the first WS2812B, whose T1L ends at 600.
    "ws2812b": (((290, 380), (860, 1000), (650, 720), (580, 650)), 300, "GRB", 20),
    "ws2815": (((220, 380), (850, 1050), (800, 1000), (280, 420)), 300, "GRB", 20),
    "sk6812-rgbw": (((200, 400), (800, 1050), (520, 720), (520, 720)), 100, "GRBW", 20),
}
_NO_BUDGET = 1 << 28  # more than any frame adds up to
_IDLE_MA = 1  # what a dark pixel draws
_STRIP_OPTIONS = (
    "chip, order, timing, gamma, white_balance, brightness, dither, max_ma, led_ma, width, height, serpentine, "
    "rotation, mirror, backend"
)


class Strip(Dimmed):
    """A sequence of (red, green, blue) or (red, green, blue, white). Parallel strips follow one another in it."""

    hsv = staticmethod(hsv_colour)

    def __init__(
        self,
        pin: "Gpio | Sequence[Gpio]",
        length: "int | None" = None,
        chip: str = "ws2812b",
        *,
        order: "str | None" = None,
        timing: "Sequence[int] | None" = None,
        gamma: "float | str" = 2.2,
        white_balance: "Sequence[float] | None" = None,
        brightness: float = 1,
        dither: bool = False,
        max_ma: "float | None" = None,
        led_ma: "float | None" = None,
        width: "int | None" = None,
        height: "int | None" = None,
        serpentine: bool = False,
        rotation: int = 0,
        mirror: bool = False,
        backend: str = "auto",
        **unknown: object,
    ) -> None:
        refuse_unknown(unknown, _STRIP_OPTIONS)
        pins = [pin_number("pin", each) for each in (pin if isinstance(pin, (tuple, list)) else [pin])]
        if not 1 <= len(pins) <= 16:
            raise refuse("pin", pin, "one pin, or a list of up to 8 on rp2 and 16 on an ESP32")
        distinct("pin", pins)
        windows, reset_us, chip_order, chip_ma = STRIP_CHIPS[choice("chip", chip, STRIP_CHIPS)]
        if timing is not None:
            windows, reset_us = own_timing(timing)
        order = chip_order if order is None else order
        if type(order) is not str or "".join(sorted(order)) not in ("BGR", "BGRW"):
            raise refuse("order", order, "the letters RGB or RGBW, as the chip takes them")
        self._fold = fold = _strip_fold(len(pins), length, width, height, serpentine, rotation, mirror)
        self.width, self.height = fold.width, fold.height
        self._count = count = fold.width * fold.height
        self._step = step = len(order)
        places = ["RGBW".index(letter) for letter in order]
        shares = _wire_shares(white_balance, places)
        self._job = array("i", [count * step, step, 256 if len(shares) > 1 else 0] + places)
        self._budget = _wire_budget(max_ma, chip_ma if led_ma is None else led_ma, count)
        choice("backend", backend, ("auto", "dma", "bitstream"))
        with Temporary():
            self._set_curve(gamma, brightness, shares, flag("dither", dither))
            self._port = strip_port(pins, windows, reset_us, count * step // len(pins), backend)
        gc.collect()
        self._begin(pins)

    def _start(self) -> None:
        self._saved: bytes | None = None  # the last frame's wire bytes, while black has their place
        self._canvas: Any = None
        self._gather: Any = None
        self._gather_frame: Any = None
        self._picture = bytearray()  # a frame that is not the pixels, in their order
        self._places = array("H")
        self._encode = encode_pixels
        self._pixels = bytearray(self._count * self._step)
        self._plain = self._step  # 0 once a canvas has to be kept in step
        if self._fine:
            from ledwire.kernel.strip_dither_viper import dither_pixels

            # Neighbours start a golden section apart, so that they do not step up in the same frame.
            self._carries = bytearray(at // self._step * 157 & 255 for at in range(len(self._pixels)))
            self._dither, self._encode = dither_pixels, self._encode_dithered
        if self._budget < _NO_BUDGET:
            from ledwire.kernel.strip_pixels_viper import dim_wire

            self._dim = dim_wire
        if self._step == 4 or not self._fold.straight:
            from ledwire.kernel.strip_pixels_viper import gather_rgb888

            self._make_picture()
            self._gather = gather_rgb888
        self._port.start()

    @micropython.native  # see `_sync`
    def _encode_dithered(self, wire: memoryview, pixels: "Buffer", levels: array, job: array) -> int:
        return self._dither(wire, pixels, levels, job, self._carries)

    def _make_picture(self) -> None:
        self._places = self._places or self._fold.places()
        self._picture = self._picture or bytearray(len(self._pixels))

    def _stop(self) -> None:
        close_strip(self._port)

    def _ready(self) -> bool:
        return self._port.ready()

    def _apply_sleep_state(self) -> None:
        port = self._port
        port.wait()
        if self._asleep:
            self._saved = self._saved or bytes(port.wire)
            send_black(port)
            port.flush()
        else:
            if self._saved:
                port.wire[:] = self._saved
                self._saved = None
            port.send()

    @property
    def timing(self) -> "tuple[int, ...]":
        """As the board's clock makes it."""
        return self._port.timing

    @property
    def backend(self) -> str:
        """What sends the frames now: "dma" or "bitstream"."""
        return self._port.backend

    def __len__(self) -> int:
        return self._count

    @micropython.native
    def __setitem__(self, index: "Any", colour: "Any") -> None:
        # The usual case, at speed. Only the first store can fail, and `_set` then says why.
        try:
            if self._plain == 3:
                red, green, blue = colour
                if not (red | green | blue) >> 8:
                    pixels = self._pixels
                    at = 3 * index
                    pixels[at] = red
                    pixels[at + 1] = green
                    pixels[at + 2] = blue
                    return
            elif self._plain:
                red, green, blue, white = colour
                if not (red | green | blue | white) >> 8:
                    pixels = self._pixels
                    at = 4 * index
                    pixels[at] = red
                    pixels[at + 1] = green
                    pixels[at + 2] = blue
                    pixels[at + 3] = white
                    return
        except Exception:
            pass
        self._set(index, colour)

    def _set(self, index: "Any", colour: "Any") -> None:
        if isinstance(index, slice):
            leds = range(self._count)[index]
            for led, each in zip(leds, slice_colours(colour, len(leds), self._step)):
                self._put(led, each)
        else:
            self._put(self._led(index), colour_bytes(colour, self._step))

    def __getitem__(self, index: "Any") -> "Any":
        if isinstance(index, slice):
            return [self[led] for led in range(self._count)[index]]
        led, step = self._led(index), self._step
        if self._canvas:
            self._sync(led, led + 1, False)
        return tuple(self._pixels[led * step : (led + 1) * step])

    def _led(self, index: "int | tuple[int, int]") -> int:
        if isinstance(index, tuple) and len(index) == 2:
            return self._fold.led(index[0], index[1])
        return pixel_index(index, self._count)

    def _put(self, led: int, colour: bytes) -> None:
        self._pixels[led * self._step : (led + 1) * self._step] = colour
        if self._canvas:
            self._sync(led, led + 1, True)

    @micropython.native  # as bytecode, its frame is so large that the firmware would put it on the heap
    def _sync(self, led: int, end: int, to_canvas: bool) -> None:
        self._sync_rgb565(self._pixels, self._canvas.buffer, self._places, led, end, self._step, to_canvas)

    def fill(self, colour: "Sequence[int]") -> None:
        self[0] = colour
        repeat_pixel(self._pixels, len(self._pixels), self._step)
        if self._canvas:
            self._sync(0, self._count, True)

    @property
    def canvas(self) -> "StripCanvas":
        """The same pixels as an RGB565 FrameBuffer of `width` x `height`."""
        if not self._canvas:
            from ledwire.display.strip_canvas import StripCanvas
            from ledwire.kernel.strip_pixels_viper import sync_rgb565

            canvas = StripCanvas(self.width, self.height, self.show)
            self._places = self._places or self._fold.places()
            sync_rgb565(self._pixels, canvas.buffer, self._places, 0, self._count, self._step, True)
            self._sync_rgb565, self._plain, self._canvas = sync_rgb565, 0, canvas
        return self._canvas

    def show(self) -> None:
        """Send the pixels."""
        if self._canvas:
            self._sync(0, self._count, False)
        call_locked(Strip._send, self, self._pixels, None)

    def show_rgb888(self, data: "Buffer") -> None:
        """Send width x height x 3 bytes, row by row, and leave the pixels alone."""
        sized(data, 3 * self._count)
        if self._gather:
            self._gather(self._picture, data, self._places, self._count, self._step)
            data = self._picture
        call_locked(Strip._send, self, data, None)

    def show_frame(self, data: "Buffer", format: str) -> None:
        """Send a frame that something else drew, row by row, and leave the pixels alone."""
        if format == "rgb888":
            return self.show_rgb888(data)
        if not self._gather_frame:
            from ledwire.display.strip_frames import gather_frame

            self._make_picture()
            self._gather_frame = gather_frame
        self._gather_frame(self._picture, data, format, self._places)
        call_locked(Strip._send, self, self._picture, None)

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
        total = self._encode(port.wire, pixels, self._levels, self._job)
        if total > self._budget:
            self._dim(port.wire, len(port.wire), self._budget, total)
        self._saved = None
        if not self._asleep:
            port.send()


def _strip_fold(
    strips: int,
    length: "int | None",
    width: "int | None",
    height: "int | None",
    serpentine: bool,
    rotation: int,
    mirror: bool,
) -> Fold:
    """Strips that are not folded make a picture of one row each."""
    if width is None and height is None:
        return Fold(integer("length", length, 1, 8192), strips, serpentine, rotation, mirror)
    fold = Fold(width, height, serpentine, rotation, mirror)
    count = fold.width * fold.height
    length = integer("length", count // strips if length is None else length, 1, 8192)
    if count != length * strips:
        raise refuse("(width, height)", (width, height), "%d pixels in all: %d x length" % (length * strips, strips))
    return fold


def _wire_shares(white_balance: "Sequence[float] | None", places: "list[int]") -> "list[float]":
    """Of full light, for each byte of a pixel on the wire; or one for all. A white LED is left as it is."""
    if white_balance is None:
        return [1]
    if not isinstance(white_balance, (tuple, list)) or len(white_balance) != 3:
        raise refuse("white_balance", white_balance, "(red, green, blue), each from 0 to 1")
    return [number("white_balance", white_balance[place], 0, 1) if place < 3 else 1 for place in places]


def _wire_budget(max_ma: "float | None", led_ma: float, count: int) -> int:
    """The most that the bytes of a frame may add up to."""
    number("led_ma", led_ma, 0.1, 200)
    if max_ma is None:
        return _NO_BUDGET
    if number("max_ma", max_ma, 1, 1_000_000) <= count * _IDLE_MA:
        raise refuse("max_ma", max_ma, "above %d, which %d pixels draw when dark" % (count * _IDLE_MA, count))
    return int(min((max_ma - count * _IDLE_MA) / led_ma * 255, _NO_BUDGET))
