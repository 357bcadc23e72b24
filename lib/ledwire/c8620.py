"""C8620: an 8x8 constant-current matrix driver with 256 greys, on a two-wire bus that looks like I2C but is not."""

import sys

from framebuf import GS8, FrameBuffer
from micropython import const

from ledwire.check import choice, distinct, flag, integer, number, refuse, sized
from ledwire.display import call_locked, locked
from ledwire.display.dimmed import Dimmed, refuse_unknown
from ledwire.kernel.two_wire_viper import grey_from_rgb888, tile_levels
from ledwire.port import pin_number

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.hints import Buffer, Gpio
    from ledwire.port.two_wire import TwoWirePort

# The four commands.
_SET_CURRENT = const(0x00)  # B4:0 gain
_SET_DATA = const(0x40)  # B5:3 rows - 1, B2:0 flags in an unknown order
_SET_DISPLAY = const(0x80)  # B5:4 PWM clock, B3 on, B2 strong de-ghosting, B1:0 row gap
_SET_ADDRESS = const(0xC0)  # B5:0 8 x row + column; the levels follow in the same transfer

_DISPLAY_ON = const(0x08)
_FIRST_LEVEL = const(3)  # in a frame: current, data, address, the levels, display
_PWM_CLOCKS_HZ = (1_000_000, 2_000_000, 4_000_000, 8_000_000)
_ROW_GAPS = (4, 8, 12, 16)
_DEGHOSTING = ("weak", "strong")
_C8620_OPTIONS = "rows, gamma, brightness, current_ma, pwm_hz, row_gap, deghost, flag_bits, frame_sync, backend"


class C8620(FrameBuffer, Dimmed):
    """A GS8 canvas: x is SEG - 1 and y is GRID - 1. Chips with a `din` each stand side by side, left to right."""

    mode = GS8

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
        refuse_unknown(unknown, _C8620_OPTIONS)
        clk = pin_number("clk", clk)
        pins = [pin_number("din", each) for each in (din if isinstance(din, (tuple, list)) else [din])]
        if not pins:
            raise refuse("din", din, "a pin, or a list with a pin for each chip")
        distinct("clk and din", [clk] + pins)
        self.width, self.height = 8 * len(pins), integer("rows", rows, 1, 8)
        self._current = _current_command(current_ma)
        self._display = _SET_DISPLAY | _DISPLAY_ON | _pwm_bits(pwm_hz) | _deghost_bit(deghost) | _gap_bits(row_gap)
        update_flag, self._fixed_flag = _data_flags(flag_bits)
        if flag("frame_sync", frame_sync) and not update_flag:
            raise refuse("frame_sync", frame_sync, "False unless flag_bits names the flags' positions")
        self._data = _SET_DATA | rows - 1 << 3 | (update_flag if frame_sync else 0)
        self._set_curve(gamma, brightness)

        self.buffer = bytearray(self.width * rows)
        self._grey = bytearray(len(self.buffer))
        super().__init__(self.buffer, self.width, rows, GS8)
        self._lengths = bytes((1, 1, 1 + 8 * rows, 1))
        self._frames = [bytearray(4 + 8 * rows) for _ in pins]
        self._port: TwoWirePort
        if choice("backend", backend, ("dma", "gpio")) == "dma" and sys.platform == "rp2":
            from ledwire.port.rp2.two_wire import Rp2TwoWire

            self._port = Rp2TwoWire(clk, pins)
        else:
            from ledwire.port.gpio.two_wire import GpioTwoWire

            self._port = GpioTwoWire(clk, pins)
        self._begin([clk] + pins)

    def _start(self) -> None:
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
        """The grey that `show_rgb888` gives this colour."""
        if (red | green | blue) >> 8:
            raise refuse("colour", (red, green, blue), "3 whole numbers from 0 to 255")
        return 77 * red + 150 * green + 29 * blue + 128 >> 8

    def show(self) -> None:
        """Display the canvas."""
        call_locked(C8620._show, self, self.buffer, False)

    def show_rgb888(self, data: "Buffer") -> None:
        """Display width x height x 3 bytes, row by row, as greys, and leave the canvas alone."""
        sized(data, 3 * len(self._grey))
        call_locked(C8620._show, self, data, True)

    def _show(self, greys: "Buffer", coloured: bool) -> None:
        """Every frame carries the settings too, so a chip that lost power comes back with the next."""
        self._check_live()
        if coloured:
            grey_from_rgb888(self._grey, greys, len(self._grey))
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
        """Of a lit LED: 6.75 to 30, rounded down to a step of 0.75."""
        return 0.75 * (9 + self._current)

    @current_ma.setter
    def current_ma(self, value: float) -> None:
        self._current = self._command(_current_command(value))

    @property
    def enabled(self) -> bool:
        """Whether the display is on. The chips keep and take pictures while it is off."""
        return bool(self._display & _DISPLAY_ON)

    @enabled.setter
    def enabled(self, value: bool) -> None:
        self._display = self._command(self._display & ~_DISPLAY_ON | _DISPLAY_ON * flag("enabled", value))

    @property
    def pwm_hz(self) -> int:
        return _PWM_CLOCKS_HZ[self._display >> 4 & 3]

    @pwm_hz.setter
    def pwm_hz(self, value: int) -> None:
        self._display = self._command(self._display & ~0x30 | _pwm_bits(value))

    @property
    def row_gap(self) -> int:
        """PWM clocks between one row and the next."""
        return _ROW_GAPS[self._display & 3]

    @row_gap.setter
    def row_gap(self, value: int) -> None:
        self._display = self._command(self._display & ~0x03 | _gap_bits(value))

    @property
    def deghost(self) -> str:
        return _DEGHOSTING[self._display >> 2 & 1]

    @deghost.setter
    def deghost(self, value: str) -> None:
        self._display = self._command(self._display & ~0x04 | _deghost_bit(value))

    @property
    def refresh_hz(self) -> float:
        """Of the chip's own scan, at its oscillator's nominal rate."""
        return self.pwm_hz / (self.height * (256 + self.row_gap))


def _current_command(current_ma: float) -> int:
    return _SET_CURRENT | int(number("current_ma", current_ma, 6.75, 30) / 0.75) - 9


def _pwm_bits(pwm_hz: int) -> int:
    return _PWM_CLOCKS_HZ.index(choice("pwm_hz", pwm_hz, _PWM_CLOCKS_HZ)) << 4


def _gap_bits(row_gap: int) -> int:
    return _ROW_GAPS.index(choice("row_gap", row_gap, _ROW_GAPS))


def _deghost_bit(deghost: str) -> int:
    return _DEGHOSTING.index(choice("deghost", deghost, _DEGHOSTING)) << 2


def _data_flags(flag_bits: "dict[str, int] | None") -> "tuple[int, int]":
    """The masks for update and addressing. Naming both leaves one bit for test mode, which is never set."""
    if flag_bits is None:
        return 0, 0
    if isinstance(flag_bits, dict) and len(flag_bits) == 2:
        update, addressing = flag_bits.get("update"), flag_bits.get("addressing")
        if update != addressing and all(type(bit) is int and 0 <= bit <= 2 for bit in (update, addressing)):
            return 1 << flag_bits["update"], 1 << flag_bits["addressing"]
    raise refuse("flag_bits", flag_bits, "{'update': n, 'addressing': m}, two different bits from 0 to 2")
