"""What all S-PWM panels share: registers with a value for each colour, and a current gain in one of them."""

from micropython import const

from ledwire.check import number
from ledwire.display.registers import RegisterPanel
from ledwire.display.resend import Resend

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.hints import SpwmCommand, Table


class SpwmPanel(RegisterPanel):
    """A chip's class has `_gain_of(value)`, which returns the gain that a value of the register `_GAIN` stands for."""

    _SETTINGS: "Sequence[str]" = ("gain",)
    _GAIN: int
    _GAIN_MASK = 0xFF
    _GAIN_CODES: "Sequence[range]" = ()  # those that brightness may use, by rising gain

    if TYPE_CHECKING:

        def _gain_of(self, value: int) -> float: ...

    def _apply_settings(self, settings: "dict[str, Any]") -> None:
        plan = self._port.plan
        self._port, self.frame_hz, self._facts = Resend(self._port), plan.frame_hz, plan.chip
        self._table = {entry[0]: tuple(entry[1:]) for entry in plan.setup.registers}
        # A gain that the user gave as a register stays as it is. So does one under `max_ma`, where the values already
        # follow each frame's load.
        self._dims_by_gain = not plan.limited and self._GAIN not in self._facts["given"]
        self._settle({name: value for name, value in settings.items() if value is not None})

    def _settle(self, settings: "dict[str, Any]") -> None:
        """Put the constructor's settings into the table."""
        for name in settings:
            self._set(name, settings[name])

    def _user_codes(self) -> "Sequence[range]":
        """Return the values of the gain's register that a user may choose, by rising gain."""
        return self._GAIN_CODES

    def _set(self, name: str, value: "Any") -> int:
        if name != "gain":
            return super()._set(name, value)
        codes, gain_of = self._user_codes(), self._gain_of
        least, most = gain_of(codes[0][0]), gain_of(codes[-1][-1])
        number(name, value, min(least, round(least, 2)), max(most, round(most, 2)))  # the manual rounds them to 1 %
        nearest = min((code for each in codes for code in each), key=lambda code: abs(gain_of(code) - value))
        return self._put(self._GAIN, self._GAIN_MASK, nearest)

    def _values(self, register: int) -> "tuple[int, ...]":
        """Return what the chips get. Gains that differ by colour are not dimmed, as their steps would tint greys."""
        values, gain_of = self._table[register], self._gain_of
        if register == self._GAIN and self._dims_by_gain and min(map(gain_of, values)) == self.gain:
            wanted = self.gain * self._brightness
            for codes in self._GAIN_CODES:
                if gain_of(codes[-1]) >= wanted:
                    while len(codes) > 1:  # bisect for the lowest that is enough
                        half = len(codes) >> 1
                        codes = codes[:half] if gain_of(codes[half - 1]) >= wanted else codes[half:]
                    if gain_of(codes[0]) < self.gain:
                        return tuple([value & ~self._GAIN_MASK | codes[0] for value in values])
                    break
        return values

    def _command(self, register: int) -> "SpwmCommand":
        """Fill in the planned segments of a write. plan/spwm_chip.py describes them."""
        segments = []
        for ticks, latch, source in self._facts["write"]:
            if source and source < 0:
                segments.append((ticks, latch, [register << 8 | value for value in self._values(register)]))
            else:
                segments.append((ticks, latch, source and self._values(source)))
        return register, segments

    def _commands(self) -> "list[SpwmCommand]":
        return [self._command(register) for register in self._facts["writes"]]

    def _commands_for(self, register: int) -> "list[SpwmCommand]":
        """After an interrupted write the chips' current is unknown, so they get every register."""
        alone = self._programmed_share and register in self._facts["writes"]
        return [self._command(register)] if alone else self._commands()

    def _send_register(self, register: int) -> None:
        self._send(self._commands_for(register))

    def _gain_commands(self) -> "list[SpwmCommand]":
        return self._commands_for(self._GAIN)

    def _gain_share(self) -> float:
        return max(map(self._gain_of, self._values(self._GAIN))) / self.gain if self.gain else 1

    def _current(self) -> "tuple[float | None, float]":
        led_ma = getattr(self, "current_ma", None) or 20 * self.gain
        return led_ma, led_ma or 1

    @property
    def registers(self) -> "Table":
        """What each register holds, as (red, green, blue)."""
        return {register: self._values(register) for register in self._table}

    @property
    def gain(self) -> float:
        """The current gain at full brightness, with 1 for 100 %. If the colours differ, it is the strongest one's."""
        return max(map(self._gain_of, self._table[self._GAIN]))

    @gain.setter
    def gain(self, value: float) -> None:
        self._write("gain", value)
