"""The DP3365S family's options and its register table, kept in agreement."""

from ledwire.check import choice, flag, integer, number, refuse, take_rext_ohm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Table = dict[int, tuple[int, ...]]  # register: (red, green, blue)

SET_UP_ONLY = True

_PWM_MODES = ("frame", "low-grey", "sync", "async")  # by the value of register 0x0C, bits 7:6

# Registers 0x02 to 0x0D and 0x11, as they light DP3264, DP3265S and DP3364S panels.
_TABLE = {2: 0, 3: 0x3F, 4: 0x3F, 5: 4, 6: 0x42, 7: 0, 8: 0xBF, 9: 0x60, 10: 0xBE, 11: 0x8B, 12: 8, 13: 0x12, 17: 0}


def plan_spwm(panel: "Any", spec: "Any", options: "dict[str, Any]") -> "Any":
    """The port of an S-PWM panel."""
    from ledwire.port.choose import spwm_port

    panel._rext_ohm = take_rext_ohm(options)
    panel._table = _take_options(panel, spec, options)
    port = spwm_port(spec)
    _agree_with(panel._table, spec, port)
    panel.frame_hz = port.frame_hz
    return port


def apply_setting(table: "Table", name: str, value: "Any") -> int:
    """Put `gain` or `open_removal` into the table, and return the register that holds it."""
    if name == "open_removal":
        table[12] = tuple(bits & ~2 | flag(name, value) << 1 for bits in table[12])
        return 12
    steps = int(number(name, value, 0.125, 2) * 128 + 0.5)
    coarse = steps - 1 >> 6
    table[8] = (coarse << 6 | (steps + coarse // 2) // (coarse + 1) - 1,) * 3
    return 8


def _take_options(chip: "Any", spec: "Any", options: "dict[str, Any]") -> "Table":
    """Fill `spec` in for the scheduler, and return the registers as far as they are known before it has run."""
    take = options.pop
    given = _overrides(take("registers", {}))
    table: Table = {register: (value,) * 3 for register, value in _TABLE.items()}
    table.update(given)

    def setting(name: str, register: int, shift: int, mask: int, decode: "Any", value: "Any" = None) -> "Any":
        """A timing field, which may come from an option or from a register."""
        if register not in given:
            return value
        found = [decode(bits >> shift & mask) for bits in given[register]]
        if found != [found[0] if value is None else value] * 3:
            allowed = "the same %s for all colours%s" % (name, "" if value is None else ", and %r as given" % value)
            raise refuse("registers[0x%02X]" % register, given[register], allowed)
        return found[0]

    def count(name: str, most: int) -> "int | None":
        value = take(name, None)
        return None if value is None else integer(name, value, 1, most)

    setting("scan", 2, 0, 63, lambda bits: bits + 1, spec.geometry.scan)
    spec.groups = setting("groups", 3, 0, 127, lambda bits: bits + 1, count("groups", 128))
    long_line = setting("line length", 0x14, 3, 1, lambda bit: 512 * bit)
    spec.line_length = setting("line length", 4, 0, 127, lambda bits: 4 * bits + 4 + (long_line or 0))
    if long_line and not spec.line_length:
        raise refuse("registers[0x14]", given[0x14], "given together with register 0x04 when bit 3 is set")
    spec.multiplier = setting("clock multiplier", 6, 0, 7, lambda bits: bits + 1)
    mode = choice("mode", take("mode"), _PWM_MODES) if "mode" in options else None
    spec.mode = setting("mode", 12, 6, 3, lambda bits: _PWM_MODES[bits], mode) or "frame"
    spec.dead_time = max(2 * (value >> 4) + 2 * (value & 15) + 4 for value in table[5])
    spec.longest_line = chip._LONGEST_LINE
    spec.repeats = count("repeats", 64)
    if spec.repeats not in (None, 1) and spec.mode in ("frame", "sync"):
        raise refuse("repeats", spec.repeats, "1 with mode=%r; only async and low-grey repeat a frame" % spec.mode)
    spec.row_clocks = count("row_clocks", 30_000)
    spec.address_lead = count("address_lead", 10_000)
    spec.w12 = choice("w12", take("w12", "cycle"), ("cycle", "pass", "never"))
    spec.sdr = flag("sdr", take("sdr", chip._SDR))
    spec.double_edge = flag("double_edge", take("double_edge", False))
    if spec.double_edge and not chip._SDR:
        raise refuse("double_edge", True, "False: %s has no such mode" % type(chip).__name__)
    spec.row_active_low = flag("row_active_low", take("row_active_low", False))
    spec.heal = flag("heal", take("heal", False))
    for name in ("gain", "open_removal"):
        if name in options:
            apply_setting(table, name, take(name))
    spec.register_count = len(table)
    return table


def _agree_with(table: "Table", spec: "Any", port: "Any") -> None:
    """Write the schedule's figures into the registers."""
    line = port.line_length // 4 - 1
    fields = [
        (2, 0x3F, spec.geometry.scan - 1),
        (3, 0x7F, port.groups - 1),
        (4, 0x7F, line & 0x7F),
        (6, 0x07, port.multiplier - 1),
        (12, 0xC0, _PWM_MODES.index(spec.mode) << 6),
    ]
    if line >> 7 or 0x14 in table:  # its other bits are unknown, so it is written only when needed
        fields.append((0x14, 0x08, line >> 7 << 3))
    for register, mask, bits in fields:
        table[register] = tuple(value & ~mask | bits for value in table.get(register, (0, 0, 0)))


def _overrides(registers: "Any") -> "Table":
    if not isinstance(registers, dict):
        raise refuse("registers", registers, "a dict from register to a value or to (red, green, blue)")
    table = {}
    for register, values in registers.items():
        name = "registers[0x%02X]" % integer("register", register, 0, 255)
        if not isinstance(values, (tuple, list)):
            values = (values,) * 3
        if len(values) != 3:
            raise refuse(name, values, "one value, or three for red, green and blue")
        table[register] = tuple(integer(name, value, 0, 255) for value in values)
    return table
