"""What all HUB75 panels share: an RGB565 canvas in front of a port."""

import gc

from framebuf import RGB565, FrameBuffer

from ledwire.core.check import number, sized
from ledwire.core.display import Display
from ledwire.core.exposure import FULL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Panel(FrameBuffer, Display):
    """A chip's class gives its limits as the attributes that `Spec` reads, and makes the port."""

    mode = RGB565
    _port: "Any" = None
    _limiter: "Any" = None
    _palette: "Any" = None

    def __init__(self, width: int, height: int, pins: "Any", **options: "Any") -> None:
        from ledwire.core.spec import Spec, forget_setup, refuse_leftovers

        spec = Spec(self, width, height, pins, options)
        self.width, self.height, self.depth = spec.geometry.width, spec.geometry.height, spec.depth
        self._brightness = number("brightness", options.pop("brightness", 1), 0, 1)
        self._scale = int(self._brightness * FULL)
        if options.get("max_ma") is not None or "led_ma" in options:
            from ledwire.core.limiter import Limiter

            self._limiter = Limiter(spec, options)
        options.pop("max_ma", None)
        self._port = port = self._make_port(spec, options)
        refuse_leftovers(self, options)
        self.clock_hz, self.refresh_hz, self.lit_share = port.clock_hz, port.refresh_hz, port.lit_share
        self._begin(spec.wiring.all)
        forget_setup()

    def _make_port(self, spec: "Any", options: "dict[str, Any]") -> "Any":
        """Take the chip's own options and return its port, planned but not started."""
        raise NotImplementedError

    def _start(self) -> None:
        gc.collect()
        size = 2 * self.width * self.height
        try:
            self.buffer = bytearray(size)
            self._port.allocate()
        except MemoryError as error:
            if "allocation failed" not in str(error):
                raise  # the port has said what is wrong
            self.buffer = bytearray()
            self._port.close()
            gc.collect()
            from ledwire.core.spec import too_little_memory

            raise too_little_memory(self._port, size, gc.mem_free())
        super().__init__(self.buffer, self.width, self.height, RGB565)
        self._port.start(self._commands(), self._scale)
        self._rate_current()

    def _commands(self) -> "Any":
        """What the port sends the chips before the first picture."""
        raise NotImplementedError

    def _stop(self) -> None:
        self._port.close()

    def _ready(self) -> bool:
        return self._port.ready()

    def _led_ma(self) -> "float | None":
        """The most that one lit LED draws, if the chip's settings tell."""
        return None

    def _rate_current(self) -> None:
        if self._limiter:
            self._limiter.rate(self._led_ma(), self.lit_share)

    def _allowed_scale(self) -> int:
        return min(self._scale, self._limiter.scale()) if self._limiter else self._scale

    def _dim(self, scale: int) -> None:
        self._port.dim(scale)

    def _change_current(self, commands: "Any") -> None:
        """Send registers that may hold a new gain, dimming first if `max_ma` calls for it and brightening after."""
        before = self._allowed_scale()
        self._rate_current()
        self._dim(min(before, self._allowed_scale()))
        self._port.send(commands)
        self._dim(self._allowed_scale())

    @staticmethod
    def rgb(red: int, green: int, blue: int) -> int:
        """The canvas colour for three values of 0 to 255."""
        if (red | green | blue) >> 8:
            raise ValueError("rgb(%d, %d, %d): each must be from 0 to 255" % (red, green, blue))
        return (red & 0xF8) << 8 | (green & 0xFC) << 3 | blue >> 3

    def show(self) -> None:
        """Display the canvas."""
        self._show(self.buffer, 2)

    def show_rgb888(self, data: "Any") -> None:
        """Display width x height x 3 bytes, row by row, and leave the canvas alone."""
        sized(data, 3 * self.width * self.height)
        self._show(data, 3)

    def _show(self, pixels: "Any", pixel_bytes: int) -> None:
        if not self._live:
            self._check_live()
        if self._limiter:
            self._limiter.weigh(pixels, pixel_bytes)
            self._port.show(pixels, pixel_bytes, self._allowed_scale())
        else:
            self._port.show(pixels, pixel_bytes, self._scale)

    @property
    def brightness(self) -> float:
        return self._brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        self._check_live()
        self._brightness = number("brightness", value, 0, 1)
        self._scale = int(value * FULL)
        self._dim(self._allowed_scale())

    @property
    def palette(self) -> "Any":
        """The two-colour palette through which nano-gui draws text."""
        if not self._palette:
            from ledwire.core.palette import Palette

            self._palette = Palette()
        return self._palette
