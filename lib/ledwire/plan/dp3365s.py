"""The DP3365S's registers that are set once. Those that the user gives steer the schedule, which fills in the rest."""

from micropython import const

from ledwire.check import choice, flag, refuse
from ledwire.registers import checked_table, count, given_field

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.plan import Spec
    from ledwire.plan.spwm import SpwmPlan
    from ledwire.registers import Registers, Table
    from ledwire.spwm_timing import SpwmTiming

_SCAN = const(0x02)  # 5:0 rows - 1
_GROUPS = const(0x03)  # 6:0 groups - 1
_LINE = const(0x04)  # 6:0 grey clocks in a line / 4 - 1
_DEAD_TIME = const(0x05)  # two times, 7:4 and 3:0, each 2 x (value + 1) grey clocks
_PLL = const(0x06)  # 2:0 grey clocks for a data clock - 1
_SOURCE = const(0x09)  # 7 there is no resistor
_MODES = const(0x0C)  # 7:6 the PWM mode
_REFERENCE = const(0x0F)  # 6:0 sets the current without a resistor
_FEW_GROUPS = const(0x13)  # 6 there are under 64
_LONG_LINE = const(0x14)  # 3 adds 512 to the line
_LONG_DEAD_TIME = const(0x17)  # 6 and 4 add 16 to the two values
_PWM_MODES = ("frame", "low-grey", "sync", "async")

# As they light DP3264, DP3265S and DP3364S panels.
_COMMUNITY = {2: 0, 3: 0x3F, 4: 0x3F, 5: 4, 6: 0x42, 7: 0, 8: 0xBF, 9: 0x60, 10: 0xBE, 11: 0x8B, 12: 8, 13: 0x12, 17: 0}


def tables(vendor: "bytes | None", registers: "Registers | None") -> "tuple[Table, Table]":
    """What the user gives, and that laid over the vendor's table or else the community's."""
    given, table = checked_table(registers), checked_table(_COMMUNITY)
    if vendor:
        table = {vendor[at]: tuple(vendor[at + 1 : at + 4]) for at in range(0, len(vendor), 4)}
    table.update(given)
    return given, table


def choose_source(table: "Table", given: "Table", no_resistor: "bool | None") -> bool:
    """Whether the chips make their current without a resistor. If so, the table is made to say it."""
    wanted = None if no_resistor is None else flag("no_resistor", no_resistor)
    if not given_field(given, "no_resistor", _SOURCE, 7, 1, 0, wanted):
        return False
    table[_SOURCE] = tuple(value | 0x80 for value in table[_SOURCE])
    table.setdefault(_REFERENCE, (0x20, 0x20, 0x20))
    return True


def chained(spec: "Spec", bit_hz: int) -> "Spec":
    """With a clock at which each chip can hand its bits on to the next, if there is a next."""
    options = spec.options
    if spec.geometry.clocks == spec.chip.channels:
        return spec
    return spec.replace(options=options.replace(clock_hz=min(options.clock_hz, bit_hz // (1 + options.double_edge))))


def pwm_mode(given: "Table", mode: "str | None") -> str:
    wanted = None if mode is None else _PWM_MODES.index(choice("mode", mode, _PWM_MODES))
    return _PWM_MODES[given_field(given, "mode", _MODES, 6, 3, 0, wanted, mode) or 0]


def checked_timing(asked: "SpwmTiming", table: "Table", given: "Table", mode: str, scan: int) -> "SpwmTiming":
    """`asked` holds the options as they came."""
    given_field(given, "scan", _SCAN, 0, 63, 1, scan)
    may_repeat = mode in ("async", "low-grey")
    if count("repeats", asked.repeats, 64) not in (None, 1) and not may_repeat:
        raise refuse("repeats", asked.repeats, "1 with mode=%r; only async and low-grey repeat a frame" % mode)
    choice("w12", asked.w12, ("cycle", "pass", "never"))
    count("row_clocks", asked.row_clocks, 30_000)
    count("address_lead", asked.address_lead, 10_000)
    dead_times = zip(table[_DEAD_TIME], table.get(_LONG_DEAD_TIME, (0, 0, 0)))
    return asked.replace(
        registers=len(table),
        row_active_low=flag("row_active_low", asked.row_active_low),
        heal=flag("heal", asked.heal),
        vsync_restarts=mode != "sync",
        may_repeat=may_repeat,
        dead_time=max(2 * ((low >> 4) + (top >> 2 & 16) + (low & 15) + (top & 16) + 2) for low, top in dead_times),
        groups=given_field(given, "groups", _GROUPS, 0, 127, 1, count("groups", asked.groups, asked.most_groups)),
        line_length=_given_line(given),
        multiplier=given_field(given, "clock multiplier", _PLL, 0, 7, 1),
    )


def _given_line(given: "Table") -> "int | None":
    long = given_field(given, "line length", _LONG_LINE, 3, 1, 0)
    quarter = given_field(given, "line length", _LINE, 0, 127, 1)
    if long and not quarter:
        raise refuse("registers[0x14]", given[_LONG_LINE], "given together with register 0x04 when bit 3 is set")
    return quarter and 4 * quarter + 512 * (long or 0)


def timing_fields(plan: "SpwmPlan", table: "Table", given: "Table", mode: str) -> "list[tuple[int, int, int]]":
    """(register, mask, bits) for all that the schedule decides, so that the two cannot disagree."""
    line = plan.line_length // 4 - 1
    fields = [
        (_SCAN, 0x3F, plan.scan - 1),
        (_GROUPS, 0x7F, plan.groups - 1),
        (_LINE, 0x7F, line & 0x7F),
        (_PLL, 0x07, plan.multiplier - 1),
        (_MODES, 0xC0, _PWM_MODES.index(mode) << 6),
    ]
    if line >> 7 or _LONG_LINE in table:
        fields.append((_LONG_LINE, 0x08, line >> 7 << 3))
    if _FEW_GROUPS in table and _FEW_GROUPS not in given and mode != "async":  # as the vendor's software has it
        fields.append((_FEW_GROUPS, 0x40, (plan.groups < 64) << 6))
    return fields
