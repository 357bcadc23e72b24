"""What the planner does alike for all S-PWM chips."""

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

ADDRESSED = const(-1)  # in a chip's `write`: the number of the register being written, and then its 8-bit value


class SpwmChip(Chip):
    """A subclass has `timing`, which also fills in these attributes."""

    max_depth = 16
    table: "Table"  # every register, at full brightness
    given: "Table"  # those that the user gave
    # The segments of one register write. In place of its 16 bits a segment has ADDRESSED or a register's number.
    write: "list[tuple[int, int, int | None]]"

    if TYPE_CHECKING:

        def timing(self, spec: Spec) -> SpwmTiming: ...

    def writes(self) -> "list[int]":
        """Return the registers in the order in which they are written, or [0] if one write holds them all."""
        return sorted(self.table)

    def finish_table(self, groups: int, line_length: int, multiplier: int) -> int:
        return len(self.writes())

    def put(self, register: int, mask: int, bits: int) -> None:
        self.table[register] = tuple(value & ~mask | bits for value in self.table.get(register, (0, 0, 0)))

    def facts(self) -> "dict[str, Any]":
        """Return what the chip's control must know."""
        return {"write": self.write, "writes": self.writes(), "given": sorted(self.given)}

    def plan(self, spec: "Spec") -> "Plan":
        timing = self.timing(spec)
        timing.write = self.write
        plan = plan_spwm(spec, timing)
        registers = [value for register in sorted(self.table) for value in (register,) + self.table[register]]
        plan.chip = dict(self.facts(), registers=registers, limited=spec.options.max_ma is not None)
        return plan
