"""C8620: an 8x8 constant-current matrix driver with 256 greys, on a two-wire bus that looks like I2C but is not."""

import gc

from framebuf import GS8, FrameBuffer
from micropython import const

from ledwire.check import choice, distinct, integer, number, refuse, sized
from ledwire.display import Display, call_locked, locked
from ledwire.kernel.two_wire_viper import tile_levels
from ledwire.light import BYTE_CURVE_TOP, dimmed_levels, gamma_curve
from ledwire.port import MCU, pin_number

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.hints import Buffer, Gpio
    from ledwire.port.strip_contract import TwoWirePort

# The four commands.
_SET_CURRENT = const(0x00)  # B4:0 gain
_SET_DATA = const(0x40)  # B5:3 rows - 1, B2:0 flags in an unknown order
_SET_DISPLAY = const(0x80)  # B5:4 PWM clock, B3 on, B2 strong de-ghosting, B1:0 row gap
_SET_ADDRESS = const(0xC0)  # B5:0 8 x row + column; the levels follow in the same transfer

_DISPLAY_ON = const(0x08)
_FIRST_LEVEL = const(3)  # in a frame: current, data, address, the levels, display
# The fields of the display command: the lowest bit of each, and the values that it counts through.
_DISPLAY_FIELDS: "dict[str, tuple[int, tuple[Any, ...]]]" = {
    "row_gap": (0, (4, 8, 12, 16)),
    "deghost": (2, ("weak", "strong")),
    "enabled": (3, (False, True)),
    "pwm_hz": (4, (1_000_000, 2_000_000, 4_000_000, 8_000_000)),
}
_C8620_OPTIONS = "rows, gamma, brightness, current_ma, pwm_hz, row_gap, deghost, flag_bits, frame_sync, backend"


def _with_field(command: int, name: str, value: object) -> int:
    shift, values = _DISPLAY_FIELDS[name]
    return command & ~(len(values) - 1 << shift) | values.index(choice(name, value, values)) << shift


def _field_property(name: str) -> "Any":
    shift, values = _DISPLAY_FIELDS[name]

    def write(matrix: "C8620", value: object) -> None:
        matrix._display = matrix._command(_with_field(matrix._display, name, value))

    return property(lambda matrix: values[matrix._display >> shift & len(values) - 1], write)


