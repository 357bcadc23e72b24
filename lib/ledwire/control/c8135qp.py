"""A C8135QP's registers, as the user describes them."""

from micropython import const

from ledwire.check import integer, refuse, resistor
from ledwire.control.panel import RegisterControl

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.hints import Field, ScanCommand

_FIELD_BITS = {"gain": 6, "knee": 2}
_STEP_MV = const(228)  # by the datasheet, the current in mA is 228 x (17 + gain) / Rext
_MOST_MA = const(40)


class C8135QPControl(RegisterControl):
    SETTINGS = ("rext_ohm", "register_map", "gain", "knee")

    def load_settings(self, settings: "dict[str, Any]") -> None:
        self._rext_ohm, self._table = resistor(settings.get("rext_ohm")), {}
        self._FIELDS = self._checked_map(settings.get("register_map"))
        # The program may change its own dict before the next control is made.
        self.panel._settings["register_map"] = {name: field[:2] for name, field in self._FIELDS.items()}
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
        if integer("latch_clocks", clocks, 1, min(31, self.facts["clocks"] - 2)) == self.marks()[0]:
            raise refuse("latch_clocks", clocks, "other than the width that latches data")
        return clocks  # type: ignore[return-value]

    def read(self, name: str) -> int:
        return super().read(name) if name in self._FIELDS and self._FIELDS[name][0] in self._table else 0

    def _set(self, name: str, value: "Any") -> int:
        if name == "register":
            register = self._checked_register(value[1])
            self._table[register] = (integer("value", value[0], 0, 0xFFFF),)
        elif name in self._FIELDS:
            self._table.setdefault(self._FIELDS[name][0], (0,))
            register = super()._set(name, value)
        else:
            raise refuse(name, value, "placed first by register_map={%r: (latch_clocks, lowest_bit)}" % name)
        if register == self._FIELDS.get("gain", (0,))[0] and (self.current_ma() or 0) > _MOST_MA:
            allowed = "lower: with rext_ohm=%s it passes the chip's maximum of %d mA"
            raise refuse("gain", self.read("gain"), allowed % (self._rext_ohm, _MOST_MA))
        return register

    def commands(self) -> "list[ScanCommand]":
        blank_line = (0, self.marks()[0], False)
        return [(value, clocks, False) for clocks, value in self.registers().items()] + [blank_line]

    def _send_register(self, register: int) -> None:
        """Send one register. After an interrupted write the chips' current is unknown, so then send them all."""
        self.send([(self._table[register][0], register, False)] if self.programmed_share else self.commands())

    def current(self) -> "tuple[float | None, float]":
        return self.current_ma(), 17 + self.read("gain")

    def registers(self) -> "dict[int, int]":
        return {clocks: values[0] for clocks, values in self._table.items()}

    def current_ma(self) -> "float | None":
        return self._rext_ohm and _STEP_MV * (17 + self.read("gain")) / self._rext_ohm
