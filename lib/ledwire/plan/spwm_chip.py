"""The planner's base class for S-PWM chips."""

from micropython import const

from ledwire.plan.ports import plan_spwm
from ledwire.plan.spec import Chip

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.hints import Table
    from ledwire.plan.records import Plan
    from ledwire.plan.spec import Spec
    from ledwire.plan.spwm_timing import SpwmTiming

ADDRESSED = const(-1)  # In a chip's `write`, this stands for a register's number followed by its 8-bit value.


class SpwmChip(Chip):
    """An S-PWM chip. A subclass supplies the method `timing`, which must also set `table`, `given` and `write`."""

    max_depth = 16
    table: "Table"  # every register's value at full brightness
    given: "Table"  # the registers that the user gave
    # These are the segments of one register write. In place of its 16 bits, each has ADDRESSED or a register's number.
    write: "list[tuple[int, int, int | None]]"

    if TYPE_CHECKING:

        def timing(self, spec: Spec) -> SpwmTiming: ...

    def writes(self) -> "list[int]":
        """Return the registers in the order in which they are written, or [0] if one write holds them all."""
        return sorted(self.table)

    def finish_table(self, groups: int, line_length: int, multiplier: int) -> int:
        """Return the number of register writes. A chip whose registers hold the schedule also stores it here."""
        return len(self.writes())

    def put(self, register: int, mask: int, bits: int) -> None:
        """Set the field `mask` of a register to `bits`, for all three colours."""
        self.table[register] = tuple(value & ~mask | bits for value in self.table.get(register, (0, 0, 0)))

    def facts(self) -> "dict[str, Any]":
        """Return what the chip's class in control/ must know."""
        return {"write": self.write, "writes": self.writes(), "given": sorted(self.given)}

    def plan(self, spec: "Spec") -> "Plan":
        """Plan the panel, and add its register table to the plan."""
        timing = self.timing(spec)
        timing.write = self.write
        plan = plan_spwm(spec, timing)
        registers = [value for register in sorted(self.table) for value in (register,) + self.table[register]]
        plan.chip = dict(self.facts(), registers=registers, limited=spec.options.max_ma is not None)
        return plan
