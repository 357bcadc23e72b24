"""DP3365S and its siblings: 16-channel S-PWM current sinks, which store a frame and make the greys themselves.

Their register table and options are in core/spwm_options.py, and their commands in core/spwm.py.
"""

from micropython import const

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

    if TYPE_CHECKING:  # `plan_spwm` fills these in
        frame_hz: float
        _rext_ohm: float | None
        _table: dict[int, Any]

    def _make_port(self, spec: "Any", options: "dict[str, Any]") -> "Any":
        from ledwire.core.spwm_options import plan_spwm

        return Resend(plan_spwm(self, spec, options), self.width * self.height)

    def _commands(self) -> "Any":
        # Register 0x11 goes first, as in the table that is known to work.
        order = [0x11] + [register for register in sorted(self._table) if register != 0x11]
        return [(register,) + self._table[register] for register in order]

    def _set(self, name: str, value: "Any") -> None:
        from ledwire.core.spwm_options import apply_setting

        self._check_live()
        register = apply_setting(self._table, name, value)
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
        self._set("gain", value)

    @property
    def open_removal(self) -> bool:
        return bool(self._table[_MODES][0] & _OPEN_REMOVAL)

    @open_removal.setter
    def open_removal(self, value: bool) -> None:
        self._set("open_removal", value)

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


DP3264S = DP3265S
