"""DP3365S and its siblings: 16-channel S-PWM current sinks, which store a frame and make the greys themselves.

This file has the registers that can change while a panel runs. plan/dp3365s.py has the commands and the rest.
"""

from micropython import const

from ledwire.check import integer, number, refuse, resistor
from ledwire.display.registers import setting
from ledwire.display.spwm import SpwmPanel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_CURRENT = const(0x08)  # the gain: (bits 5:0 + 1) x (bits 7:6 + 1) / 128, or without a resistor bits 7:0 / 128
_KNEE = const(0x0B)
_MODES = const(0x0C)
_REFERENCE = const(0x0F)  # 6:0 sets the current without a resistor


class DP3365S(SpwmPanel):
    """A panel of DP3365S chips. The settings below are both options and attributes."""

    _CHIP = "dp3365s.DP3365S"
    _FIELDS = {
        "knee": (_KNEE, 5, 7), "deghost": (0x0A, 4, True), "blanking_level": (_KNEE, 0, 31),
        "power_save": (_MODES, 4, 3), "open_removal": (_MODES, 1, True),
    }  # fmt: skip
    _SETTINGS = tuple(_FIELDS) + ("gain", "current_ma", "rext_ohm")
    _GAIN = _CURRENT
    _GAIN_CODES = (range(0x19, 0x40), range(0x60, 0x80), range(0xAB, 0xC0), range(0xF0, 0x100))  # the vendor's
    _KNEE_MA: "Sequence[int]" = (18, 21, 25, 25, 25)  # the most that each knee regulates
    _NEUTRAL_REFERENCE = 32

    current_ma: "float | None" = setting("current_ma")
    deghost: bool = setting("deghost")
    blanking_level: int = setting("blanking_level")
    knee: int = setting("knee")
    open_removal: bool = setting("open_removal")
    power_save: int = setting("power_save")

    def _settle(self, settings: "dict[str, Any]") -> None:
        """Where the knee cannot regulate the current, the table's gain or knee gives way. The user's is refused."""
        self._rext_ohm, given = resistor(settings.pop("rext_ohm", None)), self._facts["given"]
        if self._facts["no_resistor"] and self._rext_ohm:
            raise refuse("rext_ohm", self._rext_ohm, "left out with no_resistor")
        if "current_ma" in settings and "gain" in settings:
            raise refuse("gain", settings["gain"], "left out when current_ma is given")
        name, asked = "registers[0x08]", self._table[_CURRENT] if _CURRENT in given else None
        for each in self._SETTINGS:  # the current comes last, as it can depend on the knee
            if each in settings:
                self._put_setting(each, settings[each])
                if each not in self._FIELDS:
                    name, asked = each, settings[each]
        if asked is None:
            if (self.current_ma or 0) > self._knee_ma():
                self._put_setting("current_ma", self._knee_ma())
        # Without a resistor, a higher knee raises the current of a given gain.
        elif "knee" not in settings and _KNEE not in given and (name == "current_ma" or not self._facts["no_resistor"]):
            while self._knee_ma() < min(self.current_ma or 0, self._KNEE_MA[-1]):
                self._put_setting("knee", self.knee + 1)
                if name == "current_ma":
                    self._put_setting(name, asked)
        self._check_current(name, asked)

    def _gain_of(self, value: int) -> float:
        return (value if self._facts["no_resistor"] else ((value & 63) + 1) * ((value >> 6) + 1)) / 128

    def _user_codes(self) -> "Sequence[range]":
        """The datasheet's gains begin lower than the vendor's."""
        return (range(0x10, 0x100),) if self._facts["no_resistor"] else (range(0x0F, 0x19),) + self._GAIN_CODES

    def _knees(self) -> "list[int]":
        return [value >> 5 & self._FIELDS["knee"][2] for value in self._table[_KNEE]]

    def _knee_ma(self) -> int:
        return self._KNEE_MA[min(self._knees() + [len(self._KNEE_MA) - 1])]

    def _ma(self, codes: "Sequence[int]") -> "Any":
        """Return the current of the strongest colour at these gains, or None if it depends on an unknown resistor."""
        if not self._facts["no_resistor"]:
            return self._rext_ohm and 18_000 * max(map(self._gain_of, codes)) / self._rext_ohm
        return max(
            (700 + 4 * ((reference & 127) - self._NEUTRAL_REFERENCE)) * code * (2 + knee) / 20_000
            for code, reference, knee in zip(codes, self._table[_REFERENCE], self._knees())
        )

    def _check_current(self, name: str, value: object) -> None:
        if (self.current_ma or 0) > self._knee_ma():
            allowed = "within the knee's range: it gives %.1f mA, and the maximum is %d at knee=%d"
            raise refuse(name, value, allowed % (self.current_ma, self._knee_ma(), min(self._knees())))

    def _read(self, name: str) -> "Any":
        return self._ma(self._table[_CURRENT]) if name == "current_ma" else super()._read(name)

    def _put_setting(self, name: str, value: "Any") -> int:
        if name == "knee":
            integer(name, value, 0, len(self._KNEE_MA) - 1)
        if name != "current_ma":
            return super()._set(name, value)
        codes = [code for each in self._user_codes() for code in each]
        least, most = self._ma(codes[:1] * 3), self._ma(codes[-1:] * 3)
        if not least:
            raise refuse("rext_ohm", None, "given, in ohms, to use current_ma; or no_resistor=True")
        number(name, value, least, min(most, self._KNEE_MA[-1]))
        return self._put(_CURRENT, 0xFF, max(code for code in codes if self._ma((code,) * 3) <= value))

    def _set(self, name: str, value: object) -> int:
        register = self._put_setting(name, value)
        self._check_current(name, value)
        return register


class DP3364S(DP3365S):
    """A panel of DP3364S chips."""

    _CHIP = "dp3365s.DP3364S"
    _FIELDS = dict(DP3365S._FIELDS, knee=(_KNEE, 5, 1))
    _KNEE_MA: "Sequence[int]" = (18, 25)
    _NEUTRAL_REFERENCE = 16


class DP3265S(DP3365S):
    """A panel of DP3265S chips. No datasheet was found, so its limits are those of the vendor's software."""

    _CHIP = "dp3365s.DP3265S"
    _KNEE_MA = (18, 21, 25, 30, 36)


class DP3264S(DP3265S):
    """A panel of DP3264S chips."""

    _CHIP = "dp3365s.DP3264S"
