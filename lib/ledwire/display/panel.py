"""What all HUB75 panels share: an RGB565 canvas in front of a player."""

import gc
from time import sleep_ms

import micropython
from framebuf import RGB565, FrameBuffer
from micropython import const

from ledwire.display import Display, call_locked, locked

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.display.limiter import Limiter
    from ledwire.hints import Buffer, Pins


class Panel(FrameBuffer, Display):
    """The base class of every panel. A subclass sets `_CHIP` to the name of the chip's class in the planner."""

    width: int
    height: int
    depth: int
    clock_hz: int
    refresh_hz: float
    lit_share: float
    buffer: bytearray
    mode = RGB565

    _CHIP: str
    _REGISTERS: "tuple[tuple[int, int], ...]" = ()  # these (value, clocks under LAT) are sent at the start
    _settings: "dict[str, Any]"  # the options that can change later, as the constructor got them
    _facts: "dict[str, Any]"  # the facts about the chips that the planner left for the control
    _rgb_bytes: int
    _brightness: float
    _scale: int
    _port: "Any"
    _show: "Any"
    _control: "Any" = None
    _form_of: "Any" = None
    _limiter: "Limiter | None" = None
    _before_close: "Any" = None  # this function leaves the chips as the next driver expects them

    def __init__(self, width: int, height: int, pins: "Pins", **options: "Any") -> None:
        gc.collect()  # code that loaded among garbage would break up the room for the frames
        from ledwire.start import Unloading

        with Unloading(self):
            from ledwire.start.panel import start_panel

            start_panel(self, dict(options, width=width, height=height, pins=pins))

    def _control_class(self) -> "Any":
        from ledwire.control.panel import PanelControl

        return PanelControl

    def _controls(self) -> "Any":
        if not self._control:
            control = self._control_class()(self)
            self._control = self._control or control  # another thread may have been quicker
        return self._control

    @locked
    def _write(self, name: str, value: object) -> None:
        self._check_live()
        self._controls().write(name, value)

    def _stop(self) -> None:
        port = self._port
        if port:
            try:
                if self._before_close and port.running:
                    self._before_close()
            finally:
                port.close()
        # A program often still holds the old panel while it makes the next, so the buffers must go now.
        self._port = self._show = self._limiter = self._before_close = None

    def _ready(self) -> bool:
        return self._port.ready()

    def _apply_sleep_state(self) -> None:
        """Set the light to zero, or restore it. A dark refresh runs on, and is safe to slow or stop at any point."""
        self._controls().send(())
        if self._asleep:
            sleep_ms(int(3000 / getattr(self, "frame_hz", self.refresh_hz)) + 1)  # it is dark within three frames
        if self._port.tape:
            self._port.tape.blank_in_light_sleep(not self._asleep)

    @staticmethod
    def rgb(red: int, green: int, blue: int) -> int:
        """Return the canvas colour for three values from 0 to 255."""
        if (red | green | blue) >> 8:
            raise ValueError("rgb%r: each must be from 0 to 255" % ((red, green, blue),))
        return (red & 0xF8) << 8 | (green & 0xFC) << 3 | blue >> 3

    def show(self) -> None:
        """Display the canvas, from the next refresh on."""
        call_locked(_present, self, self.buffer, 2)

    def show_rgb888(self, data: "Buffer") -> None:
        """Display width x height x 3 bytes, row by row, and leave the canvas alone."""
        try:  # checking the type first would add 5 % to the time
            if len(data) == self._rgb_bytes:
                return call_locked(_present, self, data, 3)
        except TypeError:
            pass
        self.show_frame(data, "rgb888")

    def show_frame(self, data: "Buffer", format: str) -> None:
        """Display a frame in "rgb565", "rgb565-be", "rgb888" or "xrgb8888", row by row, and leave the canvas alone."""
        self._check_live()
        if not self._form_of:
            from ledwire.display.frames import checked_form

            self._form_of = checked_form
        call_locked(_present, self, data, self._form_of(data, format, self._rgb_bytes // 3))

    @locked
    def refresh(self) -> None:
        """Scan the panel once if the CPU has to do that, as with backend="gpio"."""
        self._check_live()
        if self._port.tape:
            self._port.tape.refresh()

    @property
    def brightness(self) -> float:
        """The share of full light, from 0 to 1."""
        return self._brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        self._write("brightness", value)

    @property
    def palette(self) -> "Any":
        """The two-colour palette through which nano-gui draws text."""
        from ledwire.display.palette import PALETTE

        return PALETTE


@micropython.native  # as bytecode it would add 2 % to a show
def _present(panel: Panel, pixels: "Buffer", form: int) -> None:
    if not panel._live:
        panel._check_live()
    panel._show(pixels, form, panel._scale)
