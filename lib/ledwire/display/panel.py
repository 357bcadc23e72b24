"""What all HUB75 panels share: an RGB565 canvas in front of a player."""

import gc
from time import sleep_ms

import micropython
from framebuf import RGB565, FrameBuffer
from micropython import const
from uctypes import addressof

from ledwire.check import choice, number, refuse, sized
from ledwire.display import Display, call_locked, locked
from ledwire.kernel import FORMS, FULL
from ledwire.planning import player_for, shortage_error

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.display.limiter import Limiter
    from ledwire.hints import Buffer, Pins


class Panel(FrameBuffer, Display):
    """A chip's class names its class in plan/ as `_CHIP`, and has `_commands()`, which set the chips up.

    Options that can change while the panel runs are no part of its plan. They are listed in `_SETTINGS`, and go to
    `_apply_settings`. A chip with a current gain dims by that first, which loses no greys: see `_gain_share`.
    """

    _CHIP: str
    _SETTINGS: "Sequence[str]" = ()
    _limiter: "Limiter | None" = None
    mode = RGB565

    if TYPE_CHECKING:

        def _commands(self) -> Sequence[Any]: ...

    def __init__(self, width: int, height: int, pins: "Pins", **options: "Any") -> None:
        self._brightness = number("brightness", options.pop("brightness", 1), 0, 1)
        settings = {name: options.pop(name) for name in self._SETTINGS if name in options}
        self._options = dict(options, width=width, height=height, pins=pins)
        self._port = player_for(self._CHIP, self._options)
        plan = self._port.plan
        self.width, self.height, self._rgb_bytes = plan.width, plan.height, 3 * plan.width * plan.height
        self.depth = plan.depth
        self.clock_hz, self.refresh_hz, self.lit_share = plan.clock_hz, plan.refresh_hz, plan.lit_share
        self._apply_settings(settings)
        self._programmed_share = self._gain_share()  # the fraction of the user's gain that the chips have; 0 if unknown
        self._scale = int(self._brightness / self._programmed_share * FULL)
        if plan.limited:
            from ledwire.display.limiter import Limiter

            self._limiter = Limiter(self._port, self._current(), self._programmed_share)
        self._show = (self._limiter or self._port).show
        self._begin(plan.pins)

    def _start(self) -> None:
        port = self._port
        gc.collect()  # the frames need large free blocks
        try:
            self.buffer = bytearray(2 * self.width * self.height)
            port.allocate()
        except MemoryError:
            port.close()
            self.buffer = None  # type: ignore[assignment]
            raise shortage_error(self._CHIP, self._options, port)
        super().__init__(self.buffer, self.width, self.height, RGB565)
        port.start(self._commands(), self._scale)
        port.plan.setup = self._options = None  # type: ignore[assignment]

    def _apply_settings(self, settings: "dict[str, Any]") -> None:
        pass

    def _current(self) -> "tuple[float | None, float]":
        """Return a lit LED's mA, or None if that is unknown, and a number above 0 that is proportional to it."""
        return None, 1

    def _gain_share(self) -> float:
        """Return the lowest fraction of the user's gain that the chips can be set to and still reach `_brightness`."""
        return 1

    def _gain_commands(self) -> "Sequence[Any]":
        return self._commands()

    @locked
    def _send(self, commands: "Sequence[Any]") -> None:
        """Send commands, which may change the chips' current. Shorter pulses do the dimming that the gain does not."""
        self._check_live()
        share = self._gain_share()
        scale = 0 if self._asleep else int(self._brightness / share * FULL)
        if commands:
            self._programmed_share = 0  # stays so if this is interrupted
            if scale < self._scale:  # the panel must never be brighter on the way than before or after
                self._dim(scale)
            if self._limiter:
                self._limiter.send(commands, self._current(), share, self._scale)
            else:
                self._port.send(commands)
            self._programmed_share = share
        self._dim(scale)

    def _dim(self, scale: int) -> None:
        self._scale = scale
        (self._limiter or self._port).dim(scale)

    def _stop(self) -> None:
        if self._port:
            self._port.close()
        # A program often holds the old panel while it makes the next.
        self._port = self._show = self._limiter = None

    def _ready(self) -> bool:
        return self._port.ready()

    def _apply_sleep_state(self) -> None:
        """The refresh goes on in the dark, where it may be slowed or stopped at any point."""
        self._send(())
        if self._asleep:
            sleep_ms(int(3000 / getattr(self, "frame_hz", self.refresh_hz)) + 1)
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
        form = FORMS.get(format) or FORMS[choice("format", format, FORMS)]
        sized(data, self._rgb_bytes // 3 * (form & 7), form & 7)
        if form & 7 == 2 and addressof(data) & 1:  # a Cortex-M0+ would fault
            raise refuse("data", "an odd address", "a buffer that begins at an even one")
        call_locked(_present, self, data, form)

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
    @locked
    def brightness(self, value: float) -> None:
        self._check_live()
        self._brightness = number("brightness", value, 0, 1)
        self._send(() if self._gain_share() == self._programmed_share else self._gain_commands())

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
