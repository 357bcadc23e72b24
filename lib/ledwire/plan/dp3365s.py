"""The DP3365S and its siblings, for the planner: their commands, register tables and limits.

Registers that the user gives constrain the schedule, and the schedule then fills in the other timing registers.
"""

from micropython import const

from ledwire.check import integer, refuse
from ledwire.plan.options import DOUBLE_EDGE, REXT_OHM, SPWM_OPTIONS, Option
from ledwire.plan.registers import checked_table, given_field
from ledwire.plan.spwm_chip import ADDRESSED, SpwmChip
from ledwire.plan.spwm_timing import SpwmTiming

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.hints import Segment, Table
    from ledwire.plan.options import Options
    from ledwire.plan.records import Plan
    from ledwire.plan.spec import Spec

# The chip tells its commands apart by the number of clocks for which LE is high.
_DATA_LATCH = const(1)
_DDR = const(2)  # selects double-edge transfer
_VSYNC = const(3)
_WR_CFG = const(5)  # writes a register
_PRE_ACT = const(14)  # must come before each WR_CFG
_SDR = const(15)  # selects single-edge transfer
_PAUSE = (4, 0, None)  # Idle clocks keep two LE pulses from merging into one command.
# A ROW pulse of 12 clocks begins a grey cycle, and one of 4 clocks begins any other line.
_W12 = const(12)
_W4 = const(4)
# These registers are set once. control/dp3365s.py has those that can change. "5:0" means bits 5 to 0.
_SCAN = const(0x02)  # 5:0 = rows - 1
_GROUPS = const(0x03)  # 6:0 = groups - 1
_LINE = const(0x04)  # 6:0 = grey clocks in a line / 4 - 1
_DEAD_TIME = const(0x05)  # 7:4 and 3:0 each set a dead time of 2 x (value + 1) grey clocks.
_PLL = const(0x06)  # 2:0 = grey clocks per data clock - 1
_SOURCE = const(0x09)  # Bit 7 makes the chip use its own reference in place of a resistor.
_MODES = const(0x0C)  # 7:6 = the PWM mode
_REFERENCE = const(0x0F)  # 6:0 set the current when there is no resistor.
_FEW_GROUPS = const(0x13)  # Bit 6 is set when there are fewer than 64 groups.
_LONG_LINE = const(0x14)  # Bit 3 adds 512 grey clocks to the line.
_LONG_DEAD_TIME = const(0x17)  # Bits 6 and 4 add 16 to the two values in _DEAD_TIME.
_PWM_MODES = ["frame", "low-grey", "sync", "async"]

# Open-source drivers light DP3264, DP3265S and DP3364S panels with this table.
_COMMUNITY = {2: 0, 3: 0x3F, 4: 0x3F, 5: 4, 6: 0x42, 7: 0, 8: 0xBF, 9: 0x60, 10: 0xBE, 11: 0x8B, 12: 8, 13: 0x12, 17: 0}
_WRITTEN_FIRST = const(0x11)  # Those drivers write this register before the others.
# A table has four bytes for each register: its number, red, green and blue. A later entry replaces an earlier one.
# These are a controller maker's defaults for the DP3365S, in frame mode.
_VENDOR_TABLE = (
    b"\x02\x3f\x3f\x3f"
    b"\x03\x3f\x3f\x3f"
    b"\x04\x1f\x1f\x1f"
    b"\x05\x04\x04\x04"
    b"\x06\x42\x42\x42"
    b"\x07\x00\x00\x00"  # gamma smoothing
    b"\x08\xbf\xbf\xbf"
    b"\x09\x68\x6b\x71"  # turn-on speed, coupling trim
    b"\x0a\xbe\xbf\xbe"  # low-grey trim, coupling on
    b"\x0b\x28\x2b\x31"
    b"\x0c\x14\x14\x14"
    b"\x0d\x08\x12\x18"  # coupling level
    b"\x0e\x28\x2b\x31"  # a second coupling trim
    b"\x0f\x20\x20\x20"
    b"\x11\x80\x80\x80"  # enables the coupling trim
    b"\x12\x00\x00\x00"  # Bit 7 doubles the grey clock.
    b"\x13\x00\x00\x00"
    b"\x14\x00\x00\x00"
    b"\x15\x00\x00\x00"  # low-grey smoothing
    b"\x16\x00\x00\x00"
    b"\x17\x00\x00\x00"
)


