"""C8135QP: a 16-channel double-latch current sink.

Its datasheet says that the length of a LATCH pulse selects a command, but has no table of them. So it is driven
as a plain shift register, and registers are written only as the user describes them.
"""

from ledwire.check import flag, integer, refuse, take_rext_ohm
from ledwire.core.scan_panel import ScanPanel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FIELD_BITS = {"gain": 6, "knee": 2}


class C8135QP(ScanPanel):
    _MAX_CLOCK_HZ = 30_000_000
    _PHASE_NS = 15
    _PULSE_NS = 30

    def _take_options(self, spec: "Any", options: "dict[str, Any]") -> None:
        spec.second_latch = flag("second_latch", options.pop("second_latch", False))
        self._longest = min(31, spec.geometry.clocks - 2)
        clocks = integer("latch_clocks", options.pop("latch_clocks", 0), 0, self._longest)
        self._marks = (clocks, clocks, clocks)
        self._rext_ohm = take_rext_ohm(options)
        self._map = self._checked_map(options.pop("register_map", {}))
        self._written: dict[int, int] = {}  # clocks under LATCH: value
        for name in _FIELD_BITS:
            if name in options:
                value, clocks = self._with_field(name, options.pop(name))
                self._written[clocks] = value

    def _checked_map(self, fields: "Any") -> "Any":
        wrong = refuse("register_map", fields, "{'gain': (latch_clocks, lowest_bit), 'knee': ...}, without overlap")
        if not isinstance(fields, dict):
            raise wrong
        taken = 0
        for name, place in fields.items():
            if name not in _FIELD_BITS or not isinstance(place, (tuple, list)) or len(place) != 2:
                raise wrong
            clocks = self._command_clocks(place[0])
            shift = integer("lowest bit of " + name, place[1], 0, 16 - _FIELD_BITS[name])
            bits = (1 << _FIELD_BITS[name]) - 1 << shift + 16 * clocks
            if taken & bits:
                raise wrong
            taken |= bits
        return dict(fields)

    def _command_clocks(self, clocks: int) -> int:
        if integer("latch_clocks", clocks, 1, self._longest) == self._marks[0]:
            raise refuse("latch_clocks", clocks, "other than the width that latches data")
        return clocks

    def _commands(self) -> "Any":
        return [(value, clocks, False) for clocks, value in self._written.items()] + [(0, self._marks[0], False)]

    def write_register(self, value: int, latch_clocks: int) -> None:
        """Shift `value` into every chip, with LATCH high during the last `latch_clocks` clocks."""
        self._check_live()
        integer("value", value, 0, 0xFFFF)
        self._written[self._command_clocks(latch_clocks)] = value
        self._port.send([(value, latch_clocks, False)])

    def _with_field(self, name: str, value: int) -> "tuple[int, int]":
        if name not in self._map:
            raise refuse(name, value, "placed first by register_map={%r: (latch_clocks, lowest_bit)}" % name)
        clocks, shift = self._map[name]
        most = (1 << _FIELD_BITS[name]) - 1
        return self._written.get(clocks, 0) & ~(most << shift) | integer(name, value, 0, most) << shift, clocks

    def _field(self, name: str) -> int:
        clocks, shift = self._map.get(name, (0, 0))
        return self._written.get(clocks, 0) >> shift & (1 << _FIELD_BITS[name]) - 1

    @property
    def registers(self) -> "dict[int, int]":
        """The values written so far, by their clocks under LATCH."""
        return dict(self._written)

    @property
    def gain(self) -> int:
        """GCC, 0 to 63. It is 0 at power-up."""
        return self._field("gain")

    @gain.setter
    def gain(self, value: int) -> None:
        self.write_register(*self._with_field("gain", value))

    @property
    def knee(self) -> int:
        """The two bits that choose among 0.2, 0.3, 0.4 and 0.5 V."""
        return self._field("knee")

    @knee.setter
    def knee(self, value: int) -> None:
        self.write_register(*self._with_field("knee", value))

    @property
    def current_ma(self) -> "float | None":
        """The current of a lit LED, or None without `rext_ohm`."""
        return self._rext_ohm and 228 * (17 + self.gain) / self._rext_ohm

    def _led_ma(self) -> "float | None":
        return self.current_ma
