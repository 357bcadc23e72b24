"""C8620: an 8x8 constant-current matrix driver with 256 greys, on a two-wire bus that looks like I2C but is not."""

from framebuf import GS8, FrameBuffer
from micropython import const

from ledwire.display import Display, Setting, call_locked, locked
from ledwire.kernel.two_wire_viper import tile_levels

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from typing_extensions import Unpack

    from ledwire.hints import Buffer, Gpio
    from ledwire.keywords import C8620Options
    from ledwire.port.strip_contract import TwoWirePort

# The top two bits of a command tell which of these four it is. B5:3 means bits 5 to 3.
_SET_CURRENT = const(0x00)  # B4:0 gain
_SET_DATA = const(0x40)  # B5:3 rows - 1, B2:0 flags in an unknown order
_SET_DISPLAY = const(0x80)  # B5:4 PWM clock, B3 on, B2 strong de-ghosting, B1:0 row gap
_SET_ADDRESS = const(0xC0)  # B5:0 8 x row + column; the levels follow in the same transfer

DISPLAY_ON = const(0x08)
_FIRST_LEVEL = const(3)  # a frame is the current, data and address commands, the levels, and the display command


class C8620(FrameBuffer, Display):
    """A GS8 canvas: x is SEG - 1 and y is GRID - 1. Chips with a `din` each stand side by side, left to right.

    `rows` is 1 to 8. docs/c8620.md describes the options. Setting any property but `brightness` takes effect at once.
    """

    mode = GS8
    enabled = Setting("enabled")  # the chips keep and take pictures while the display is off
    pwm_hz = Setting("pwm_hz")
    row_gap = Setting("row_gap")  # the pause between rows, in PWM clocks
    deghost = Setting("deghost")
    current_ma = Setting("current_ma")  # a lit LED gets 6.75 to 30 mA, rounded down to a step of 0.75

    buffer: bytearray
    width: int
    height: int
    _current, _data, _display = _SET_CURRENT, _SET_DATA, _SET_DISPLAY | DISPLAY_ON  # the commands, as last sent
    _fixed_flag: int  # of the data command, or 0 if its position is unknown
    _gamma: object
    _brightness: float
    _levels: "Any"
    _frames: "list[bytearray]"  # one for each chip
    _lengths: bytes  # of a frame's transfers
    _off: "list[bytes]"  # the command that darkens each chip, so that `_stop` needs no heap
    _port: "TwoWirePort"
    _control: "Any" = None
    _to_grey: "Any" = None

    def __init__(
        self, clk: "Gpio", din: "Gpio | Sequence[Gpio]", rows: int = 8, **options: "Unpack[C8620Options]"
    ) -> None:
        from ledwire.start import Unloading

        with Unloading(self):
            from ledwire.start.c8620 import start_c8620

            start_c8620(self, clk, din, rows, **options)

    def _controls(self) -> "Any":
        if not self._control:
            from ledwire.control.c8620 import C8620Control

            self._control = C8620Control(self)
        return self._control

    def _write(self, name: str, value: object) -> None:
        self._check_live()
        self._controls().write(name, value)

    def _stop(self) -> None:
        port = self._port
        if port.running:
            try:
                port.send(self._off, b"\1")
                port.flush()
            except OSError:
                pass  # Other code has stopped the PIO state machine, so it only remains to release it.
        port.close()

    def _ready(self) -> bool:
        return self._port.ready()

    def _apply_sleep_state(self) -> None:
        self._command(self._display)
        self._port.flush()

    def _unless_asleep(self, command: int) -> int:
        return command & ~DISPLAY_ON if self._asleep and command & _SET_ADDRESS == _SET_DISPLAY else command

    @staticmethod
    def rgb(red: int, green: int, blue: int) -> int:
        """Return the grey that `show_rgb888` gives this colour."""
        if (red | green | blue) >> 8:
            raise ValueError("colour=%r: must be 3 whole numbers from 0 to 255" % ((red, green, blue),))
        return 77 * red + 150 * green + 29 * blue + 128 >> 8  # this is the luma of Rec. 601

    def show(self) -> None:
        """Display the canvas."""
        call_locked(C8620._show, self, self.buffer, False)

    def show_rgb888(self, data: "Buffer") -> None:
        """Display width x height x 3 bytes, row by row, as greys, and leave the canvas alone."""
        if not self._to_grey:
            from ledwire.display.c8620_colour import grey_converter

            self._to_grey = grey_converter(len(self.buffer))
        call_locked(C8620._show, self, data, True)

    def _show(self, greys: "Buffer", coloured: bool) -> None:
        """Send a frame. It carries the settings too, so that a chip that has lost power recovers with the next one."""
        self._check_live()
        if coloured:
            greys = self._to_grey(greys)
        left = 0
        for frame in self._frames:
            frame[0], frame[1], frame[2] = self._current, self._data, _SET_ADDRESS
            tile_levels(frame, _FIRST_LEVEL, greys, left, self.width, self.height, self._levels)
            frame[-1] = self._unless_asleep(self._display)
            left += 8
        self._port.send(self._frames, self._lengths)

    def show_pixel(self, x: int, y: int) -> None:
        """Display one pixel of the canvas by fixed addressing. Needs `flag_bits`."""
        call_locked(self._controls().show_pixel, self, x, y)

    @locked
    def wait(self) -> None:
        """Return when the chips have all that was sent, as they must before a sleep or a change of clock."""
        self._check_live()
        self._port.flush()

    @locked
    def _command(self, command: int) -> int:
        """Send every chip one transfer of 1 byte. Return `command` as given, though a sleeping display stays off."""
        self._check_live()
        self._port.send([bytes((self._unless_asleep(command),))] * len(self._frames), b"\1")
        return command

    @property
    def brightness(self) -> float:
        """The share of full light, 0 to 1. It applies from the next frame."""
        return self._brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        self._controls().write("brightness", value)

    @property
    def refresh_hz(self) -> float:
        """The rate of the chip's own scan, at its oscillator's nominal frequency."""
        return self.pwm_hz / (self.height * (256 + self.row_gap))
