"""A DP3246B's registers. The number of clocks under a LAT pulse selects a command."""

from micropython import const

from ledwire.check import number, refuse, resistor
from ledwire.control.panel import RegisterControl

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.hints import Marks, ScanCommand

# These are the clocks under LAT for each command.
_DATA_LATCH = const(3)
_LAST_OF_ROW = const(4)
_LAST_OF_FRAME = const(5)
_WR_REG1 = const(11)
_WR_REG2 = const(12)
# These are fields of REG2.
_KNEE = const(0x0700)
_OPEN_EN = const(0x80)
_OPEN_DET = const(0x40)
_DOUBLE_EDGE = const(0x01)
# The datasheet makes the current linear in the gain; a controller maker's library has bit 7 double the other seven.
# They agree up to 127 and at 255. From 192 on both rise, and the datasheet's is the higher.
_LEAST_GAIN = const(31)  # the lowest gain that the maker's library uses
_LOW_RANGE_END = const(127)
_HIGH_RANGE = const(192)
_FULL_MV = const(17_600)  # at the highest gain, the current in mA is this divided by Rext
_FULL_MV_AT_WORST = const(18_600)  # the datasheet gives this figure too, so `max_ma` assumes it
_MOST_MA = const(35)


class DP3246BControl(RegisterControl):
    # Each has its register, its lowest bit and its highest value. For a flag, the last is the value that sets the bit.
    _FIELDS = {
        "gain": (1, 0, 255), "oe_widening": (1, 9, 15), "blanking_level": (2, 11, 31), "knee": (2, 8, 7),
        "open_removal": (2, 7, True), "power_save": (2, 5, False), "deghost": (2, 4, True),
    }  # fmt: skip
    SETTINGS = tuple(_FIELDS) + ("current_ma", "rext_ohm")

    def load_settings(self, settings: "dict[str, Any]") -> None:
        self._rext_ohm = resistor(settings.pop("rext_ohm", None))
        # By default the gain, the blanking level and the knee are at their highest.
        self._table = {1: (0x00FF,), 2: (0xFF00 | _DOUBLE_EDGE * self.facts["double_edge"],)}
        gain, current_ma = settings.pop("gain", None), settings.pop("current_ma", None)
        if current_ma is not None and gain is not None:
            raise refuse("gain", gain, "left out when current_ma is given")
        if gain is not None:
            self._set("gain", gain)
        elif current_ma is not None or (self.read("current_ma") or 0) > _MOST_MA:
            self._set("current_ma", _MOST_MA if current_ma is None else current_ma)
        for name in settings:
            self._set(name, settings[name])
        self._prepare_close()

    def read(self, name: str) -> "Any":
        if name == "current_ma":
            return self._rext_ohm and (self.read("gain") + 1) / 256 * _FULL_MV / self._rext_ohm
        return super().read(name)

    def _set(self, name: str, value: "Any") -> int:
        if name == "current_ma":
            if not self._rext_ohm:
                raise refuse("rext_ohm", None, "given, in ohms, to use current_ma")
            full_ma = _FULL_MV / self._rext_ohm
            code = int(number(name, value, full_ma / 256, min(full_ma, _MOST_MA)) / full_ma * 256 + 0.001) - 1
            name, value = "gain", code if code >= _HIGH_RANGE else min(code, _LOW_RANGE_END)
        register = super()._set(name, value)
        if name == "gain" and self._rext_ohm and (value + 1) * _FULL_MV > 256 * _MOST_MA * self._rext_ohm:
            allowed = "lower, or set by current_ma: with rext_ohm=%s it passes the chip's maximum of %d mA"
            raise refuse(name, value, allowed % (self._rext_ohm, _MOST_MA))
        return register

    def marks(self) -> "Marks":
        return self._marks(self.read("open_removal"))

    def _marks(self, open_removal: bool) -> "Marks":
        """Return the clocks under LAT for a line, a row's last line and a frame's last line.

        They differ only for open-LED removal, which needs to be told where rows and frames end.
        """
        if open_removal and self.facts["scan"] > 32:
            raise refuse("scan", self.facts["scan"], "at most 32 for open-LED removal")
        return (_DATA_LATCH, _LAST_OF_ROW, _LAST_OF_FRAME) if open_removal else (_DATA_LATCH, _DATA_LATCH, _DATA_LATCH)

    def commands(self) -> "list[ScanCommand]":
        blank, second = (0, _DATA_LATCH, False), self._table[2][0]
        commands = [blank] + self.gain_commands() + [(second, _WR_REG2, False), blank]
        # The chip powers up single-edge, so the change to double-edge must be sent that way.
        return [(second, _WR_REG2, True)] + commands if second & _DOUBLE_EDGE else commands

    def _send_register(self, register: int) -> None:
        marks = self.marks()
        if self.read("open_removal"):
            self.port.mark(marks)  # the chip must already get row marks when it starts to look for them
        self.send(self.gain_commands() + [(self._table[2][0], _WR_REG2, False)])
        self.port.mark(marks)
        self._prepare_close()

    def gain_share(self) -> float:
        """Return the fraction of the user's gain to program at the present brightness.

        The gain falls by halves, so that a fade writes the register three times at most. A gain from 128 to 254 is
        never lowered, because the two formulas above disagree on its current.
        """
        steps = full = self.read("gain") + 1
        if full <= _LOW_RANGE_END + 1 or full == 256:
            while steps >> 1 > _LEAST_GAIN and 0 < self.panel._brightness * full <= steps >> 1:
                steps >>= 1
        return steps / full

    def gain_commands(self) -> "list[ScanCommand]":
        return [(self.registers()[1], _WR_REG1, False)]

    def current(self) -> "tuple[float | None, float]":
        return self._rext_ohm and self.read("current_ma") * _FULL_MV_AT_WORST / _FULL_MV, self.read("gain") + 1

    def _prepare_close(self) -> None:
        """Have the chips set back to single-edge when the panel closes, as the next driver expects that."""
        if self._table[2][0] & _DOUBLE_EDGE:
            port, commands = self.port, [(self._table[2][0] & ~_DOUBLE_EDGE, _WR_REG2, False)]
            self.panel._before_close = lambda: port.send(commands, last=True)

    def registers(self) -> "dict[int, int]":
        return {
            1: self._table[1][0] & 0xFF00 | round((self.read("gain") + 1) * self.gain_share()) - 1,
            2: self._table[2][0],
        }

    def detect_open_leds(self) -> None:
        first, second = self.registers()[1], self._table[2][0]
        # The datasheet's steps: detect at the lowest knee and half the gain, and then restore both.
        before = [
            (second, _WR_REG2, False),
            (second & ~_KNEE | _OPEN_EN | _OPEN_DET, _WR_REG2, False),
            (first & 0xFE00 | (first & 0xFF) >> 1, _WR_REG1, False),
        ]
        self.port.probe(self._marks(True), before, [(second | _OPEN_EN, _WR_REG2, False), (first, _WR_REG1, False)])
        self._set("open_removal", True)
        self._prepare_close()
