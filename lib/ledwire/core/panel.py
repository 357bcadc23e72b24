"""What all HUB75 panels share: an RGB565 canvas in front of a port."""

from framebuf import RGB565, FrameBuffer

from ledwire.core.display import Display
from ledwire.core.exposure import FULL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Panel(FrameBuffer, Display):
    """A chip's class gives its limits as the attributes that `Spec` reads, and three methods:

    _make_port(spec, options)  takes the chip's own options; returns its port, planned but not started
    _commands()                what the port sends the chips before the first picture
    _led_ma()                  the most that one lit LED draws, or None; needed only if the settings tell
    """

    mode = RGB565

    if TYPE_CHECKING:  # `set_up` fills these in
        buffer: bytearray
        width: int
        height: int
        depth: int
        clock_hz: int
        refresh_hz: float
        lit_share: float
        _port: Any
        _rgb_bytes: int
        _tape: Any

    def __init__(self, width: int, height: int, pins: "Any", **options: "Any") -> None:
        from ledwire.core.setup import set_up

        set_up(self, width, height, pins, options)

    def _use_canvas(self) -> None:
        super().__init__(self.buffer, self.width, self.height, RGB565)

    def _stop(self) -> None:
        self._port.close()

    def _ready(self) -> bool:
        return self._port.ready()

    @staticmethod
    def rgb(red: int, green: int, blue: int) -> int:
        """The canvas colour for three values of 0 to 255."""
        if (red | green | blue) >> 8:
            raise ValueError("rgb%r: each must be from 0 to 255" % ((red, green, blue),))
        return (red & 0xF8) << 8 | (green & 0xFC) << 3 | blue >> 3

    def show(self) -> None:
        """Display the canvas."""
        if not self._live:
            self._check_live()
        self._port.show(self.buffer, 2, self._scale)

    def show_rgb888(self, data: "Any") -> None:
        """Display width x height x 3 bytes, row by row, and leave the canvas alone."""
        try:  # checking the type first would add 5 % to the time
            if self._live and len(data) == self._rgb_bytes:
                return self._port.show(data, 3, self._scale)
        except TypeError:
            pass
        self._show_checked(data)

    def _show_checked(self, data: "Any") -> None:
        from ledwire.check import sized

        self._check_live()
        sized(data, self._rgb_bytes)
        self._port.show(data, 3, self._scale)

    def refresh(self) -> None:
        """Scan the panel once if the CPU has to, as with backend="gpio"."""
        self._check_live()
        if self._tape:
            self._tape.refresh()

    @property
    def brightness(self) -> float:
        return self._brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        from ledwire.check import number

        self._check_live()
        self._brightness = number("brightness", value, 0, 1)
        self._scale = int(value * FULL)
        self._port.dim(self._scale)

    @property
    def palette(self) -> "Any":
        """The two-colour palette through which nano-gui draws text."""
        from ledwire.core.palette import PALETTE

        return PALETTE
