"""What all HUB75 panels share: an RGB565 canvas in front of a port."""

import gc
import sys
from time import sleep_ms

import micropython
from framebuf import RGB565, FrameBuffer
from micropython import const
from uctypes import addressof

from ledwire.check import choice, number, refuse, sized
from ledwire.display import Display, alone, in_turn
from ledwire.kernel import FULL, SWAPPED
from ledwire.memory import Temporary, retried
from ledwire.port import pin_number

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from ledwire.display.limiter import Limiter
    from ledwire.display.palette import Palette
    from ledwire.plan import Spec
    from ledwire.port import PanelPort
    from ledwire.records import Buffer, Chip, Options

_FORMS = {"rgb565": 2, "rgb565-be": 2 + SWAPPED, "rgb888": 3, "xrgb8888": 4}


class Panel(FrameBuffer, Display):
    """A chip's class gives its limits as `CHIP`, and has these methods:

    _plan(spec)   returns its port, planned but without memory or pins; or a function that then makes it
    _commands()   what the port sends the chips before the first picture
    _led_ma()     the most that one lit LED draws, if its settings tell

    A chip with a gain dims by that first, which loses no greys. It also has:

    _gain_share()     the least share of the user's gain that it can be set to and still reach `_brightness`
    _gain_commands()  what sets that
    """

    CHIP: "Chip"
    mode = RGB565
    _limiter: "Limiter | None" = None

    if TYPE_CHECKING:

        def _plan(self, spec: Spec) -> PanelPort | Callable[[], PanelPort]: ...
        def _commands(self) -> Sequence[Any]: ...

    def __init__(self, options: "Options", unknown: "dict[str, object]") -> None:
        for name in unknown:
            raise refuse(name, unknown[name], "left out: %s has no such option" % type(self).__name__)
        self._brightness = number("brightness", options.brightness, 0, 1)
        self._port, options, self.width, self.height, pins = self._check_and_plan(options)
        self._share = self._gain_share()  # that the chips have
        self._scale = int(self._brightness / self._share * FULL)
        port, self.depth, self._rgb_bytes = self._port, options.depth, 3 * self.width * self.height
        self.clock_hz, self.refresh_hz, self.lit_share = port.plan.clock_hz, port.plan.refresh_hz, port.plan.lit_share
        self._show = port.show
        if options.max_ma is not None or options.led_ma is not None:
            from ledwire.display.limiter import Limiter

            self._limiter = Limiter(port, options, (self._led_ma(), self._relative_current()), self._share)
            self._show = self._limiter.show
        try:
            self._take_over(pins)
            self.buffer = self._allocate(port) or self._explain_shortage(options)
            super().__init__(self.buffer, self.width, self.height, RGB565)
            port.start(self._commands(), self._scale)
        except BaseException:
            self.deinit()
            raise

    def _check_and_plan(self, options: "Options") -> "tuple[PanelPort, Options, int, int, list[int]]":
        """The one place that loads the planner, and lets go of it. Gives port, options, the canvas's size and pins."""
        with Temporary("ledwire.plan", "ledwire.boards"):
            port, options, width, height, pins = self._planned(options)
        if callable(port):  # its code is yet to be loaded, into the gaps that the planner leaves
            gc.collect()
            with Temporary():
                port = port()
        return port, options, width, height, list(pins)

    def _planned(
        self, options: "Options"
    ) -> "tuple[PanelPort | Callable[[], PanelPort], Options, int, int, list[int]]":
        from ledwire.plan import check_panel

        spec = check_panel(self.CHIP, options, sys.platform, pin_number)
        return self._plan(spec), spec.options, spec.geometry.width, spec.geometry.height, spec.wiring.all

    def _allocate(self, port: "PanelPort") -> "bytearray | None":
        """Take the large buffers while the heap is in one piece, and return the canvas. None if they do not fit."""
        gc.collect()
        try:
            canvas = bytearray(2 * self.width * self.height)
            port.allocate()
            return canvas
        except MemoryError:
            port.close()
            return None

    def _explain_shortage(self, options: "Options") -> bytearray:
        from ledwire.display.shortage import shortage

        raise shortage(options, self._port, 2 * self.width * self.height, self._check_and_plan, self._allocate)

    def _led_ma(self) -> "float | None":
        return None

    def _relative_current(self) -> float:
        """A number above 0 that is proportional to a lit LED's current, even where that is unknown."""
        return self._led_ma() or 1

    def _gain_share(self) -> float:
        return 1

    def _gain_commands(self) -> "Sequence[Any]":
        return self._commands()

    @alone
    def _send(self, commands: "Sequence[Any]") -> None:
        """Send the chips commands, which may change their current, and dim by time for what the gain leaves to do."""
        self._check_live()
        share, before = self._gain_share(), self._scale
        scale = 0 if self._asleep else int(self._brightness / share * FULL)
        if commands:
            self._share = 0  # unknown, if this is interrupted
            if scale < before:  # never brighter on the way than before or after
                self._dim(scale)
            try:
                if self._limiter:
                    retried(
                        self._limiter.send, commands, (self._led_ma(), self._relative_current()), share, self._scale
                    )
                else:
                    retried(self._port.send, commands)
            except MemoryError:  # nothing was sent
                self._dim(before)
                raise
            self._share = share
        self._dim(scale)

    def _dim(self, scale: int) -> None:
        self._scale = scale
        (self._limiter or self._port).dim(scale)

    def deinit(self) -> None:
        """Go dark and release the pins and the hardware. Safe to call again."""
        Display.deinit(self)
        # A program often holds the old panel while it makes the next.
        self._port = self._show = self._limiter = None  # type: ignore[assignment]
        if sys.platform == "esp32" and self.width * self.height > 2048 and gc.mem_free() < 200_000:
            discard(self)  # without PSRAM, the next has no room beside a canvas of more than 64x32

    def _stop(self) -> None:
        self._port.close()

    def _ready(self) -> bool:
        return self._port.ready()

    def _rest(self) -> None:
        """The refresh goes on in the dark, where it may be slowed or stopped at any point."""
        self._send(())
        if self._asleep:
            sleep_ms(int(3000 / getattr(self, "frame_hz", self.refresh_hz)) + 1)
        if self._port.tape:
            self._port.tape.blank_in_light_sleep(not self._asleep)

    @staticmethod
    def rgb(red: int, green: int, blue: int) -> int:
        """The canvas colour for three values of 0 to 255."""
        if (red | green | blue) >> 8:
            raise ValueError("rgb%r: each must be from 0 to 255" % ((red, green, blue),))
        return (red & 0xF8) << 8 | (green & 0xFC) << 3 | blue >> 3

    def show(self) -> None:
        """Display the canvas."""
        in_turn(_present, self, self.buffer, 2)

    def show_rgb888(self, data: "Buffer") -> None:
        """Display width x height x 3 bytes, row by row, and leave the canvas alone."""
        try:  # checking the type first would add 5 % to the time
            if len(data) == self._rgb_bytes:
                return in_turn(_present, self, data, 3)
        except TypeError:
            pass
        self.show_frame(data, "rgb888")

    def show_frame(self, data: "Buffer", format: str) -> None:
        """Display a frame that something else drew, row by row, and leave the canvas alone."""
        self._check_live()
        form = _FORMS.get(format) or _FORMS[choice("format", format, _FORMS)]
        sized(data, self._rgb_bytes // 3 * (form & 7), form & 7)
        if form & 7 == 2 and addressof(data) & 1:  # a Cortex-M0+ would fault
            raise refuse("data", "an odd address", "a buffer that begins at an even one")
        in_turn(_present, self, data, form)

    @alone
    def refresh(self) -> None:
        """Scan the panel once if the CPU has to, as with backend="gpio"."""
        self._check_live()
        if self._port.tape:
            self._port.tape.refresh()

    @property
    def brightness(self) -> float:
        return self._brightness

    @brightness.setter
    @alone
    def brightness(self, value: float) -> None:
        self._check_live()
        before, self._brightness = self._brightness, number("brightness", value, 0, 1)
        try:
            self._send(() if self._gain_share() == self._share else self._gain_commands())
        except MemoryError:
            self._brightness = before
            raise

    @property
    def palette(self) -> "Palette":
        """The two-colour palette through which nano-gui draws text."""
        from ledwire.display.palette import PALETTE

        return PALETTE


@micropython.native  # as bytecode it would add 2 % to a show
def _present(panel: Panel, pixels: "Buffer", form: int) -> None:
    if not panel._live:
        panel._check_live()
    panel._show(pixels, form, panel._scale)


def discard(panel: Panel) -> None:
    """Free a closed panel's canvas. One stale word on the stack would keep it from the collector."""
    panel.buffer = bytearray(2)
    super(Panel, panel).__init__(panel.buffer, 1, 1, RGB565)


def port_of(panel: Panel) -> "PanelPort":
    """For the self-test."""
    panel._check_live()
    return panel._port
