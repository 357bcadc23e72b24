"""The DP3246B's datasheet as code. The clocks under a LAT pulse select a command."""

from micropython import const

from ledwire.check import flag, integer, number, refuse, take_rext_ohm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True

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

# name: (0 for REG1 or 1 for REG2, lowest bit, highest value); True marks a switch, False one whose bit means "off"
_FIELDS = {
    "gain": (0, 0, 255),
    "oe_widening": (0, 9, 15),
    "blanking_level": (1, 11, 31),
    "knee": (1, 8, 7),
    "open_removal": (1, 7, True),
    "power_save": (1, 5, False),
    "deghost": (1, 4, True),
}


def take_dp3246b_options(panel: "Any", spec: "Any", options: "dict[str, Any]") -> None:
    spec.second_latch = flag("second_latch", options.pop("second_latch", False))
    spec.double_edge = flag("double_edge", options.pop("double_edge", False))
    panel._scan, panel._rext_ohm = spec.geometry.scan, take_rext_ohm(options)
    if "current_ma" in options and "gain" in options:
        raise refuse("gain", options["gain"], "left out when current_ma is given")
    registers = [0x00FF, 0xFF00 | spec.double_edge * _DOUBLE_EDGE]  # as at power-up
    for name in tuple(options):
        if name in _FIELDS or name == "current_ma":
            registers = _with_field(panel, registers, name, options.pop(name))
    panel._marks = _marks_for(panel, registers)
    _remember(panel, registers)


def _remember(panel: "Any", registers: "list[int]") -> None:
    panel._registers = registers
    # The next driver will expect single-edge chips.
    single_edge = registers[1] & ~_DOUBLE_EDGE
    panel._farewell = single_edge != registers[1] and [(single_edge, _WR_REG2, False)]


def _with_field(panel: "Any", registers: "list[int]", name: str, value: "Any") -> "list[int]":
    if name == "current_ma":
        if not panel._rext_ohm:
            raise refuse("rext_ohm", None, "given, in ohms, to use current_ma")
        full_ma = 17_600 / panel._rext_ohm
        name, value = "gain", int(number(name, value, full_ma / 256, min(full_ma, 35)) / full_ma * 256 + 0.001) - 1
    register, shift, most = _FIELDS[name]
    if type(most) is bool:
        value, most = flag(name, value) == most, 1
    else:
        integer(name, value, 0, most)
    registers = list(registers)
    registers[register] = registers[register] & ~(most << shift) | value << shift
    return registers


def _marks_for(panel: "Any", registers: "list[int]") -> "tuple[int, int, int]":
    if not registers[1] & _OPEN_EN:
        return (_DATA_LATCH, _DATA_LATCH, _DATA_LATCH)
    if panel._scan > 32:
        raise refuse("scan", panel._scan, "at most 32 for open-LED removal")
    return (_DATA_LATCH, _LAST_OF_ROW, _LAST_OF_FRAME)


def dp3246b_start_commands(panel: "Any") -> "Any":
    first, second = panel._registers
    blank = (0, _DATA_LATCH, False)
    commands = [blank, (first, _WR_REG1, False), (second, _WR_REG2, False), blank]
    # The chip powers up single-edge, so the change to double-edge must be sent that way.
    return [(second, _WR_REG2, True)] + commands if second & _DOUBLE_EDGE else commands


def read_field(panel: "Any", name: str) -> "Any":
    if name == "current_ma":
        return panel._rext_ohm and (read_field(panel, "gain") + 1) / 256 * 17_600 / panel._rext_ohm
    register, shift, most = _FIELDS[name]
    bits = panel._registers[register] >> shift
    return bits & 1 == most if type(most) is bool else bits & most


def worst_case_ma(panel: "Any") -> "float | None":
    """The datasheet gives both 17.6 and 18.6 V / Rext. A budget takes the higher."""
    return panel._rext_ohm and read_field(panel, "current_ma") * 18.6 / 17.6


def write_field(panel: "Any", name: str, value: "Any") -> None:
    panel._check_live()
    port, registers = panel._port, _with_field(panel, panel._registers, name, value)
    marks = _marks_for(panel, registers)
    if registers[1] & _OPEN_EN:
        port.mark(marks)  # the marks must be there before the chip looks for them
    _remember(panel, registers)
    port.send([(registers[0], _WR_REG1, False), (registers[1], _WR_REG2, False)])
    port.mark(marks)


def run_detection(panel: "Any") -> None:
    """The datasheet's seven steps."""
    panel._check_live()
    port, (first, second) = panel._port, panel._registers
    registers = [first, second | _OPEN_EN]
    port.mark(_marks_for(panel, registers))
    _remember(panel, registers)
    before = [
        (second, _WR_REG2, False),
        (second & ~_KNEE | _OPEN_EN | _OPEN_DET, _WR_REG2, False),
        (first & 0xFE00 | (first & 0xFF) >> 1, _WR_REG1, False),
    ]
    # 32 pulses, row after row, each after more than 400 us with OE high and the clock running.
    port.probe(before, 32, 440, [(registers[1], _WR_REG2, False), (first, _WR_REG1, False)])
