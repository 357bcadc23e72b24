"""Gives the planner the commands and register tables of the chips that count the pulses of a grey clock, GCLK, on OE.

The FM6363's programming guide gives the commands and fields. The tables are those that light such panels for others.
"""

from micropython import const

from ledwire.check import integer
from ledwire.plan.options import ALIGN, SPWM_OPTIONS, Option
from ledwire.plan.registers import checked_table, given_field
from ledwire.plan.spwm_chip import SpwmChip
from ledwire.plan.spwm_timing import SpwmTiming

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.hints import Segment
    from ledwire.plan.spec import Spec

# A command is a number of clocks for which LE is high.
_DATA_LATCH = const(1)
_VSYNC = const(3)
_OUTPUTS_ON = const(12)
_PRE_ACT = const(14)
_COMMAND_TICKS = const(32)  # LE may be high for 16 clocks, and must be low before that.


class ICN2053(SpwmChip):
    OPTIONS = SPWM_OPTIONS + (ALIGN, Option("extra_pulses", "int", 0, (0, 16), "More pulses in a frame's first row."))
    DEFAULTS: "dict[str, Any]" = {"depth": 16, "clock_hz": 12_500_000, "row_ns": 600}
    max_clock_hz, rank = 20_000_000, 33
    frame_commands: "tuple[int, ...]" = (_PRE_ACT, _OUTPUTS_ON, _VSYNC)
    loads_by_pulses = False
    most_passes = 128
    # For each register from 1 on, these give the clocks under LE that write it, and its value for all colours or each.
    latches: "tuple[int, ...]" = (4, 6, 8, 10, 2)
    values: "tuple[int | tuple[int, int, int], ...]" = (0x0070, (0x7DDB, 0x71DB, 0x5DDB), 0x4047, 0x0E40, 0x0008)
    scan_field = (8, 31)  # the lowest bit and highest value of the field in register 1 that holds the rows, less 1

    def timing(self, spec: "Spec") -> SpwmTiming:
        """GCLK rests from the end of a frame until every register has been written again."""
        options, (shift, most) = spec.options, self.scan_field
        self.given = checked_table(options.registers, 1, len(self.values), 0xFFFF)
        self.table = checked_table(dict(enumerate(self.values, 1)), most=0xFFFF)
        self.table.update(self.given)
        scan = integer("scan", spec.geometry.scan, 1, most + 1)
        given_field(self.given, "scan", 1, shift, most, 1, scan)
        self.put(1, most << shift, scan - 1 << shift)

        self.write = []
        for register, latch in enumerate(self.latches, 1):
            self.write += [
                (_COMMAND_TICKS, _PRE_ACT, None),
                (max(_COMMAND_TICKS, spec.geometry.clocks), latch, register),
            ]
        self.write.append((_COMMAND_TICKS, 0, None))
        vsync: list[Segment] = [(_COMMAND_TICKS, command, None) for command in self.frame_commands]
        room: list[Segment] = [(ticks, latch, self.table.get(register or 0)) for ticks, latch, register in self.write]
        return SpwmTiming(
            wake=[],
            vsync=vsync,
            room=room,
            finish_table=self.finish_table,
            data_latch=_DATA_LATCH,
            heal=True,
            left_aligned=options.align == "left",
            groups=options.groups,
            row_clocks=options.row_clocks,
            address_lead=options.address_lead,
            cycle=self.most_passes,
            pulses=self._pulses(),
            loads_by_pulses=self.loads_by_pulses,
            extra_pulses=options.extra_pulses,
            quiet_ticks=sum(ticks for ticks, _, _ in vsync + room) - 16,  # GCLK runs again before the upload
        )

    def writes(self) -> "list[int]":
        return [0]

    def _pulses(self) -> int:
        """Return the grey clocks in a row."""
        return 138


class FM6353(ICN2053):
    rank = 0
    values = (0x0070, 0x6707, 0x40F7, 0x0040, 0x0008)


class FM6363(ICN2053):
    DEFAULTS = dict(ICN2053.DEFAULTS, depth=13)
    rank, most_passes = 38, 64
    values = (0x00B0, 0xE6FC, 0x60B6, 0x5A70, 0x7E08)
    scan_field = (8, 63)

    def _pulses(self) -> int:
        return 78 if given_field(self.given, "pulses a row", 1, 14, 1, 0) else 74


class SM16380SC(ICN2053):
    """These commands and values rest on a single report."""

    DEFAULTS = dict(ICN2053.DEFAULTS, clock_hz=5_000_000)
    rank = 60
    frame_commands = (_VSYNC,)
    loads_by_pulses = True
    latches = (4, 8, 16, 12, 6, 15, 11)
    # In register 1, bit 15 is set, bits 14:13 are the mode, 12:7 the rows less 1, and 5:0 the gain.
    values = (0xE030, 0x0001, (0x10A3, 0x1463, 0x1063), 0x0000, 0x0000, (0x0005, 0x0019, 0x002E), 0x0000)
    scan_field = (7, 63)

    def _pulses(self) -> int:
        mode = given_field(self.given, "mode", 1, 13, 3, 0)
        return (1024 >> (3 if mode is None else mode)) + 3
