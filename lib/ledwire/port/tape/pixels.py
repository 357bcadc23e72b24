"""Turns pixels into the colour lines of a tape, one row address at a time."""

from micropython import const

from ledwire.kernel.tape_viper import fill_lanes, gather_row, weave

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.hints import Buffer
    from ledwire.plan.tape_scan import TapeScanPlan
    from ledwire.plan.tape_spwm import TapeSpwmPlan
    from ledwire.port.tape import Tape


class TapePixels:
    def __init__(self, tape: "Tape", plan: "TapeScanPlan | TapeSpwmPlan") -> None:
        levels = plan.lanes.levels
        self._tape, self._plan, self._levels = tape, plan, levels
        planes, apart = plan.lanes.planes, plan.lanes.apart
        self._row = bytearray(plan.clocks * max(plan.lanes.step, len(planes)))
        self._parts = [  # Each part has the table, the planes and the output of eight lanes.
            (bytearray(4 * len(levels)), planes[8 * part : 8 * part + 8], memoryview(self._row)[apart * part :])
            for part in range(len(planes) // 8)
        ]

    def scale(self, scale: int) -> None:
        """Fill the lookup tables for this brightness."""
        for table, planes, _ in self._parts:
            fill_lanes(table, self._levels, len(self._levels), planes, 8, scale)

    def write(self, pixels: "Buffer", form: int, base: int, ticks: int, step: int, row: int = 0, end: int = -1) -> None:
        """Write the pixels of the row addresses from `row` up to `end`, or else to the last one."""
        # These are assigned three at a time, because four would allocate a tuple.
        plan, blocks, words = self._plan, self._tape.blocks, self._tape.form()
        runs, lines, levels = plan.lanes.runs, plan.lines, len(self._levels)
        parts, gathered = self._parts, self._row
        count, each, end = len(runs), len(lines) // (2 * plan.scan), plan.scan if end < 0 else end
        while row < end:
            for table, _, out in parts:
                gather_row(runs, row, count, pixels, form, table, levels, out)
            weave(0, gathered, blocks, lines, row * each, row * each + each, base, ticks, step, words)
            row += 1
