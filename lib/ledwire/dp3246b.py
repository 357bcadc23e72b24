"""DP3246B: a 16-channel double-latch current sink. The clocks under a LAT pulse select its command."""

from micropython import const

from ledwire.core.check import flag, integer, number, refuse
from ledwire.core.scan_panel import ScanPanel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_DATA_LATCH = const(3)
_WR_REG1 = const(11)
_WR_REG2 = const(12)

# Both registers are held as one tuple: (REG1, REG2). Bits of REG2:
_KNEE = const(0x0700)
_OPEN_EN = const(0x80)
_OPEN_DET = const(0x40)
_DOUBLE_EDGE = const(0x01)

# name: (register, lowest bit, highest value); True marks a switch, False one whose bit means "off"
_FIELDS = {
    "gain": (0, 0, 255),
    "oe_widening": (0, 9, 15),
    "blanking_level": (1, 11, 31),
    "knee": (1, 8, 7),
    "open_removal": (1, 7, True),
    "power_save": (1, 5, False),
    "deghost": (1, 4, True),
}


def _with_field(registers: "Any", name: str, value: "Any") -> "list[int]":
    register, shift, most = _FIELDS[name]
    if type(most) is bool:
        value, most = flag(name, value) == most, 1
    else:
        integer(name, value, 0, most)
    registers = list(registers)
    registers[register] = registers[register] & ~(most << shift) | value << shift
    return registers


def _field_property(name: str) -> "Any":
    register, shift, most = _FIELDS[name]

    def read(self: "DP3246B") -> int:
        bits = self._registers[register] >> shift
        return bits & 1 == most if type(most) is bool else bits & most

    return property(read, lambda self, value: self._write(_with_field(self._registers, name, value)))


class DP3246B(ScanPanel):
    gain = _field_property("gain")
    oe_widening = _field_property("oe_widening")
    blanking_level = _field_property("blanking_level")
    knee = _field_property("knee")
    open_removal = _field_property("open_removal")
    power_save = _field_property("power_save")
    deghost = _field_property("deghost")

    def _take_options(self, spec: "Any", options: "dict[str, Any]") -> None:
        spec.second_latch = flag("second_latch", options.pop("second_latch", False))
        spec.double_edge = flag("double_edge", options.pop("double_edge", False))
        self._scan = spec.geometry.scan
        self._rext_ohm = options.pop("rext_ohm", None)
        if self._rext_ohm is not None:
            number("rext_ohm", self._rext_ohm, 100, 100_000)
        if "current_ma" in options:
            if "gain" in options:
                raise refuse("gain", options["gain"], "left out when current_ma is given")
            options["gain"] = self._gain_for(options.pop("current_ma"))
        registers = [0x00FF, 0xFF00 | spec.double_edge * _DOUBLE_EDGE]  # as at power-up
        for name in _FIELDS:
            if name in options:
                registers = _with_field(registers, name, options.pop(name))
        self._marks = self._marks_for(registers)
        self._registers = registers

    def _marks_for(self, registers: "list[int]") -> "tuple[int, int, int]":
        if not registers[1] & _OPEN_EN:
            return (3, 3, 3)
        if self._scan > 32:
            raise refuse("scan", self._scan, "at most 32 for open-LED removal")
        return (3, 4, 5)

    def _commands(self) -> "Any":
        first, second = self._registers
        blank = (0, _DATA_LATCH, False)
        commands = [blank, (first, _WR_REG1, False), (second, _WR_REG2, False), blank]
        # The chip powers up single-edge, so the change to double-edge must be sent that way.
        return [(second, _WR_REG2, True)] + commands if second & _DOUBLE_EDGE else commands

    def _stop(self) -> None:
        try:
            if self._registers[1] & _DOUBLE_EDGE and self._port.running:  # leave the chips as the next driver expects
                self._port.send([(self._registers[1] & ~_DOUBLE_EDGE, _WR_REG2, False)], last=True)
        finally:
            self._port.close()

    def _write(self, registers: "list[int]") -> None:
        self._check_live()
        marks = self._marks_for(registers)
        if marks[1] > _DATA_LATCH:
            self._port.mark(marks)  # the marks must be there before the chip looks for them
        self._registers = registers
        self._port.send([(registers[0], _WR_REG1, False), (registers[1], _WR_REG2, False)])
        self._port.mark(marks)

    @property
    def registers(self) -> "dict[int, int]":
        """What REG1 and REG2 hold."""
        return {1: self._registers[0], 2: self._registers[1]}

    @property
    def current_ma(self) -> "float | None":
        """The current of a lit LED, or None without `rext_ohm`."""
        return self._rext_ohm and (self.gain + 1) / 256 * 17_600 / self._rext_ohm

    @current_ma.setter
    def current_ma(self, value: float) -> None:
        self.gain = self._gain_for(value)

    def _gain_for(self, current_ma: float) -> int:
        if not self._rext_ohm:
            raise refuse("rext_ohm", None, "given, in ohms, to use current_ma")
        most = 17_600 / self._rext_ohm
        number("current_ma", current_ma, most / 256, min(most, 35))
        return int(current_ma / most * 256 + 0.001) - 1

    def _led_ma(self) -> "float | None":
        # The datasheet gives both 17.6 and 18.6 V / Rext. A budget takes the higher.
        return self._rext_ohm and (self.gain + 1) / 256 * 18_600 / self._rext_ohm

    def detect_open_leds(self) -> None:
        """Let the chips find their open LEDs, and turn `open_removal` on. The panel is dark for about 20 ms."""
        self._check_live()
        first, second = self._registers
        registers = [first, second | _OPEN_EN]
        marks = self._marks_for(registers)
        before = [
            (second, _WR_REG2, False),
            (second & ~_KNEE | _OPEN_EN | _OPEN_DET, _WR_REG2, False),
            (first & 0xFE00 | (first & 0xFF) >> 1, _WR_REG1, False),
        ]
        self._port.mark(marks)
        self._registers = registers
        # 32 pulses, row after row, each after more than 400 us with OE high and the clock running.
        self._port.probe(before, 32, 440, [(registers[1], _WR_REG2, False), (first, _WR_REG1, False)])
