"""A panel's brightness, and the registers of chips that have any."""

from micropython import const

from ledwire.check import flag, integer, number
from ledwire.kernel.dimming import FULL

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.hints import Field, Marks, Table


class PanelControl:
    """Changes a panel's settings.

    The constructor drops its control to save RAM. The panel makes another when it needs one, which finds the same
    state. A chip with a current gain is dimmed by its gain first, which loses no greys: see `gain_share`.
    """

    SETTINGS: "Sequence[str]" = ()  # the options that `load_settings` takes

    def __init__(self, panel: "Any") -> None:
        self.panel, self.facts = panel, panel._facts
        self.load_settings(dict(panel._settings))
        self.programmed_share = self.gain_share()  # the fraction of the user's gain now programmed; 0 if unknown

    @property
    def port(self) -> "Any":
        """The object that changes the brightness and sends commands. port/contract.pyi describes it."""
        return self.panel._port.controls()

    def load_settings(self, settings: "dict[str, Any]") -> None:
        """Check and keep the constructor's settings."""

    def marks(self) -> "Marks":
        """Return the *marks*: the clocks under LAT that latch a line, a row's last line and a frame's last line."""
        return (self.facts.get("data_latch", 0),) * 3

    def commands(self) -> "Sequence[Any]":
        """Return the commands that set the chips up. For a bit-plane panel they end with a blank line."""
        return [(value, clocks, False) for value, clocks in self.panel._REGISTERS + ((0, self.marks()[0]),)]

    def current(self) -> "tuple[float | None, float]":
        """Return a lit LED's mA, or None if that is unknown, and a number above 0 that is proportional to it."""
        return None, 1

    def gain_share(self) -> float:
        """Return the lowest fraction of the user's gain that the chips can be set to and still reach the brightness."""
        return 1

    def gain_commands(self) -> "Sequence[Any]":
        return self.commands()

    def write(self, name: str, value: object) -> None:
        """Change a setting. Here that is always the brightness."""
        self.panel._brightness = number(name, value, 0, 1)
        self.send(() if self.gain_share() == self.programmed_share else self.gain_commands())

    def send(self, commands: "Sequence[Any]") -> None:
        """Send commands, which may change the chips' current. Then set the pulse lengths that give the brightness."""
        panel, share = self.panel, self.gain_share()
        scale = 0 if panel._asleep else int(panel._brightness / share * FULL)
        if commands:
            self.programmed_share = 0  # if the write is interrupted, the gain stays marked as unknown
            # Dim first, so that the panel is never brighter during the change than before or after it.
            if scale < panel._scale:
                self._dim(scale)
            if panel._limiter:
                panel._limiter.send(commands, self.current(), share, panel._scale)
            else:
                self.port.send(commands)
            self.programmed_share = share
        self._dim(scale)

    def _dim(self, scale: int) -> None:
        """Scale the pulse lengths to `scale` / FULL. If this is interrupted, the next `show` completes it."""
        panel = self.panel
        dimmer = panel._limiter or self.port
        panel._show, panel._scale = dimmer.show, scale
        dimmer.dim(scale)
        panel._show = (panel._limiter or panel._port).show


class RegisterControl(PanelControl):
    """The control of a chip whose settings are fields of its registers.

    A subclass lists them in `_FIELDS`, keeps the registers' values in `_table`, and has `_send_register(register)`.
    """

    # Each field is (register, lowest bit, highest value). A highest value of True marks a switch, and False marks a
    # switch whose bit means "off".
    _FIELDS: "dict[str, Field]"
    _table: "Table"  # the registers' values at full brightness

    if TYPE_CHECKING:

        def _send_register(self, register: int) -> None: ...

    def _put(self, register: int, mask: int, bits: int) -> int:
        self._table[register] = tuple([value & ~mask | bits for value in self._table[register]])
        return register

    def read(self, name: str) -> "Any":
        """Return a field's value. If it differs by colour, return the highest."""
        register, shift, most = self._FIELDS[name]
        bits = max([value >> shift & (most or 1) for value in self._table[register]])
        return bits == most if type(most) is bool else bits

    def _set(self, name: str, value: "Any") -> int:
        """Check a setting and put it into the table. Return its register."""
        register, shift, most = self._FIELDS[name]
        bits = flag(name, value) == most if type(most) is bool else integer(name, value, 0, most)
        return self._put(register, (most or 1) << shift, bits << shift)

    def write(self, name: str, value: object) -> None:
        """Change a setting and send it to the chips. If it is refused or cannot be sent, the old value stays."""
        if name == "brightness":
            return super().write(name, value)
        before = dict(self._table)
        try:
            self._send_register(self._set(name, value))
        except Exception:
            self._table = before
            raise
