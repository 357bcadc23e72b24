"""DP3246B: a 16-channel double-latch current sink. The number of clocks under a LAT pulse selects a command."""

from micropython import const

from ledwire.check import number, refuse, resistor
from ledwire.display import locked
from ledwire.display.registers import RegisterPanel, setting

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.hints import Marks, ScanCommand

# Commands.
_DATA_LATCH = const(3)
_LAST_OF_ROW = const(4)
_LAST_OF_FRAME = const(5)
_WR_REG1 = const(11)
_WR_REG2 = const(12)
# Bits of REG2.
_KNEE = const(0x0700)
_OPEN_EN = const(0x80)
_OPEN_DET = const(0x40)
_DOUBLE_EDGE = const(0x01)
# The datasheet makes the current linear in the gain; a controller maker's library has bit 7 double the other seven.
# They agree up to 127 and at 255. From 192 on both rise, and the datasheet's is the higher.
_LEAST_GAIN = const(31)  # that the library uses
_LOW_RANGE_END = const(127)
_HIGH_RANGE = const(192)
_FULL_MV = const(17_600)  # the current times Rext, at the highest gain
_FULL_MV_AT_WORST = const(18_600)  # the datasheet also gives this figure
_MOST_MA = const(35)


class DP3246B(RegisterPanel):
    """A panel of DP3246B chips. Each field of its two registers is both an option and an attribute."""

    _CHIP = "latched.DP3246B"
    _FIELDS = {
        "gain": (1, 0, 255), "oe_widening": (1, 9, 15), "blanking_level": (2, 11, 31), "knee": (2, 8, 7),
        "open_removal": (2, 7, True), "power_save": (2, 5, False), "deghost": (2, 4, True),
    }  # fmt: skip
    _SETTINGS = tuple(_FIELDS) + ("current_ma", "rext_ohm")

    gain: int = setting("gain")
    current_ma: "float | None" = setting("current_ma")
    oe_widening: int = setting("oe_widening")
    blanking_level: int = setting("blanking_level")
    knee: int = setting("knee")
    open_removal: bool = setting("open_removal")
    power_save: bool = setting("power_save")
    deghost: bool = setting("deghost")

    def _apply_settings(self, settings: "dict[str, Any]") -> None:
        self._rext_ohm, plan = resistor(settings.pop("rext_ohm", None)), self._port.plan
        # By default the gain, the blanking level and the knee are at their highest.
        self._table = {1: (0x00FF,), 2: (0xFF00 | _DOUBLE_EDGE * plan.chip["double_edge"],)}
        gain, current_ma = settings.pop("gain", None), settings.pop("current_ma", None)
        if current_ma is not None and gain is not None:
            raise refuse("gain", gain, "left out when current_ma is given")
        if gain is not None:
            self._set("gain", gain)
        elif current_ma is not None or (self.current_ma or 0) > _MOST_MA:
            self._set("current_ma", _MOST_MA if current_ma is None else current_ma)
        for name in settings:
            self._set(name, settings[name])
        plan.marks = self._marks(self.open_removal)

    def _read(self, name: str) -> "Any":
        if name == "current_ma":
            return self._rext_ohm and (self.gain + 1) / 256 * _FULL_MV / self._rext_ohm
        return super()._read(name)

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

    def _marks(self, open_removal: bool) -> "Marks":
        """Open-LED removal needs to be told where rows and frames end."""
        if open_removal and self._port.plan.scan > 32:
            raise refuse("scan", self._port.plan.scan, "at most 32 for open-LED removal")
        return (_DATA_LATCH, _LAST_OF_ROW, _LAST_OF_FRAME) if open_removal else (_DATA_LATCH, _DATA_LATCH, _DATA_LATCH)

    def _commands(self) -> "list[ScanCommand]":
        blank, second = (0, _DATA_LATCH, False), self._table[2][0]
        commands = [blank] + self._gain_commands() + [(second, _WR_REG2, False), blank]
        # The chip powers up single-edge, so the change to double-edge must be sent that way.
        return [(second, _WR_REG2, True)] + commands if second & _DOUBLE_EDGE else commands

    def _send_register(self, register: int) -> None:
        marks = self._marks(self.open_removal)
        if self.open_removal:
            self._port.mark(marks)  # they must be there before the chip looks for them
        self._send(self._gain_commands() + [(self._table[2][0], _WR_REG2, False)])
        self._port.mark(marks)

    def _gain_share(self) -> float:
        """The gain falls by halves, so that a fade writes the register three times at most."""
        steps = full = self.gain + 1
        if full <= _LOW_RANGE_END + 1 or full == 256:
            while steps >> 1 > _LEAST_GAIN and 0 < self._brightness * full <= steps >> 1:
                steps >>= 1
        return steps / full

    def _gain_commands(self) -> "list[ScanCommand]":
        return [(self.registers[1], _WR_REG1, False)]

    def _current(self) -> "tuple[float | None, float]":
        return self._rext_ohm and self._read("current_ma") * _FULL_MV_AT_WORST / _FULL_MV, self.gain + 1

    def _stop(self) -> None:
        try:
            if self._table[2][0] & _DOUBLE_EDGE and self._port and self._port.running:
                # The next driver expects single-edge chips.
                self._port.send([(self._table[2][0] & ~_DOUBLE_EDGE, _WR_REG2, False)], last=True)
        finally:
            super()._stop()

    @property
    def registers(self) -> "dict[int, int]":
        """What REG1 and REG2 hold, by their numbers."""
        return {1: self._table[1][0] & 0xFF00 | round((self.gain + 1) * self._gain_share()) - 1, 2: self._table[2][0]}

    @locked
    def detect_open_leds(self) -> None:
        """Let the chips find their open LEDs, and turn `open_removal` on. The panel is dark for about 40 ms."""
        self._check_live()
        first, second = self.registers[1], self._table[2][0]
        # The datasheet's steps: detect at the lowest knee and half the gain, and then restore both.
        before = [
            (second, _WR_REG2, False),
            (second & ~_KNEE | _OPEN_EN | _OPEN_DET, _WR_REG2, False),
            (first & 0xFE00 | (first & 0xFF) >> 1, _WR_REG1, False),
        ]
        self._port.probe(self._marks(True), before, [(second | _OPEN_EN, _WR_REG2, False), (first, _WR_REG1, False)])
        self._set("open_removal", True)
