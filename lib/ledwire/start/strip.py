"""A strip's constructor: its chips and its options."""

import gc
from array import array

from micropython import const

from ledwire.check import choice, distinct, flag, integer, number, refuse
from ledwire.light import BYTE_CURVE_TOP, gamma_curve, white_shares
from ledwire.port import MCU
from ledwire.start.pins import pin_number, start_display
from ledwire.start.pulses import own_timing

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.hints import Gpio, PixelMap, Tiles
    from ledwire.start.contract import StripStarter
    from ledwire.start.pulses import Windows
    from ledwire.strip import Strip

# Each chip has the windows of T0H, T0L, T1H and T1L in ns, its reset time in us, its order of colours, and one LED's
# mA. A port aims at the middle of each window.
STRIP_CHIPS: "dict[str, tuple[Windows, int, str, int]]" = {
    "rz18": (((325, 475), (925, 1075), (925, 1075), (925, 1075)), 20, "RGB", 18),
    # This takes T1L to be 400 +-75 ns. A bit then lasts under 1350 ns, which gives 1024 pixels 30 frames a second.
    "rz18-fast": (((325, 400), (925, 975), (925, 975), (325, 400)), 20, "RGB", 18),
    "ws2811": (((220, 380), (850, 1050), (800, 1000), (280, 420)), 300, "RGB", 20),
    # These lie inside the WS2812B-V5's windows, and as near as they can to the first WS2812B's, whose T1L ends at 600.
    "ws2812b": (((290, 380), (860, 1000), (650, 720), (580, 650)), 300, "GRB", 20),
    "ws2812": (((290, 380), (850, 950), (600, 720), (520, 650)), 300, "GRB", 20),
    "ws2813": (((300, 380), (850, 1050), (800, 1000), (300, 420)), 300, "GRB", 20),
    "ws2814": (((290, 380), (860, 1000), (650, 720), (580, 650)), 300, "RGBW", 20),
    "ws2815": (((220, 380), (850, 1050), (800, 1000), (280, 420)), 300, "GRB", 20),
    "sk6812-rgbw": (((200, 400), (800, 1050), (520, 720), (520, 720)), 100, "GRBW", 20),
    "sk6812": (((200, 400), (800, 1050), (520, 720), (520, 720)), 100, "GRB", 20),
    "sm16703": (((220, 380), (800, 1000), (820, 980), (220, 380)), 300, "RGB", 20),
    "ucs1903": (((420, 580), (1880, 2120), (1880, 2120), (420, 580)), 300, "RGB", 20),
    "ucs1903b": (((360, 440), (770, 930), (740, 860), (370, 530)), 300, "RGB", 20),
    "ucs2904": (((360, 440), (770, 930), (740, 860), (370, 530)), 300, "RGBW", 20),
}
_STRIP_OPTIONS = (
    "chip, order, timing, gamma, white_balance, brightness, dither, max_ma, led_ma, width, height, serpentine, "
    "tiles, pixel_map, rotation, mirror, backend"
)


def start_strip(
    strip: "Strip",
    encode_pixels: "Any",
    pin: "Gpio | Sequence[Gpio]",
    length: "int | None",
    chip: str,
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
    tiles: "Tiles | None" = None,
    pixel_map: "PixelMap | None" = None,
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
    fold: Any = None
    if tiles is not None or pixel_map is not None:
        from ledwire.start.strip_map import mapped_fold

        fold = mapped_fold(len(pins), length, (width, height, serpentine), tiles, pixel_map, rotation, mirror)
    elif (width, height, serpentine, rotation, mirror) != (None, None, False, 0, False):
        from ledwire.display.fold import strip_fold

        fold = strip_fold(len(pins), length, width, height, serpentine, rotation, mirror)
    strip._fold = fold
    strip.width, strip.height = (fold.width, fold.height) if fold else (integer("length", length, 1, 8192), len(pins))
    strip._count = count = fold.count if fold else strip.width * strip.height
    strip._pixel_size = pixel_size = len(order)
    places = ["RGBW".index(letter) for letter in order]
    shares = white_shares(white_balance) + [1]  # a white LED is left as it is
    strip._shares = [1] if white_balance is None else [shares[place] for place in places]
    strip._job = array("i", [count * pixel_size, pixel_size, 0 if white_balance is None else 256] + places)
    strip._curve, strip._dither = gamma_curve(gamma, 255, BYTE_CURVE_TOP), flag("dither", dither)
    strip.brightness, strip._encode = brightness, encode_pixels
    led_ma = number("led_ma", chip_ma if led_ma is None else led_ma, 0.1, 200)
    if dither:
        from ledwire.display.strip_dither import dithering_encoder

        strip._encode = dithering_encoder(count, pixel_size)
    if max_ma is not None:
        from ledwire.display.strip_limiter import limiting_encoder

        strip._encode = limiting_encoder(strip._encode, count, max_ma, led_ma)
    starter = _choose_starter(pins, windows, reset_us, count * pixel_size // len(pins), backend)
    strip._rearranges = pixel_size == 4 or fold and not fold.straight
    strip._port = starter.port
    strip._last_frame = strip._picture = strip._indexing = strip._check_frame = None

    def start() -> None:
        if MCU != "rp2040":
            gc.collect()  # beside PSRAM, the firmware lets garbage fill the RAM that DMA needs
        strip._pixels, strip._direct_size = bytearray(count * pixel_size), pixel_size
        starter.start()

    start_display(strip, pins, start)


def _choose_starter(pins: "list[int]", windows: "Windows", reset_us: int, size: int, backend: str) -> "StripStarter":
    """Return the starter for `backend`. On rp2, "auto" means "dma", as `machine.bitstream` turns interrupts off."""
    if choice("backend", backend, ("auto", "dma", "bitstream")) == "bitstream" or MCU[:2] != "rp":
        from ledwire.start.strip_ports import strip_starter

        return strip_starter(pins, windows, reset_us, size, backend)
    if len(pins) > 1:
        from ledwire.start.rp2_strip_parallel import Rp2ParallelStarter

        return Rp2ParallelStarter(pins, windows, reset_us, size)
    from ledwire.start.rp2_strip import Rp2StripStarter

    return Rp2StripStarter(pins, windows, reset_us, size)
