"""Turns pixels into the colour lines of a tape, one row address at a time."""

from micropython import const

from ledwire.kernel.tape_viper import fill_lanes, gather_row, weave

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    from ledwire.plan.tape_scan import TapeScanPlan
    from ledwire.plan.tape_spwm import TapeSpwmPlan
    from ledwire.port.tape import Tape
    from ledwire.records import Buffer


class TapePixels:
    def __init__(self, tape: "Tape", plan: "TapeScanPlan | TapeSpwmPlan", levels: "array") -> None:
        self._tape, self._plan, self._levels = tape, plan, levels
        self.lanes = len(plan.lanes.planes)
        self._table, self._row = bytearray(len(levels) * self.lanes), bytearray(plan.clocks * self.lanes)

    def scale(self, scale: int) -> None:
        fill_lanes(self._table, self._levels, len(self._levels), self._plan.lanes.planes, self.lanes, scale)

    def write(self, pixels: "Buffer", size: int, base: int, ticks: int, step: int) -> None:
        """The plan has the same number of lines for each row address."""
        tape, plan = self._tape, self._plan
        runs, each, form = plan.lanes.runs, len(plan.lines) // (2 * plan.scan), tape.form()
        for row in range(plan.scan):
            gather_row(self._table, pixels, size, runs, len(runs), row, self._row, self.lanes >> 2, len(self._levels))
            weave(row * each, row * each + each, self._row, tape.blocks, plan.lines, base, ticks, step, form)
