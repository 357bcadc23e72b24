"""Single-wire strips: the 18 mA chip that is called rz18 here, WS2811, WS2812B, WS2815 and SK6812 RGBW."""

import gc
from array import array

import micropython
from micropython import const

from ledwire.check import choice, distinct, flag, integer, number, refuse, sized
from ledwire.display import Display, call_locked, locked
from ledwire.light import BYTE_CURVE_TOP, dimmed_levels, gamma_curve, white_shares
from ledwire.port import MCU, ON_ARM, pin_number
from ledwire.port.pulses import own_timing

if ON_ARM:
    from ledwire.kernel.strip_thumb import encode_pixels, repeat_pixel
else:
    from ledwire.kernel.strip_viper import encode_pixels, repeat_pixel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.display.strip_canvas import StripCanvas
    from ledwire.display.strip_picture import StripPicture
    from ledwire.hints import Buffer, Gpio
    from ledwire.port.pulses import Windows
    from ledwire.port.strip_contract import StripPort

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
_STRIP_OPTIONS = (
    "chip, order, timing, gamma, white_balance, brightness, dither, max_ma, led_ma, width, height, serpentine, "
    "rotation, mirror, backend"
)


class Strip(Display):
    """A sequence of (red, green, blue) or (red, green, blue, white), each from 0 to 255.

    `length` is the pixels of one strip, up to 8192. Parallel strips, on a list of pins, follow one another in the
    sequence. docs/strips.md describes the options.
    """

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
        for name in unknown:
            raise ValueError("unknown option %s=%r: the options are %s" % (name, unknown[name], _STRIP_OPTIONS))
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
        self._fold: Any = None
        if (width, height, serpentine, rotation, mirror) == (None, None, False, 0, False):
            self.width, self.height = integer("length", length, 1, 8192), len(pins)
        else:
            from ledwire.display.fold import strip_fold

            self._fold = strip_fold(len(pins), length, width, height, serpentine, rotation, mirror)
            self.width, self.height = self._fold.width, self._fold.height
        self._count = count = self.width * self.height
        self._step = step = len(order)
        places = ["RGBW".index(letter) for letter in order]
        shares = white_shares(white_balance) + [1]  # a white LED is left as it is
        self._shares = [1] if white_balance is None else [shares[place] for place in places]
        self._job = array("i", [count * step, step, 0 if white_balance is None else 256] + places)
        self._curve, self._dither = gamma_curve(gamma, 255, BYTE_CURVE_TOP), flag("dither", dither)
        self.brightness = brightness
        self._encode: Any = encode_pixels
        led_ma = number("led_ma", chip_ma if led_ma is None else led_ma, 0.1, 200)
        if dither:
            from ledwire.display.strip_encoders import dithering_encoder

            self._encode = dithering_encoder(count, step)
        if max_ma is not None:
            from ledwire.display.strip_encoders import limiting_encoder

            self._encode = limiting_encoder(self._encode, count, max_ma, led_ma)
        self._port = _choose_port(pins, windows, reset_us, count * step // len(pins), backend)
        self._begin(pins)

    def _start(self) -> None:
        gc.collect()  # beside PSRAM, the firmware lets garbage fill the RAM that DMA needs
        self._saved: bytes | None = None  # the last frame's wire bytes, while black has their place
        self._picture: Any = None
        self._pixels = bytearray(self._count * self._step)
        self._plain = self._step  # 0 once a canvas has to be kept in step
        self._gathers = self._step == 4 or self._fold and not self._fold.straight  # RGB888 is not in the pixels' order
        if self._gathers:
            self._load_picture().prepare_frames()
        self._port.start()

    def _load_picture(self) -> "StripPicture":
        if not self._picture:
            from ledwire.display.fold import Fold
            from ledwire.display.strip_picture import StripPicture

            self._picture = StripPicture(self._pixels, self._fold or Fold(self.width, self.height, False, 0, False))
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
                self._send_black()  # the chips hold their colours
        except OSError:
            pass  # other code has stopped the machine, so all that is left is to release it
        self._port.close()

    def _ready(self) -> bool:
        return self._port.ready()

    def _apply_sleep_state(self) -> None:
        port = self._port
        port.wait()
        if self._asleep:
            self._saved = self._saved or bytes(port.wire)
            self._send_black()
        else:
            if self._saved:
                port.wire[:] = self._saved
                self._saved = None
            port.send()

    @property
    def brightness(self) -> float:
        """The share of full light, 0 to 1. It applies from the next frame."""
        return self._brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        levels = dimmed_levels(self._curve, value, self._shares, 8 * self._dither)
        self._levels, self._brightness = array("H" if self._dither else "B", levels), value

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
        # This is the usual case, at speed. Only the first store can fail, and the picture then says why.
        try:
            step = self._plain
            if step == 3:
                red, green, blue = colour
                bits = red
            elif step:
                red, green, blue, white = colour
                bits = red | white
            if step and not (bits | green | blue) >> 8:
                pixels = self._pixels
                at = step * index
                pixels[at] = red
                pixels[at + 1] = green
                pixels[at + 2] = blue
                if step == 4:
                    pixels[at + 3] = white
                return
        except Exception:
            pass
        (self._picture or self._load_picture()).put(index, colour)

    def __getitem__(self, index: "Any") -> "Any":
        return (self._picture or self._load_picture()).get(index)

    def fill(self, colour: "Sequence[int]") -> None:
        """Set every pixel."""
        self[0] = colour
        repeat_pixel(self._pixels, len(self._pixels), self._step)
        if not self._plain:
            self._picture.sync(0, self._count, True)

    @staticmethod
    def hsv(hue: float, saturation: float = 1, value: float = 1) -> "tuple[int, ...]":
        """Return the (red, green, blue) for three values of 0 to 1. Hue starts at red and wraps around."""
        from ledwire.display.colour import hsv_colour

        return hsv_colour(hue, saturation, value)

    @property
    def canvas(self) -> "StripCanvas":
        """The same pixels as an RGB565 FrameBuffer of `width` x `height`."""
        if self._plain:
            self._canvas, self._plain = self._load_picture().canvas(self.show), 0
        return self._canvas

    def show(self) -> None:
        """Send the pixels."""
        if not self._plain:
            self._picture.sync(0, self._count, False)
        call_locked(Strip._send, self, self._pixels, None)

    def show_rgb888(self, data: "Buffer") -> None:
        """Send width x height x 3 bytes, row by row, and leave the pixels alone."""
        sized(data, 3 * self._count)
        call_locked(Strip._send, self, self._picture.from_rgb888(data) if self._gathers else data, None)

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

    def _send(self, pixels: "Buffer", _: None) -> None:
        if not self._live:
            self._check_live()
        port = self._port
        port.wait()
        self._encode(port.wire, pixels, self._levels, self._job)
        self._saved = None
        if not self._asleep:
            port.send()


def _choose_port(pins: "list[int]", windows: "Windows", reset_us: int, size: int, backend: str) -> "StripPort":
    """On rp2, "auto" is "dma", because the other way turns interrupts off there."""
    if choice("backend", backend, ("auto", "dma", "bitstream")) == "bitstream" or MCU[:2] != "rp":
        from ledwire.port.strip import strip_port

        return strip_port(pins, windows, reset_us, size, backend)
    if len(pins) > 1:
        from ledwire.port.rp2.strip_parallel import Rp2ParallelStrips

        return Rp2ParallelStrips(pins, windows, reset_us, size)
    from ledwire.port.rp2.strip import Rp2Strip

    return Rp2Strip(pins, windows, reset_us, size)
