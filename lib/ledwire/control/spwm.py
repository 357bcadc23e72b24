"""What all S-PWM chips share: registers with a value for each colour, and a current gain in one of them."""

from micropython import const

from ledwire.check import number
from ledwire.control.panel import RegisterControl

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.hints import SpwmCommand, Table


class SpwmControl(RegisterControl):
    """Changes an S-PWM chip's registers. The panel's class describes the gain with these attributes:

    _GAIN            the register that holds the gain
    _GAIN_MASK       the gain's bits in that register
    _GAIN_CODES      ranges of the values that brightness may use, by rising gain
    _USER_CODES      the ranges that a user may choose from, if they differ
    _gain_of(value)  returns the gain that a value stands for
    """

    SETTINGS: "Sequence[str]" = ("gain",)

    def load_settings(self, settings: "dict[str, Any]") -> None:
        chip, entries = self.panel, self.facts["registers"]
        self._GAIN, self._GAIN_MASK, self._GAIN_CODES = chip._GAIN, chip._GAIN_MASK, chip._GAIN_CODES
        self._gain_of = chip._gain_of
        self._table = {entries[at]: tuple(entries[at + 1 : at + 4]) for at in range(0, len(entries), 4)}
        # A gain that the user gave as a register stays as it is. So does one under `max_ma`, where the values already
        # follow each frame's load.
        self._dims_by_gain = not self.facts["limited"] and self._GAIN not in self.facts["given"]
        self._settle({name: value for name, value in settings.items() if value is not None})

    def _settle(self, settings: "dict[str, Any]") -> None:
        """Put the constructor's settings into the table."""
        for name in settings:
            self._set(name, settings[name])

    def _user_codes(self) -> "Sequence[range]":
        """Return the values of the gain's register that a user may choose, by rising gain."""
        return getattr(self.panel, "_USER_CODES", self._GAIN_CODES)

    def _set(self, name: str, value: "Any") -> int:
        if name != "gain":
            return super()._set(name, value)
        codes, gain_of = self._user_codes(), self._gain_of
        least, most = gain_of(codes[0][0]), gain_of(codes[-1][-1])
        number(name, value, min(least, round(least, 2)), max(most, round(most, 2)))  # The manual rounds them to 1 %.
        nearest = min((code for each in codes for code in each), key=lambda code: abs(gain_of(code) - value))
        return self._put(self._GAIN, self._GAIN_MASK, nearest)

    def _values(self, register: int) -> "tuple[int, ...]":
        """Return the values to send. Gains that differ by colour are not dimmed, as their steps would tint greys."""
        values, gain_of = self._table[register], self._gain_of
        if register == self._GAIN and self._dims_by_gain and min(map(gain_of, values)) == self.read("gain"):
            wanted = self.read("gain") * self.panel._brightness
            for codes in self._GAIN_CODES:
                if gain_of(codes[-1]) >= wanted:
                    while len(codes) > 1:  # This bisects for the lowest gain that reaches the brightness.
                        half = len(codes) >> 1
                        codes = codes[:half] if gain_of(codes[half - 1]) >= wanted else codes[half:]
                    if gain_of(codes[0]) < self.read("gain"):
                        return tuple([value & ~self._GAIN_MASK | codes[0] for value in values])
                    break
        return values

    def _command(self, register: int) -> "SpwmCommand":
        """Fill in the planned segments of a write. plan/spwm_chip.py describes them."""
        segments = list(self.facts["write"])
        for at, (ticks, latch, source) in enumerate(segments):
            if source and source < 0:
                segments[at] = ticks, latch, [register << 8 | value for value in self._values(register)]
            elif source:
                segments[at] = ticks, latch, self._values(source)
        return register, segments

    def commands(self) -> "list[SpwmCommand]":
        return [self._command(register) for register in self.facts["writes"]]

    def _commands_for(self, register: int) -> "list[SpwmCommand]":
        """Return the write of one register, or of all if an interrupted write has left the chips' current unknown."""
        alone = self.programmed_share and register in self.facts["writes"]
        return [self._command(register)] if alone else self.commands()

    def _send_register(self, register: int) -> None:
        self.send(self._commands_for(register))

    def gain_commands(self) -> "list[SpwmCommand]":
        return self._commands_for(self._GAIN)

    def gain_share(self) -> float:
        return max(map(self._gain_of, self._values(self._GAIN))) / self.read("gain") if self.read("gain") else 1

    def current_ma(self) -> "float | None":
        return None

    def current(self) -> "tuple[float | None, float]":
        led_ma = self.current_ma() or 20 * self.read("gain")
        return led_ma, led_ma or 1

    def registers(self) -> "Table":
        return {register: self._values(register) for register in self._table}

    def read(self, name: str) -> "Any":
        return max(map(self._gain_of, self._table[self._GAIN])) if name == "gain" else super().read(name)
