"""Writes a bit-plane panel's tape, as plan/tape_scan.py lays it out, and starts it."""

from array import array

from micropython import const

from ledwire.control.tape_once import Once, paint_latch, row_states
from ledwire.kernel.dimming import FULL
from ledwire.kernel.tape import ACTIVE, REST
from ledwire.port.tape.scan import TapeScan
from ledwire.start.tape import TapeStarter

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from ledwire.hints import ScanCommand


class TapeScanStarter(TapeStarter):
    _PLAYER = TapeScan

    def start(self, commands: "Sequence[ScanCommand]", scale: int) -> None:
        port, tape, plan, start = self.port, self._tape, self._plan, self._plan.setup
        port.lengths = array("I", bytes(4 * len(plan.slots) // 3))
        port.wanted_marks = start.marks
        port.pixels.scale(FULL)
        self._output.load()
        for row, place in enumerate(start.idle_places):
            tape.wipe(place, 2 * plan.half, row_states(plan, row)[-2] << 8)
            tape.paint(place, plan.half, ACTIVE)
        port.idle = array("I", map(tape.address, start.idle_places))
        count, frames = len(plan.kinds), list(zip(plan.firsts, plan.frame_places))
        # Each frame has two marked descriptors, so that the CPU can tell one refresh from the next.
        port.lasts = [tape.chain(first, self._pieces(base), count + 1 >> 1) for first, base in frames]
        shape = [plan.half, tape.wide, tape.swap, plan.coarse]
        port.jobs = [array("I", [first, count, base] + shape) for first, base in frames]
        port.park = port.lasts[0] + 1
        self._make_park(plan.frame_places[0] + start.park, port.park, plan.row_states[-2])
        self._paint_black(plan.frame_places[0])
        port.paint(0, scale)

        once = Once(port, port.other)
        once.select(start.reset_states)
        once.commands(commands)
        self._output.play(once.end_in(port.park), len(start.rests), plan.period)
        port.running = True
        port.restore(port.await_back())

    def _pieces(self, place: int) -> "Iterator[tuple[int, int]]":
        for ticks, kind in zip(self._plan.setup.piece_ticks, self._plan.kinds):
            yield self._plan.setup.idle_places[kind - 1] if kind else place, ticks
            place += 0 if kind else ticks

    def _paint_black(self, base: int) -> None:
        tape, plan, changes = self._tape, self._plan, self._plan.setup.changes
        tape.wipe(base, changes[0], plan.row_states[-2] << 8)
        for visit, place in enumerate(changes):
            states = row_states(plan, visit % plan.scan)
            end = changes[visit + 1] if visit + 1 < len(changes) else plan.frame_ticks
            tape.wipe(base + place, end - place, states[-2] << 8)
            tape.select(base + place, states)
        for place in self._plan.setup.rests:
            tape.paint(base + place, 1, REST)
        for line in range(0, len(plan.lines), 2):
            paint_latch(tape, base + plan.lines[line] + plan.clocks, plan.setup.marks[0])
