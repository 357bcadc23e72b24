"""What a bit-plane panel's tape plays once, between two refreshes: register writes and open-LED probes."""

from micropython import const

from ledwire.core.scan import OUTPUT_OFF_NS
from ledwire.port.tape import ACTIVE, ADDRESS_LINES, LATCH, PER_BLOCK, STILL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOST_LINES = const(6)  # of commands in one go
_PROBE_PULSES = const(32)
_PROBE_GAP_US = const(500)
_PROBE_MARK = const(3)  # only chips that latch data with this many clocks are ever probed


def paint_latch(tape: "Any", end: int, width: int) -> None:
    """LAT, falling at `end`. With no clock under it, it needs a tick of its own, which `latch_tick` counts."""
    tape.paint(end - max(1, width), max(1, width), LATCH | STILL * latch_tick(tape, width))


def latch_tick(tape: "Any", width: int) -> int:
    return int(tape.gated and not width)


class TapeOnce:
    """Writes into the memory of the frame that is not being played, and ends in the park."""

    def __init__(self, port: "Any", spec: "Any", tape: "Any") -> None:
        self._port, self._tape, self._rows = port, tape, spec.rows
        self._clocks, self._scan = spec.geometry.clocks, spec.geometry.scan
        self._resting = spec.rows.select(self._scan - 1)[-1][0] << 8
        self._guard = tape.ticks(max(spec.blank_ns, OUTPUT_OFF_NS))
        self._pulse = max(2, tape.ticks(spec.pulse_ns))
        steps = tape.state_ticks(spec.rows.select(0))
        self._latched = steps + max(self._clocks, tape.ticks(spec.row_ns))  # in a step of a probe
        self._step = self._latched + 2 * self._guard + self._pulse + 1 & ~1
        ticks = _MOST_LINES * (self._clocks + 4) + tape.state_ticks(spec.rows.reset()) + 2
        descriptors = 4
        if spec.marks[0] == _PROBE_MARK and self._scan <= _PROBE_PULSES:
            count = self._rounded(_PROBE_PULSES)
            gap, repeats = self._gap(_PROBE_GAP_US)
            ticks += tape.block_ticks() + count * self._step
            descriptors += count * (repeats + 2)
        descriptors += ticks // tape.block_ticks() + 2
        self.room = ticks + (12 * descriptors + 8 * (descriptors // PER_BLOCK) + 36 >> 1 + tape.wide) + 1 & ~1

    def _rounded(self, pulses: int) -> int:
        """Shift-register row drivers must finish their round."""
        return -(-pulses // self._scan) * self._scan

    def _gap(self, gap_us: int) -> "tuple[int, int]":
        ticks = self._tape.ticks(1000 * gap_us)
        repeats = -(-ticks // self._tape.block_ticks())
        return -(-ticks // repeats) + 1 & ~1, repeats

    def write(
        self, base: int, before: "Any", pulses: int = 0, gap_us: int = 0, after: "Any" = (), reset: bool = False
    ) -> int:
        """Returns the first descriptor."""
        tape, park = self._tape, self._port.park
        lines = sum(1 + command[2] for command in list(before) + list(after))
        if lines > _MOST_LINES or pulses > _PROBE_PULSES or gap_us > _PROBE_GAP_US:
            raise ValueError("too many commands at once")
        self._pieces: Any = []
        self._place = base + (tape.block_ticks() if pulses else 0)
        if reset:
            states = self._rows.reset()
            tape.select(self._take(tape.state_ticks(states)), states)
        self._commands(before)
        if pulses:
            self._probe(base, pulses, gap_us)
        self._commands(after)
        first = tape.number_after(self._place)
        pieces = (piece for place, ticks in self._pieces for piece in tape.pieces(place, ticks))
        tape.link(tape.chain(first, pieces), park)
        tape.link(park, park)
        self._pieces = None
        return first

    def _take(self, ticks: int) -> int:
        """Add dark ticks, and return their place."""
        place, ticks = self._place, ticks + 1 & ~1
        self._tape.wipe(place, ticks, self._resting)
        if self._pieces and sum(self._pieces[-1]) == place:
            self._pieces[-1][1] += ticks
        else:
            self._pieces.append([place, ticks])
        self._place += ticks
        return place

    def _commands(self, commands: "Any") -> None:
        tape = self._tape
        for value, width, single_edge in commands:
            repeat = 1 + single_edge  # on a double-edge port, a single-edge bit lasts for both edges
            ticks = self._clocks * repeat
            place = self._take(ticks + 2)
            tape.colour(place, bytes(63 * (value >> 15 - tick // repeat % 16 & 1) for tick in range(ticks)))
            paint_latch(tape, place + ticks + latch_tick(tape, width), width * repeat)

    def _probe(self, base: int, pulses: int, gap_us: int) -> None:
        tape, marks = self._tape, self._port.marks
        gap, repeats = self._gap(gap_us)
        tape.wipe(base, gap, self._resting)
        for step in range(self._rounded(pulses)):
            row = step % self._scan
            self._pieces += [[base, gap] for _ in range(repeats)]
            place, states = self._take(self._step), self._rows.select(row)
            tape.paint(place, self._step, states[-1][0] << 8 | 63, ADDRESS_LINES)
            tape.select(place, states)
            paint_latch(tape, place + self._latched, marks[2 if row == self._scan - 1 else 1])
            if step < pulses:
                tape.paint(place + self._latched + self._guard, self._pulse, ACTIVE)
