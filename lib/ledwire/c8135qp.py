"""C8135QP: a 16-channel double-latch current sink.

Its datasheet says that the length of a LATCH pulse selects a command, but has no table of them. So it is driven
as a plain shift register, and registers are written only as the user describes them.
"""

from micropython import const

from ledwire.check import integer, refuse, resistor
from ledwire.display.registers import RegisterPanel, setting

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.hints import Field, ScanCommand

_FIELD_BITS = {"gain": 6, "knee": 2}
_STEP_MV = const(228)  # a step of the current times Rext. The current is 17 steps, and one more for each of the gain
_MOST_MA = const(40)


class C8135QP(RegisterPanel):
    """A panel of C8135QP chips. A register's number is the count of clocks under LATCH that writes it."""

    _CHIP = "latched.C8135QP"
    _SETTINGS = ("rext_ohm", "register_map", "gain", "knee")

    gain: int = setting("gain")  # GCC, from 0 to 63. It is 0 at power-up
    knee: int = setting("knee")  # from 0 to 3, for 0.2, 0.3, 0.4 and 0.5 V

    def _apply_settings(self, settings: "dict[str, Any]") -> None:
        self._rext_ohm, self._table = resistor(settings.get("rext_ohm")), {}
        self._FIELDS = self._checked_map(settings.get("register_map"))
        for name in _FIELD_BITS:
            if settings.get(name) is not None:
                self._set(name, settings[name])

    def _checked_map(self, places: "Any") -> "dict[str, Field]":
        wrong = refuse("register_map", places, "{'gain': (latch_clocks, lowest_bit), 'knee': ...}, without overlap")
        if places is not None and not isinstance(places, dict):
            raise wrong
        fields, taken = {}, 0
        for name, place in (places or {}).items():
            if name not in _FIELD_BITS or not isinstance(place, (tuple, list)) or len(place) != 2:
                raise wrong
            register, most = self._checked_register(place[0]), (1 << _FIELD_BITS[name]) - 1
            shift = integer("lowest bit of " + name, place[1], 0, 16 - _FIELD_BITS[name])
            if taken & most << shift + 16 * register:
                raise wrong
            taken |= most << shift + 16 * register
            fields[name] = (register, shift, most)
        return fields

    def _checked_register(self, clocks: object) -> int:
        plan = self._port.plan
        if integer("latch_clocks", clocks, 1, min(31, plan.clocks - 2)) == plan.marks[0]:
            raise refuse("latch_clocks", clocks, "other than the width that latches data")
        return clocks  # type: ignore[return-value]

    def _read(self, name: str) -> int:
        return super()._read(name) if name in self._FIELDS and self._FIELDS[name][0] in self._table else 0

    def _set(self, name: str, value: "Any") -> int:
        if name == "register":
            register = self._checked_register(value[1])
            self._table[register] = (integer("value", value[0], 0, 0xFFFF),)
        elif name in self._FIELDS:
            self._table.setdefault(self._FIELDS[name][0], (0,))
            register = super()._set(name, value)
        else:
            raise refuse(name, value, "placed first by register_map={%r: (latch_clocks, lowest_bit)}" % name)
        if register == self._FIELDS.get("gain", (0,))[0] and (self.current_ma or 0) > _MOST_MA:
            allowed = "lower: with rext_ohm=%s it passes the chip's maximum of %d mA"
            raise refuse("gain", self.gain, allowed % (self._rext_ohm, _MOST_MA))
        return register

    def _commands(self) -> "list[ScanCommand]":
        blank_line = (0, self._port.plan.marks[0], False)
        return [(value, clocks, False) for clocks, value in self.registers.items()] + [blank_line]

    def _send_register(self, register: int) -> None:
        """After an interrupted write the chips' current is unknown, so they get every register."""
        self._send([(self._table[register][0], register, False)] if self._programmed_share else self._commands())

    def _current(self) -> "tuple[float | None, float]":
        return self.current_ma, 17 + self.gain

    def write_register(self, value: int, latch_clocks: int) -> None:
        """Shift the 16 bits of `value` into every chip, with LATCH high during the last `latch_clocks` clocks."""
        self._write("register", (value, latch_clocks))

    @property
    def registers(self) -> "dict[int, int]":
        """The values written so far, by their clocks under LATCH."""
        return {clocks: values[0] for clocks, values in self._table.items()}

    @property
    def current_ma(self) -> "float | None":
        """The current of a lit LED, or None without `rext_ohm`."""
        return self._rext_ohm and _STEP_MV * (17 + self.gain) / self._rext_ohm
