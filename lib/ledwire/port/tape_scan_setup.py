"""Plans a `TapeScan` and writes its tape.

The blocks hold the idle buffers, then each frame: its own ticks, room for the park, and its descriptors.
"""

from array import array

from micropython import const

from ledwire.core.exposure import FULL
from ledwire.core.scan import OUTPUT_OFF_NS, Costs, Schedule
from ledwire.core.timeline import Timeline
from ledwire.port.tape import ACTIVE, PARK_TICKS, PER_BLOCK, REST
from ledwire.port.tape_pixels import TapePixels, pixel_bytes_needed
from ledwire.port.tape_scan_once import TapeOnce, latch_tick, paint_latch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

SET_UP_ONLY = True

_SHORTEST_IDLE = const(24)  # fewer ticks take less memory than their descriptors would


class _ScanPlan:
    """The timeline, cut into a frame's own ticks and idle ones, and the blocks that takes."""

    def __init__(self, spec: "Any", tape: "Any", costs: Costs, once_ticks: int) -> None:
        self._tape, self._scan = tape, spec.geometry.scan
        self.schedule = Schedule(spec, costs)
        self.timeline = timeline = Timeline(self.schedule, costs, self._scan, spec.second_latch)
        self.period = timeline.period + 1 & ~1
        self.off = tape.ticks(OUTPUT_OFF_NS)
        self.spans = self._own_spans(costs.shift, tape.state_ticks(spec.rows.select(0)))
        self.ticks = sum(self.spans[at + 1] - self.spans[at] for at in range(0, len(self.spans), 2))
        size = tape.block_ticks()
        self.park = max(self.ticks, once_ticks)
        self.park += -self.park % size if self.park % size + PARK_TICKS > size else 0

        # Longer idle buffers save descriptors. Near the best length, take what wastes least of the last blocks.
        best = (6 * (self.period - self.ticks) // self._scan >> tape.wide) ** 0.5
        about = max(1, min(16, int(size / (2 * best + 1))))
        self.blocks, self.per_block = min((self._lay_out(count), count) for count in range(about, about + 4))
        self._lay_out(self.per_block)

    def _own_spans(self, shift: int, steps: int) -> array:
        """Start and end of each stretch in which something happens. Both are even, as DMA moves two ticks at once."""
        timeline = self.timeline
        events = [4 * (time - shift) for time in timeline.latches]
        events += [4 * (time - 1) + 1 for time in timeline.lights]
        events += [4 * (time + self.off) + 2 for time in timeline.changes]
        events.append(4 * self.period + 3)
        events.sort()
        spans, lengths = array("I", [0, 2]), (shift, 2, steps, 0)
        for event in events:
            start, end = event >> 2 & ~1, (event >> 2) + lengths[event & 3] + 1 & ~1
            if start < spans[-1] + _SHORTEST_IDLE:
                spans[-1] = max(spans[-1], end)
            else:
                spans.append(start)
                spans.append(end)
        return spans

    def _lay_out(self, per_block: int) -> int:
        tape, spans = self._tape, self.spans
        size = tape.block_ticks()
        self.half = half = size // (2 * per_block) & ~1
        self.count = place = 0
        for at in range(0, len(spans), 2):
            end = place + spans[at + 1] - spans[at]
            self.count += (end > place) * ((end - 1) // size - place // size + 1)
            self.count += at and -((spans[at - 1] - spans[at]) // half)
            place = end
        self.first = tape.number_after(self.park + PARK_TICKS)
        self.idle_blocks = -(-self._scan // per_block)
        self.frame_blocks = (self.first + self.count) // PER_BLOCK + 1  # with the park's descriptor
        return self.idle_blocks + 2 * self.frame_blocks

    def idle_place(self, row: int) -> int:
        return row // self.per_block * self._tape.block_ticks() + row % self.per_block * 2 * self.half

    def pieces(self, base: int) -> "Iterator[tuple[int, int, int]]":
        """(place, ticks, kind) for each descriptor of the frame at `base`."""
        spans, changes, visit = self.spans, self.timeline.changes, -1
        for at in range(0, len(spans), 2):
            if at:
                while visit + 1 < len(changes) and changes[visit + 1] + self.off < spans[at - 1]:
                    visit += 1
                row, ticks = visit % self._scan, spans[at] - spans[at - 1]
                for left in range(-(-ticks // self.half), 0, -1):
                    share = -(-ticks // left) + 1 & ~1  # alike, since very short descriptors can drain the FIFO
                    yield self.idle_place(row), share, 1 + row
                    ticks -= share
            for place, ticks in self._tape.pieces(base, spans[at + 1] - spans[at]):
                yield place, ticks, 0
                base += ticks

    def places(self, times: "Any", later: int = 0) -> "Iterator[int]":
        """Where in a frame these rising times lie."""
        spans, at, place = self.spans, 0, 0
        for time in times:
            while time + later > spans[at + 1]:
                place += spans[at + 1] - spans[at]
                at += 2
            yield place + time + later - spans[at]


class TapeScanSetup:
    def __init__(self, port: "Any", spec: "Any", tape: "Any") -> None:
        self._port, self._spec, self._tape = port, spec, tape
        spec.split = spec.split or 1  # every further piece of a plane takes as much memory as a plane
        port.clocks, port.scan, port.depth = spec.geometry.clocks, spec.geometry.scan, spec.depth
        port.once, port.marks = TapeOnce(port, spec, tape), spec.marks
        self._plan = plan = self._plan_for(spec.depth)
        port.exposure, port.period, port.frame_ticks = plan.schedule.exposure, plan.period, plan.ticks
        port.clock_hz, port.refresh_hz = tape.clock_hz, tape.tick_hz * tape.duty / plan.period
        port.lit_share = tape.duty * port.scan * sum(port.exposure.totals) / plan.period

    def _plan_for(self, depth: int) -> _ScanPlan:
        spec, tape, costs = self._spec, self._tape, Costs()
        guard = tape.ticks(spec.blank_ns)
        costs.tick_hz = int(tape.tick_hz * tape.duty)
        costs.shift = spec.geometry.clocks + latch_tick(tape, spec.marks[0])
        costs.lead = guard + 1  # a light may come a tick early
        costs.trail = 0 if spec.second_latch else guard
        costs.latch = spec.marks[0] + 2 if spec.marks[0] else 1  # row marks are up to two clocks wider
        costs.shortest = -(-spec.pulse_ns * tape.tick_hz // 1_000_000_000)
        costs.longest = max(4096, 16 * costs.shift)  # longer lights add descriptors, but hardly any brightness
        change = tape.ticks(OUTPUT_OFF_NS) + tape.state_ticks(spec.rows.select(0)[:-1]) + tape.ticks(spec.row_ns)
        costs.row = max(0, change - costs.trail - guard - (0 if spec.second_latch else costs.latch))
        costs.restart = (costs.shift + costs.lead) * (1 + 2 * spec.split * spec.second_latch) + costs.row + 2
        wanted, spec.depth = spec.depth, depth
        try:
            return _ScanPlan(spec, tape, costs, self._port.once.room)
        finally:
            spec.depth = wanted

    def blocks_needed(self, depth: int) -> int:
        return (self._plan if depth == self._spec.depth else self._plan_for(depth)).blocks

    def bytes_needed(self, depth: int) -> int:
        tables = pixel_bytes_needed(self._port.clocks, depth) + 16 * self._port.scan * depth * self._spec.split
        return tables + self._tape.heap_bytes(self.blocks_needed(depth))

    def allocate(self) -> None:
        port, plan, spec = self._port, self._plan, self._spec
        self._tape.reserve(self.blocks_needed, spec.depth)
        port.pixels = TapePixels(spec, list(range(spec.depth)), lambda clock: clock)
        port.pixels.scale(FULL)
        port.slots = [slot for slots in plan.schedule.passes for slot in slots]
        port.lengths = array("I", bytes(4 * len(port.slots)))
        port.lights = array("I", plan.timeline.lights)
        port.lights.append(plan.period + 2)  # never reached
        port.kinds = bytes(piece[2] for piece in plan.pieces(0))
        port.light_slots = bytearray(len(plan.timeline.lights))
        port.lines = array("I", bytes(8 * len(port.light_slots)))
        port.row_ends = array("I")
        ends, light, first = plan.places(plan.timeline.latches), 0, 0
        shift = port.clocks + latch_tick(self._tape, spec.marks[0])
        for slots in plan.schedule.passes:
            for row in range(port.scan):
                for slot in range(first, first + len(slots)):
                    end, line = next(ends), 2 * (row * len(port.slots) + slot)
                    port.lines[line], port.lines[line + 1] = end - shift, port.slots[slot][0]
                    port.light_slots[light] = slot
                    light += 1
                port.row_ends.append(end)
            first += len(slots)

    def build(self) -> None:
        port, plan, tape, rows = self._port, self._plan, self._tape, self._spec.rows
        tape.load(1, plan.period)
        for row in range(port.scan):
            tape.wipe(plan.idle_place(row), 2 * plan.half, rows.select(row)[-1][0] << 8)
            tape.paint(plan.idle_place(row), plan.half, ACTIVE)
        port.idle = array("I", [tape.address(plan.idle_place(row)) for row in range(port.scan)])
        blocks = (plan.idle_blocks, plan.idle_blocks + plan.frame_blocks)
        port.places = [block * tape.block_ticks() for block in blocks]
        port.firsts = [block * PER_BLOCK + plan.first for block in blocks]
        port.lasts, port.jobs = [], []
        for base, first in zip(port.places, port.firsts):
            # Two marks, so that counting refreshes can tell one from the next.
            port.lasts.append(tape.chain(first, (piece[:2] for piece in plan.pieces(base)), plan.count + 1 >> 1))
            port.jobs.append(array("I", [first, plan.count, base, plan.half, tape.wide, tape.swap]))
        port.park = port.lasts[0] + 1
        resting = rows.select(port.scan - 1)[-1][0]
        tape.make_park(port.places[0] + plan.park, port.park, resting)
        self._paint_frame(port.places[0], resting)

    def _paint_frame(self, base: int, resting: int) -> None:
        port, plan, tape, changes = self._port, self._plan, self._tape, self._plan.timeline.changes
        places = list(plan.places(changes, plan.off)) + [plan.ticks]
        tape.wipe(base, places[0], resting << 8)
        self._rests, rested = 0, -tape.rest_ticks
        for visit, time in enumerate(changes):
            place, states = base + places[visit], self._spec.rows.select(visit % port.scan)
            tape.wipe(place, places[visit + 1] - places[visit], states[-1][0] << 8)
            tape.select(place, states)
            if time - rested >= tape.rest_ticks:
                tape.paint(place, 1, REST)
                self._rests, rested = self._rests + 1, time
        for end in plan.places(plan.timeline.latches):
            paint_latch(tape, base + end, port.marks[0])

    def play(self, first: int) -> None:
        self._tape.play(first, self._rests, self._plan.period)