class C8620(FrameBuffer, Display):
    """A GS8 canvas: x is SEG - 1 and y is GRID - 1. Chips with a `din` each stand side by side, left to right.

    `rows` is 1 to 8. docs/c8620.md describes the options. Setting any property but `brightness` takes effect at once.
    """

    mode = GS8
    enabled = _field_property("enabled")  # the chips keep and take pictures while the display is off
    pwm_hz = _field_property("pwm_hz")
    row_gap = _field_property("row_gap")  # in PWM clocks
    deghost = _field_property("deghost")

    def __init__(
        self,
        clk: "Gpio",
        din: "Gpio | Sequence[Gpio]",
        rows: int = 8,
        *,
        gamma: "float | str" = 2.2,
        brightness: float = 1,
        current_ma: float = 6.75,
        pwm_hz: int = 1_000_000,
        row_gap: int = 4,
        deghost: str = "strong",
        flag_bits: "dict[str, int] | None" = None,
        frame_sync: bool = False,
        backend: str = "dma",
        **unknown: object,
    ) -> None:
        for name in unknown:
            raise ValueError("unknown option %s=%r: the options are %s" % (name, unknown[name], _C8620_OPTIONS))
        clk = pin_number("clk", clk)
        pins = [pin_number("din", each) for each in (din if isinstance(din, (tuple, list)) else [din])]
        if not pins:
            raise refuse("din", din, "a pin, or a list with a pin for each chip")
        distinct("clk and din", [clk] + pins)
        self.width, self.height = 8 * len(pins), integer("rows", rows, 1, 8)
        self._current = _current_command(current_ma)
        self._display = _SET_DISPLAY | _DISPLAY_ON
        for name, value in (("pwm_hz", pwm_hz), ("row_gap", row_gap), ("deghost", deghost)):
            self._display = _with_field(self._display, name, value)
        flags = self._fixed_flag = 0
        if (flag_bits, frame_sync) != (None, False):
            from ledwire.display.c8620_flags import data_flags

            flags, self._fixed_flag = data_flags(flag_bits, frame_sync)
        self._data = _SET_DATA | rows - 1 << 3 | flags
        self._curve = gamma_curve(gamma, 255, BYTE_CURVE_TOP)
        self.brightness = brightness
        self._to_grey: Any = None

        self.buffer = bytearray(self.width * rows)
        super().__init__(self.buffer, self.width, rows, GS8)
        self._lengths = bytes((1, 1, 1 + 8 * rows, 1))
        self._frames = [bytearray(4 + 8 * rows) for _ in pins]
        self._port: TwoWirePort
        if choice("backend", backend, ("dma", "gpio")) == "dma" and MCU[:2] == "rp":
            from ledwire.port.rp2.two_wire import Rp2TwoWire

            self._port = Rp2TwoWire(clk, pins)
        else:
            from ledwire.port.gpio.two_wire import GpioTwoWire

            self._port = GpioTwoWire(clk, pins)
        self._begin([clk] + pins)

    def _start(self) -> None:
        gc.collect()  # beside PSRAM, the firmware lets garbage fill the RAM that DMA needs
        self._off = [bytes((self._display & ~_DISPLAY_ON,))] * len(self._frames)  # so that `_stop` needs no heap
        self._port.start(len(self._frames[0]), len(self._lengths))
        # The RAM is random at power-up, so the display stays off until the last command of a black frame.
        self._port.send(self._off, b"\1")
        self._show(self.buffer, False)

    def _stop(self) -> None:
        port = self._port
        if port.running:
            try:
                port.send(self._off, b"\1")
                port.flush()
            except OSError:
                pass  # other code has stopped the machine: all that is left is to release it
        port.close()

    def _ready(self) -> bool:
        return self._port.ready()

    def _apply_sleep_state(self) -> None:
        self._command(self._display)
        self._port.flush()

    def _unless_asleep(self, command: int) -> int:
        return command & ~_DISPLAY_ON if self._asleep and command & _SET_ADDRESS == _SET_DISPLAY else command

    @staticmethod
    def rgb(red: int, green: int, blue: int) -> int:
        """Return the grey that `show_rgb888` gives this colour."""
        if (red | green | blue) >> 8:
            raise refuse("colour", (red, green, blue), "3 whole numbers from 0 to 255")
        return 77 * red + 150 * green + 29 * blue + 128 >> 8

    def show(self) -> None:
        """Display the canvas."""
        call_locked(C8620._show, self, self.buffer, False)

    def show_rgb888(self, data: "Buffer") -> None:
        """Display width x height x 3 bytes, row by row, as greys, and leave the canvas alone."""
        sized(data, 3 * len(self.buffer))
        if not self._to_grey:
            from ledwire.kernel.two_wire_grey_viper import grey_from_rgb888

            self._grey, self._to_grey = bytearray(len(self.buffer)), grey_from_rgb888
        call_locked(C8620._show, self, data, True)

    def _show(self, greys: "Buffer", coloured: bool) -> None:
        """Every frame carries the settings too, so a chip that lost power comes back with the next."""
        self._check_live()
        if coloured:
            self._to_grey(self._grey, greys, len(self._grey))
            greys = self._grey
        left = 0
        for frame in self._frames:
            frame[0], frame[1], frame[2] = self._current, self._data, _SET_ADDRESS
            tile_levels(frame, _FIRST_LEVEL, greys, left, self.width, self.height, self._levels)
            frame[-1] = self._unless_asleep(self._display)
            left += 8
        self._port.send(self._frames, self._lengths)

    def show_pixel(self, x: int, y: int) -> None:
        """Display one pixel of the canvas by fixed addressing. Needs `flag_bits`."""
        call_locked(C8620._show_pixel, self, x, y)

    def _show_pixel(self, x: int, y: int) -> None:
        self._check_live()
        if not self._fixed_flag:
            raise refuse("flag_bits", None, "given for show_pixel(), which sets the addressing flag")
        led = 8 * integer("y", y, 0, self.height - 1) + integer("x", x, 0, self.width - 1) % 8
        self._frames[x // 8][_FIRST_LEVEL + led] = self._levels[self.buffer[y * self.width + x]]
        # The clock is shared, so the other chips are sent what they show already.
        start = bytes((self._data | self._fixed_flag, _SET_ADDRESS | led))
        self._port.send([start + bytes((frame[_FIRST_LEVEL + led],)) for frame in self._frames], b"\1\2")

    @locked
    def wait(self) -> None:
        """Return when the chips have all that was sent, as they must before a sleep or a change of clock."""
        self._check_live()
        self._port.flush()

    @locked
    def _command(self, command: int) -> int:
        self._check_live()
        self._port.send([bytes((self._unless_asleep(command),))] * len(self._frames), b"\1")
        return command

    @property
    def current_ma(self) -> float:
        """The current of a lit LED in mA: 6.75 to 30, rounded down to a step of 0.75."""
        return 0.75 * (9 + self._current)

    @current_ma.setter
    def current_ma(self, value: float) -> None:
        self._current = self._command(_current_command(value))

    @property
    def brightness(self) -> float:
        """The share of full light, 0 to 1. It applies from the next frame."""
        return self._brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        self._levels, self._brightness = bytes(dimmed_levels(self._curve, value, (1,))), value

    @property
    def refresh_hz(self) -> float:
        """The rate of the chip's own scan, at its oscillator's nominal frequency."""
        return self.pwm_hz / (self.height * (256 + self.row_gap))


def _current_command(current_ma: float) -> int:
    return _SET_CURRENT | int(number("current_ma", current_ma, 6.75, 30) / 0.75) - 9
