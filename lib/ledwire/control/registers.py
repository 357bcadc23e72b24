"""Chips with registers, whose fields can change while the panel runs."""

from micropython import const

from ledwire.check import flag, integer
from ledwire.control.panel import PanelControl

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.hints import Field, Table


class RegisterControl(PanelControl):
    """A subclass fills `_table`, and has `_send_register(register)`. `read` and `_set` may add other settings."""

    _FIELDS: "dict[str, Field]"  # a highest value of True marks a switch, and False one whose bit means "off"
    _table: "Table"  # at full brightness

    if TYPE_CHECKING:

        def _send_register(self, register: int) -> None: ...

    def _put(self, register: int, mask: int, bits: int) -> int:
        self._table[register] = tuple([value & ~mask | bits for value in self._table[register]])
        return register

    def read(self, name: str) -> "Any":
        """Return the highest of the colours' values."""
        register, shift, most = self._FIELDS[name]
        bits = max([value >> shift & (most or 1) for value in self._table[register]])
        return bits == most if type(most) is bool else bits

    def _set(self, name: str, value: "Any") -> int:
        """Check a setting and put it into the table. Return its register."""
        register, shift, most = self._FIELDS[name]
        bits = flag(name, value) == most if type(most) is bool else integer(name, value, 0, most)
        return self._put(register, (most or 1) << shift, bits << shift)

    def write(self, name: str, value: object) -> None:
        """A setting that is refused, or cannot be sent, is not kept."""
        if name == "brightness":
            return super().write(name, value)
        before = dict(self._table)
        try:
            self._send_register(self._set(name, value))
        except Exception:
            self._table = before
            raise