class DP3365S(SpwmChip):
    """The DP3365S's options and limits, and the timing and registers that follow from them."""

    OPTIONS = SPWM_OPTIONS + (
        Option("mode", "str", None, _PWM_MODES, "The PWM mode; by default frame."),
        Option("repeats", "int", None, (1, 64), "How often a frame is shown between two VSYNCs."),
        Option("w12", "str", "cycle", ["cycle", "pass", "never"], "When row 0 gets the long ROW pulse."),
        Option("sdr", "bool", None, None, "Whether the start sends the command for single-edge transfer."),
        DOUBLE_EDGE,
        Option("row_active_low", "bool", False, None, "Whether ROW pulses low."),
        Option("heal", "bool", False, None, "Writes the registers again and again, one in each frame."),
        REXT_OHM,
        Option("no_resistor", "bool", None, None, "Whether the chips make their current without a resistor."),
        Option("current_ma", "float", None, None, "The current of a lit LED. It needs rext_ohm or no_resistor."),
        Option("knee", "int", None, None, "The knee voltage of the outputs."),
        Option("deghost", "bool", None, None, "Turns on the chips' removal of ghost images."),
        Option("blanking_level", "int", None, (0, 31), "The voltage to which idle outputs are pulled."),
        Option("power_save", "int", None, (0, 3), "How the chips save power while their outputs are dark."),
        Option("open_removal", "bool", None, None, "Switches off the outputs of LEDs that are open."),
        Option("table", "str", None, ["vendor", "community"], "The register values to start from."),
    )
    DEFAULTS: "dict[str, Any]" = {"depth": 13, "row_ns": 600, "table": "vendor"}
    max_clock_hz, rank = 25_000_000, 40
    chain_hz = 18_000_000  # A bit takes 50 ns from CLK to SDO, and the next chip needs 5 ns of set-up time.
    vendor_table = _VENDOR_TABLE
    most_groups, longest_line = 128, 1024
    # A chip that can do without a resistor also has the low-grey mode, and needs the single-edge command at the start.
    has_own_reference = True
    has_edge_commands = True

    def plan(self, spec: "Spec") -> "Plan":
        """Plan the panel, at a lower clock if each chip must pass its bits on to the next."""
        options = spec.options
        if spec.geometry.clocks > self.channels:
            most_hz = self.chain_hz // (1 + options.double_edge)
            spec = spec.replace(options=options.replace(clock_hz=min(options.clock_hz, most_hz)))
        return super().plan(spec)

    def timing(self, spec: "Spec") -> SpwmTiming:
        """Fill in the register table, and return what the scheduler must know."""
        options, clocks = spec.options, spec.geometry.clocks
        self._check_modes(options)
        self._fill_table(options, spec.geometry.scan)
        given, may_repeat = self.given, self._mode in ("async", "low-grey")
        if options.repeats not in (None, 1) and not may_repeat:
            raise refuse(
                "repeats", options.repeats, "1 with mode=%r; only async and low-grey repeat a frame" % self._mode
            )
        groups = options.groups and integer("groups", options.groups, 1, self.most_groups)
        dead_times = zip(self.table[_DEAD_TIME], self.table.get(_LONG_DEAD_TIME, (0, 0, 0)))
        self.write = [(16, _PRE_ACT, None), _PAUSE, (clocks, _WR_CFG, ADDRESSED), _PAUSE]
        return SpwmTiming(
            wake=self._wake(options),
            vsync=[(4, _VSYNC, None), (20, 0, None)],
            room=[(ticks, 0, None) for ticks, _, _ in self.write],
            finish_table=self.finish_table,
            data_latch=_DATA_LATCH,
            heal=options.heal,
            row_active_low=options.row_active_low,
            groups=given_field(given, "groups", _GROUPS, 0, 127, 1, groups),
            row_clocks=options.row_clocks,
            address_lead=options.address_lead,
            long_pulse=_W12,
            short_pulse=_W4,
            w12=options.w12,
            vsync_restarts=self._mode != "sync",
            may_repeat=may_repeat,
            dead_time=max(2 * ((low >> 4) + (top >> 2 & 16) + (low & 15) + (top & 16) + 2) for low, top in dead_times),
            longest_line=self.longest_line,
            most_groups=self.most_groups,
            half_lines=not self._vendor,
            line_length=_given_line(given),
            multiplier=given_field(given, "clock multiplier", _PLL, 0, 7, 1),
            repeats=options.repeats,
        )

    def _check_modes(self, options: "Options") -> None:
        for name, ruled_out in (
            ("double_edge", options.double_edge and not self.has_edge_commands),
            ("mode", options.mode == "low-grey" and not self.has_own_reference),
            ("no_resistor", options.no_resistor and not self.has_own_reference),
        ):
            if ruled_out:
                raise refuse(name, getattr(options, name), "left out: %s has no such mode" % type(self).__name__)

    def _fill_table(self, options: "Options", scan: int) -> None:
        """Start from the chosen table, apply the user's registers, and check that they agree with the options."""
        self._vendor, self._scan, vendor = options.table == "vendor", scan, self.vendor_table
        self.given = given = checked_table(options.registers)
        self.table = table = checked_table(_COMMUNITY)
        if self._vendor:
            self.table = table = {vendor[at]: tuple(vendor[at + 1 : at + 4]) for at in range(0, len(vendor), 4)}
        table.update(given)
        self._no_resistor = self.has_own_reference and given_field(
            given, "no_resistor", _SOURCE, 7, 1, 0, options.no_resistor
        )
        if self._no_resistor:
            self.put(_SOURCE, 0x80, 0x80)
            table.setdefault(_REFERENCE, (0x20, 0x20, 0x20))
        wanted = None if options.mode is None else _PWM_MODES.index(options.mode)
        self._mode = _PWM_MODES[given_field(given, "mode", _MODES, 6, 3, 0, wanted, options.mode) or 0]
        given_field(given, "scan", _SCAN, 0, 63, 1, scan)

    def _wake(self, options: "Options") -> "list[Segment]":
        """Return the commands that select single-edge transfer from any state, and then double-edge if it is wanted."""
        wake: list[Segment] = [_PAUSE]
        if self.has_own_reference or options.double_edge if options.sdr is None else options.sdr:
            wake += [(36, 32, None) if options.double_edge else (20, _SDR, None), _PAUSE]
        if options.double_edge:
            wake += [(8, 2 * _DDR, None), _PAUSE]
        return wake

    def finish_table(self, groups: int, line_length: int, multiplier: int) -> int:
        """Write the schedule into the registers, so that the two cannot disagree. Return the number of writes."""
        line = line_length // 4 - 1
        self.put(_SCAN, 0x3F, self._scan - 1)
        self.put(_GROUPS, 0x7F, groups - 1)
        self.put(_LINE, 0x7F, line & 0x7F)
        self.put(_PLL, 0x07, multiplier - 1)
        self.put(_MODES, 0xC0, _PWM_MODES.index(self._mode) << 6)
        if line >> 7 or _LONG_LINE in self.table:
            self.put(_LONG_LINE, 0x08, line >> 7 << 3)
        if _FEW_GROUPS in self.table and _FEW_GROUPS not in self.given and self._mode != "async":
            self.put(_FEW_GROUPS, 0x40, (groups < 64) << 6)  # The vendor's software does the same.
        return len(self.table)

    def writes(self) -> "list[int]":
        """Return the registers in the order in which they are written."""
        return sorted(self.table, key=lambda register: register if self._vendor or register != _WRITTEN_FIRST else -1)

    def facts(self) -> "dict[str, Any]":
        """Return what control/dp3365s.py must know."""
        return dict(super().facts(), no_resistor=bool(self._no_resistor))


