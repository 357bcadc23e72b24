"""Gives the planner the commands and register tables of the FM6373 and its siblings.

No datasheet was found. The commands and tables are those that light such panels for others.
"""

from micropython import const

from ledwire.plan.options import ALIGN, SPWM_OPTIONS, Option
from ledwire.plan.registers import checked_table, given_field
from ledwire.plan.spwm_chip import ADDRESSED, SpwmChip
from ledwire.plan.spwm_timing import SpwmTiming

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.plan.spec import Spec

# A command is a number of clocks for which LE is high.
_DATA_LATCH = const(1)
_VSYNC = const(3)
_WRITE = const(5)
_LE11 = const(11)  # its meaning is unknown
_PRE_ACT = const(14)
# These are the widths of the two pulses on OE, in clocks.
_W12 = const(12)
_W4 = const(4)
_LINE = const(80)  # the fewest clocks from a pulse to the next move of the address; a NovaStar card leaves 79
_W12_TO_WORDS = const(88)  # the clocks from the long pulse to the key words, with w12="before-words"
_PAUSE = (8, 0, None)

# A register is written by a word that holds its number and then its value. A chip's `words` lists those in hex, with
# red/green/blue where the colours differ.
_SCAN = const(0x02)  # Bits 5:0 hold the number of rows, less 1.
_GROUPS = const(0x03)  # Bits 6:0 hold the number of groups, less 1.


class FM6373(SpwmChip):
    OPTIONS = SPWM_OPTIONS + (
        ALIGN,
        Option("w12", "str", "after-words", ["after-words", "before-words"], "Where the long pulse on OE comes."),
        Option("le11", "bool", True, None, "Whether each frame has the command of 11 clocks."),
        Option("f003", "bool", False, None, "Whether the key word F003 follows each register."),
        Option("heal", "bool", None, None, "Writes the registers again and again, one in each frame."),
    )
    # An ESP32 has no clock between 10 and 13.33 MHz, and at 10 a frame cannot have all its passes.
    DEFAULTS: "dict[str, Any]" = {"depth": 13, "clock_hz": 13_400_000, "row_ns": 600}
    max_clock_hz, rank = 20_000_000, 32
    shortest_row = 84  # the fewest clocks in a row that have been seen to work
    words = (
        "0200 033F 0402 0507 0603 0720 0820 0900 0A00 0B00 0C01 0D01 0E04 0F01 10C2 1121 1201 17F0 181F 1900 1A1F 1B10 "
        "1CC1 1D0A 1E42 1F04 2008 2101 221C"
    )

    def timing(self, spec: "Spec") -> SpwmTiming:
        """Every frame writes a register between key words: each in turn with `heal`, and otherwise the scan."""
        options, early = spec.options, spec.options.w12 == "before-words"
        self._fill_table(spec)

        def word(values: "Any") -> "list[Any]":
            return [(spec.geometry.clocks, _WRITE, values)] + [_PAUSE] * options.f003

        def keys(*values: int) -> "list[Any]":
            return [segment for key in values for segment in word([key] * 3)]

        self.write, room = word(ADDRESSED), word([_SCAN << 8 | value for value in self.table[_SCAN]])
        commands = [(4, _VSYNC, None), (24, _LE11 * options.le11, None), (24, _PRE_ACT, None), (12, 0, None)]
        vsync = commands + [(_W12 + _W12_TO_WORDS, 0, None)] * early + keys(0x00AA, 0x01AA)
        closing = keys(0xF003) * options.f003 + keys(0x0055, 0x0155)
        return SpwmTiming(
            wake=[_PAUSE],
            vsync=vsync,
            room=room,
            closing=closing,
            finish_table=self.finish_table,
            data_latch=_DATA_LATCH,
            heal=options.heal,
            left_aligned=options.align == "left",
            groups=options.groups,
            row_clocks=options.row_clocks,
            address_lead=options.address_lead,
            long_pulse=_W12,
            short_pulse=_W4,
            w12="cycle",
            cycle=self._cycle(),
            line_clocks=_LINE,
            shortest_row=self.shortest_row,
            quiet_ticks=sum(ticks for ticks, _, _ in (commands if early else vsync + room + closing + [_PAUSE])),
        )

    def _fill_table(self, spec: "Spec") -> None:
        self.given, self.table = checked_table(spec.options.registers), {}
        given_field(self.given, "scan", _SCAN, 0, 63, 1, spec.geometry.scan)
        for word in self.words.split():
            self.table[int(word[:2], 16)] = tuple(int(value, 16) for value in (word[2:].split("/") * 3)[:3])
        self.table.update(self.given)
        self.put(_SCAN, 0x3F, spec.geometry.scan - 1)

    def _cycle(self) -> int:
        """Return the number of passes over the rows that show a grey value whole."""
        return (max(self.table[_GROUPS]) & 0x7F) + 1


class ICND2055(FM6373):
    rank, shortest_row = 0, 128
    words = (
        "0200 033F 0400 0507 0603 0720 0820 0908 0A08 0B00 0C08 0D01 0E04 0F01 1082 1121 1201 17F0 181F 1950 1A1F 1B10 "
        "1CCF 1D0A 1E4C 1F20 2008 2101 221C"
    )


class ICND1065L(FM6373):
    DEFAULTS = dict(FM6373.DEFAULTS, depth=12)
    rank, shortest_row = 36, 52
    words = (
        "0000 0200 0335 0412 0500 0601 0720 0C18 0D01 0E86 0F01 1040 1127 1800 1906 1C60 1DCA 1E73 2000 2100 2300 74A0"
    )


class SM16380SH(FM6373):
    rank, shortest_row = 34, 112
    words = (
        "0200 0300 0400 0500 0600 072C 0800 0900 0A02 0B0C 0C08/18/30 0D00 0E05 0F00 1000 1100 1200 1308 1414/22/32 "
        "1500 1630 1700 1801 1904/03/03 1A03/01/01 1B14 1C12/8F/8F 1D00 1E00 1F0C 2000 2200"
    )

    def _cycle(self) -> int:
        return 64  # This chip's register 03 does not hold the groups.
