"""The registers of a DP3365S or a sibling that can change while a panel runs.

The *knee* is the setting for the voltage that an output needs to regulate its current. A higher one allows more mA.
"""

from micropython import const

from ledwire.check import integer, number, refuse, resistor
from ledwire.control.spwm import SpwmControl

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_KNEE = const(0x0B)
_MODES = const(0x0C)
_REFERENCE = const(0x0F)  # Bits 6:0 set the current when there is no resistor.


class DP3365SControl(SpwmControl):
    """Turns the settings into register values, and keeps the current within what the knee voltage can regulate."""

    SETTINGS = ("knee", "deghost", "blanking_level", "power_save", "open_removal", "gain", "current_ma", "rext_ohm")

    def _settle(self, settings: "dict[str, Any]") -> None:
        """Apply the constructor's settings.

        If the knee voltage cannot regulate the current, a default gain or knee is adjusted. One that the user gave is
        refused.
        """
        self._FIELDS = {
            "knee": (_KNEE, 5, self.panel._KNEE_MASK), "deghost": (0x0A, 4, True), "blanking_level": (_KNEE, 0, 31),
            "power_save": (_MODES, 4, 3), "open_removal": (_MODES, 1, True),
        }  # fmt: skip
        self._rext_ohm, given = resistor(settings.pop("rext_ohm", None)), self.facts["given"]
        if self.facts["no_resistor"] and self._rext_ohm:
            raise refuse("rext_ohm", self._rext_ohm, "left out with no_resistor")
        if "current_ma" in settings and "gain" in settings:
            raise refuse("gain", settings["gain"], "left out when current_ma is given")
        name, asked = "registers[0x08]", self._table[self._GAIN] if self._GAIN in given else None
        for each in self.SETTINGS:  # The current comes last, as it can depend on the knee.
            if each in settings:
                self._put_setting(each, settings[each])
                if each not in self._FIELDS:
                    name, asked = each, settings[each]
        if asked is None:
            if (self.current_ma() or 0) > self._knee_ma():
                self._put_setting("current_ma", self._knee_ma())
        # Without a resistor, a higher knee raises the current of a given gain.
        elif "knee" not in settings and _KNEE not in given and (name == "current_ma" or not self.facts["no_resistor"]):
            while self._knee_ma() < min(self.current_ma() or 0, self.panel._KNEE_MA[-1]):
                self._put_setting("knee", self.read("knee") + 1)
                if name == "current_ma":
                    self._put_setting(name, asked)
        self._check_current(name, asked)

    def _user_codes(self) -> "Sequence[range]":
        """Return the gain values that a user may choose. The datasheet's range begins lower than the vendor's."""
        return (range(0x10, 0x100),) if self.facts["no_resistor"] else (range(0x0F, 0x19),) + self._GAIN_CODES

    def _knees(self) -> "list[int]":
        return [value >> 5 & self._FIELDS["knee"][2] for value in self._table[_KNEE]]

    def _knee_ma(self) -> int:
        """Return the highest current that every colour's knee voltage can regulate."""
        return self.panel._KNEE_MA[min(self._knees() + [len(self.panel._KNEE_MA) - 1])]

    def _ma(self, codes: "Sequence[int]") -> "Any":
        """Return the mA of the strongest colour at these gain codes, or None if that depends on an unknown resistor."""
        if not self.facts["no_resistor"]:
            # The datasheet gives I = 18 V x gain / REXT.
            return self._rext_ohm and 18_000 * max(map(self._gain_of, codes)) / self._rext_ohm
        # The vendor gives I = (70 + 0.4 x (reference - neutral)) uA x code x (1 + knee / 2),
        # where `reference` and `knee` are the values of those two register fields for one colour.
        return max(
            (700 + 4 * ((reference & 127) - self.panel._NEUTRAL_REFERENCE)) * code * (2 + knee) / 20_000
            for code, reference, knee in zip(codes, self._table[_REFERENCE], self._knees())
        )

    def _check_current(self, name: str, value: object) -> None:
        if (self.current_ma() or 0) > self._knee_ma():
            allowed = "within the knee's range: it gives %.1f mA, and the maximum is %d at knee=%d"
            raise refuse(name, value, allowed % (self.current_ma(), self._knee_ma(), min(self._knees())))

    def current_ma(self) -> "Any":
        """Return the current of the strongest colour in mA, or None if the resistor is not known."""
        return self._ma(self._table[self._GAIN])

    def read(self, name: str) -> "Any":
        """Return the present value of a setting."""
        return self.current_ma() if name == "current_ma" else super().read(name)

    def _put_setting(self, name: str, value: "Any") -> int:
        """Put a setting into the table without checking the current against the knee, and return its register."""
        if name == "knee":
            integer(name, value, 0, len(self.panel._KNEE_MA) - 1)
        if name != "current_ma":
            return super()._set(name, value)
        codes = [code for each in self._user_codes() for code in each]
        least, most = self._ma(codes[:1] * 3), self._ma(codes[-1:] * 3)
        if not least:
            raise refuse("rext_ohm", None, "given, in ohms, to use current_ma; or no_resistor=True")
        number(name, value, least, min(most, self.panel._KNEE_MA[-1]))
        return self._put(self._GAIN, 0xFF, max(code for code in codes if self._ma((code,) * 3) <= value))

    def _set(self, name: str, value: object) -> int:
        register = self._put_setting(name, value)
        self._check_current(name, value)
        return register