class DP3364S(DP3365S):
    """A sibling of 14 bits. Its vendor table is the DP3365S's first 19 registers, with changes."""

    DEFAULTS = dict(DP3365S.DEFAULTS, table="community")
    max_depth, rank = 14, 0
    chain_hz = 50_000_000  # A bit takes only 15 ns from CLK to SDO.
    vendor_table = (
        _VENDOR_TABLE[:76] + b"\x09\x68\x6b\x61\x0c\x18\x18\x18\x0e\x08\x0b\x01\x10\x00\x00\x00\x11\x00\x00\x00"
    )
    longest_line = 128


class DP3265S(DP3364S):
    """A sibling that needs a resistor. No datasheet was found, so its limits are those of the vendor's software."""

    rank = 50
    vendor_table = _VENDOR_TABLE[:48] + (
        b"\x05\x05\x04\x04\x09\x60\x60\x60\x0a\xbf\xbf\xbf\x0b\x88\x8b\x91\x0c\x18\x18\x18\x0d\x48\x52\x58\x11\x00\x00\x00"
    )
    most_groups, longest_line = 64, 256
    has_own_reference = False


class DP3264S(DP3265S):
    """A DP3265S without the commands that choose between single-edge and double-edge transfer."""

    rank = 0
    vendor_table = (
        _VENDOR_TABLE[:48] + b"\x07\x08\x09\x09\x09\x60\x60\x60\x0a\xbe\xbe\xbe\x0c\x18\x18\x18\x11\x00\x00\x00"
    )
    has_edge_commands = False


def _given_line(given: "Table") -> "int | None":
    """Return the line length in grey clocks that the user's registers set, or None."""
    long = given_field(given, "line length", _LONG_LINE, 3, 1, 0)
    quarter = given_field(given, "line length", _LINE, 0, 127, 1)
    if long and not quarter:
        raise refuse("registers[0x14]", given[_LONG_LINE], "given together with register 0x04 when bit 3 is set")
    return quarter and 4 * quarter + 512 * (long or 0)
