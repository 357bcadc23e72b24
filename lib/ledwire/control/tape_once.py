"""What a bit-plane panel's tape plays once, between two refreshes: register writes and open-LED probes."""

from micropython import const

from ledwire.kernel.tape import ACTIVE, ADDRESS_LINES, LATCH, STILL

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from collections.abc import Sequence

    from ledwire.hints import Marks, ScanCommand
    from ledwire.plan.tape_scan import TapeScanPlan
    from ledwire.port.tape import Tape
    from ledwire.port.tape.scan import TapeScan


def paint_latch(tape: "Tape", shifted: int, width: int) -> None:
    """Paint LAT for the line that ends at `shifted`. A `width` of 0 gets a tick without a clock, on a gated tape."""
    if tape.gated and not width:
        tape.paint(shifted, 1, LATCH | STILL)
    else:
        tape.paint(shifted - max(1, width), max(1, width), LATCH)


def row_states(plan: "TapeScanPlan", row: int) -> "array":
    """Return the (address bits, ticks) pairs that select `row`, in one flat array. The last pair's bits then stay."""
    size = len(plan.row_states) // plan.scan
    return plan.row_states[row * size : row * size + size]


class Once:
    """Writes commands and probes, to be played once, into a part of the tape that is not being played."""

    def __init__(self, player: "TapeScan", back: int, place: int = 0) -> None:
        """Write from `place` if given, or else over the frame `back`. Without a second frame, write after the first."""
        player.overwritten, plan = back, player.plan
        self._tape, self._plan = player.tape, plan
        self._place = place or plan.frame_places[back] + plan.spare * (not player.other)
        self._resting = plan.row_states[-2] << 8  # a dark word that keeps the last row selected
        self._pieces: list[tuple[int, int]] = []  # the (place, ticks) of each stretch, in the order of playing
        self._lines = 0

    def _take(self, ticks: int) -> int:
        """Add dark ticks, and return their place."""
        place, ticks = self._place, ticks + 1 & ~1
        self._tape.wipe(place, ticks, self._resting)
        start = self._pieces.pop()[0] if self._pieces and sum(self._pieces[-1]) == place else place
        self._place += ticks
        self._pieces.append((start, self._place - start))
        return place

    def select(self, states: "array") -> None:
        self._tape.select(self._take(sum(states[at] for at in range(1, len(states), 2))), states)

    def commands(self, commands: "Sequence[ScanCommand]") -> None:
        for value, width, single_edge in commands:
            repeat = 1 + single_edge  # on a double-edge port, a single-edge bit lasts for both edges
            self._lines += repeat
            if self._lines > self._plan.once.lines:
                raise ValueError("too many commands at once")
            ticks = self._plan.clocks * repeat
            place = self._take(ticks + 2)
            self._tape.colour(place, bytes(63 * (value >> 15 - tick // repeat % 16 & 1) for tick in range(ticks)))
            paint_latch(self._tape, place + ticks, width * repeat)

    def probe(self, marks: "Marks", spare: int) -> None:
        """Add the pulses that find open LEDs. The dark gap before each replays the block at `spare`."""
        tape, plan, once = self._tape, self._plan, self._plan.once
        pulses, ticks = once.pulses, once.gap
        repeats = -(-ticks // tape.block_ticks())
        gap = -(-ticks // repeats) + 1 & ~1
        tape.wipe(spare, gap, self._resting)
        for step in range(-(-pulses // plan.scan) * plan.scan):  # shift-register row drivers must finish their round
            row = step % plan.scan
            self._pieces += [(spare, gap)] * repeats
            place, states = self._take(once.step), row_states(plan, row)
            tape.paint(place, once.step, states[-2] << 8 | 63, ADDRESS_LINES)
            tape.select(place, states)
            paint_latch(tape, place + once.latched, marks[2 if row == plan.scan - 1 else 1])
            if step < pulses:
                tape.paint(place + once.latched + once.guard, once.pulse, ACTIVE)

    def end_in(self, park: int) -> int:
        """Describe all that was added, link its end to the park, and return its first descriptor."""
        tape = self._tape
        first = tape.number_after(self._place)
        pieces = (piece for place, ticks in self._pieces for piece in tape.pieces(place, ticks))
        tape.link(tape.chain(first, pieces), park)
        tape.link(park, park)
        return first
