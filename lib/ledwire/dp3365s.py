"""DP3365S and its siblings: 16-channel S-PWM current sinks, which store a frame and make the greys themselves."""

from micropython import const

from ledwire.core.check import flag, number
from ledwire.core.panel import Panel
from ledwire.core.resend import Resend

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_GAIN = const(0x08)  # (bits 5:0 + 1) x (bits 7:6 + 1) / 128, as on the DP3264S and DP3265S
_MODES = const(0x0C)
_OPEN_REMOVAL = const(0x02)


class DP3365S(Panel):
    _CHANNELS = 16
    _DEPTH = 13
    _MAX_DEPTH = 16
    _CLOCK_HZ = 8_000_000
    _MAX_CLOCK_HZ = 25_000_000
    _PHASE_NS = 20
    _ROW_NS = 600
    _LONGEST_LINE = 1024
    _SDR = True

    def _make_port(self, spec: "Any", options: "dict[str, Any]") -> "Any":
        from ledwire.core.spwm_options import agree_with, take_spwm_options
        from ledwire.port.choose import spwm_port

        self._rext_ohm = options.pop("rext_ohm", None)
        if self._rext_ohm is not None:
            number("rext_ohm", self._rext_ohm, 100, 100_000)
        self._table = take_spwm_options(self, spec, options)
        port = spwm_port(spec)
        agree_with(self._table, spec, port)
        self.frame_hz = port.frame_hz
        return Resend(port, self.width * self.height)

    def _commands(self) -> "Any":
        # Register 0x11 goes first, as in the table that is known to work.
        order = sorted(self._table, key=lambda register: (register != 0x11, register))
        return [(register,) + self._table[register] for register in order]

    @staticmethod
    def _encode(name: str, value: "Any", before: "Any") -> "Any":
        """A register's values, by colour, with the setting `name` in them."""
        if name == "open_removal":
            return tuple(bits & ~_OPEN_REMOVAL | flag(name, value) * _OPEN_REMOVAL for bits in before)
        steps = int(number(name, value, 0.125, 2) * 128 + 0.5)
        coarse = steps - 1 >> 6
        return (coarse << 6 | (steps + coarse // 2) // (coarse + 1) - 1,) * 3

    def _set(self, name: str, register: int, value: "Any") -> None:
        self._check_live()
        self._table[register] = self._encode(name, value, self._table[register])
        self._port.send([(register,) + self._table[register]])

    @property
    def registers(self) -> "dict[int, Any]":
        """What each register holds, as (red, green, blue)."""
        return dict(self._table)

    @property
    def gain(self) -> float:
        """The current gain, from 0.125 to 2; of the strongest colour, if they differ."""
        return max(((bits & 63) + 1) * ((bits >> 6) + 1) for bits in self._table[_GAIN]) / 128

    @gain.setter
    def gain(self, value: float) -> None:
        self._set("gain", _GAIN, value)

    @property
    def open_removal(self) -> bool:
        return bool(self._table[_MODES][0] & _OPEN_REMOVAL)

    @open_removal.setter
    def open_removal(self, value: bool) -> None:
        self._set("open_removal", _MODES, value)

    @property
    def current_ma(self) -> "float | None":
        """The current of a lit LED, or None without `rext_ohm`."""
        return self._rext_ohm and 18_000 * self.gain / self._rext_ohm

    def _led_ma(self) -> "float | None":
        return self.current_ma or 20 * self.gain


class DP3364S(DP3365S):
    _MAX_DEPTH = 14
    _LONGEST_LINE = 128


class DP3265S(DP3364S):
    _SDR = False  # it has no such command


class DP3264S(DP3265S):
    pass
