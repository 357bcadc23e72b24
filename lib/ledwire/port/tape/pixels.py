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
        self._lanes = lanes = len(plan.lanes.planes)
        self._table = bytearray(len(levels) * lanes // 2)
        self._row = bytearray(plan.clocks * max(plan.lanes.step, lanes))
        table, row = memoryview(self._table), memoryview(self._row)
        self._parts = [(table[4 * len(levels) * part :], row[plan.lanes.apart * part :]) for part in range(lanes // 8)]

    def scale(self, scale: int) -> None:
        fill_lanes(self._table, self._levels, len(self._levels), self._plan.lanes.planes, self._lanes, scale)

    def write(self, pixels: "Buffer", form: int, base: int, ticks: int, step: int, row: int = 0, end: int = -1) -> None:
        """From one row address up to `end`, or else to the last. The plan has the same number of lines for each."""
        plan, blocks, words = self._plan, self._tape.blocks, self._tape.form()  # four at once would make a tuple
        runs, lines, levels = plan.lanes.runs, plan.lines, len(self._levels)
        parts, gathered = self._parts, self._row
        count, each, end = len(runs), len(lines) // (2 * plan.scan), plan.scan if end < 0 else end
        while row < end:
            for table, out in parts:
                gather_row(runs, row, count, pixels, form, table, levels, out)
            weave(0, gathered, blocks, lines, row * each, row * each + each, base, ticks, step, words)
            row += 1
