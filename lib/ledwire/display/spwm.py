"""What all S-PWM panels share: a table of registers by colour, and a current gain in one of them."""

import gc

from micropython import const

from ledwire.check import number
from ledwire.display import alone
from ledwire.display.panel import Panel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from ledwire.display.resend import Resend
    from ledwire.port import PanelPort
    from ledwire.records import Options, SpwmCommand
    from ledwire.registers import Table


class SpwmPanel(Panel):
    """A chip's class fills `_table` with the settings at full brightness, and has these methods:

    _command(register)  what writes that register's `_values`
    _gain_of(value)     the gain that a value of the gain's register stands for
    """

    _GAIN: int  # its register
    _GAIN_MASK = 0xFF
    _GAIN_CODES: "Sequence[range]" = ()  # that the vendor uses, by rising gain. Without them, only the values dim
    _table: "Table"
    _port: "Resend"

    if TYPE_CHECKING:

        def _command(self, register: int) -> SpwmCommand: ...
        def _gain_of(self, value: int) -> float: ...

    def __init__(self, options: "Options", unknown: "dict[str, object]", registers: object) -> None:
        """A gain that the user gave as a register stays as it is.

        So does one under `max_ma`, where the values already follow each frame's load.
        """
        self._dims = options.max_ma is None and not (isinstance(registers, dict) and self._GAIN in registers)
        super().__init__(options, unknown)

    def _allocate(self, port: "PanelPort") -> "bytearray | None":
        # Made while the planner filled the heap, the table lies strewn where the buffers should go.
        gc.collect()
        for register in self._table:
            self._table[register] = tuple(list(self._table[register]))
        self.frame_hz = port.plan.frame_hz  # type: ignore[attr-defined]
        # Up to 64x32, an ESP32's tape fills Python's heap to spare Wi-Fi's. The start must still find room for these.
        _held = self.width * self.height <= 2048 and self._commands()
        return super()._allocate(port)

    def _put(self, register: int, mask: int, bits: int) -> None:
        self._table[register] = tuple(value & ~mask | bits for value in self._table.get(register, (0, 0, 0)))

    def _put_gain(self, gain: float) -> None:
        self._put(self._GAIN, self._GAIN_MASK, nearest_code(gain, self._GAIN_CODES, self._gain_of))

    def _values(self, register: int) -> "tuple[int, ...]":
        """What the chips get. Gains that differ by colour are not dimmed, as their steps would tint the greys."""
        values, gain_of = self._table[register], self._gain_of
        if register == self._GAIN and self._dims and min(map(gain_of, values)) == self.gain:
            wanted = self.gain * self._brightness
            for codes in self._GAIN_CODES:
                if gain_of(codes[-1]) >= wanted:
                    while len(codes) > 1:  # down to the lowest that is enough
                        half = len(codes) >> 1
                        codes = codes[:half] if gain_of(codes[half - 1]) >= wanted else codes[half:]
                    if gain_of(codes[0]) < self.gain:
                        return tuple(value & ~self._GAIN_MASK | codes[0] for value in values)
                    break
        return values

    def _gain_share(self) -> float:
        return max(map(self._gain_of, self._values(self._GAIN))) / self.gain if self.gain else 1

    def _gain_commands(self) -> "list[SpwmCommand]":
        return self._commands_for(self._GAIN)

    def _commands_for(self, register: int) -> "list[SpwmCommand]":
        """After an interrupted write the chips' current is unknown, so they get every register."""
        return [self._command(register)] if self._share else self._commands()

    def _commands(self) -> "list[SpwmCommand]":
        return [self._command(register) for register in sorted(self._table)]

    def _led_ma(self) -> "float | None":
        return 20 * self.gain

    @property
    def registers(self) -> "Table":
        """What each register holds, as (red, green, blue)."""
        return {register: self._values(register) for register in self._table}

    @property
    def gain(self) -> float:
        """The current gain at full brightness, with 1 for 100 %; of the strongest colour, if they differ."""
        return max(map(self._gain_of, self._table[self._GAIN]))

    @gain.setter
    def gain(self, value: float) -> None:
        self._write("gain", value)

    def _set(self, name: str, value: "Any") -> int:
        """Check a setting and put it into the table. Gives its register."""
        self._put_gain(value)
        return self._GAIN

    @alone
    def _write(self, name: str, value: object) -> None:
        """A setting that is refused, or cannot be sent, is not kept."""
        self._check_live()
        before = dict(self._table)
        try:
            self._send(self._commands_for(self._set(name, value)))
        except Exception:
            self._table = before
            raise


def nearest_code(gain: float, codes: "Sequence[range]", gain_of: "Callable[[int], float]") -> int:
    """Among `codes`, whose gain rises. The limits that a user is told are rounded to 1 %."""
    least, most = gain_of(codes[0][0]), gain_of(codes[-1][-1])
    number("gain", gain, min(least, round(least, 2)), max(most, round(most, 2)))
    return min((code for each in codes for code in each), key=lambda code: abs(gain_of(code) - gain))
