"""Plans a `TapeSpwm` and writes its tape.

Rows and data share the words, so the upload has its part of the row sequence in it. Where nothing is sent, the
descriptors go round one pass over the rows, and a second copy of row 0 that has the first group's ROW pulse.
"""

from array import array

from micropython import const

from ledwire.check import refuse
from ledwire.core.spwm import DATA_LATCH, VSYNC_SEGMENTS, SpwmSchedule, register_segments, segment_ticks
from ledwire.port.tape import ACTIVE, ADDRESS_LINES, LATCH, PARK_TICKS, PER_BLOCK, REST
from ledwire.port.tape_pixels import TapePixels, pixel_bytes_needed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_FIFO_TICKS = const(256)  # more than DMA can read ahead
_BLACK_BURSTS = const(4)
_TOO_MANY_BLOCKS = const(512)  # a megabyte: not worth counting exactly


def paint_segments(tape: "Any", place: int, segments: "Any") -> int:
    for ticks, latch, values in segments:
        if values:
            red, green, blue = values
            bits = [red >> bit & 1 | (green >> bit & 1) << 1 | (blue >> bit & 1) << 2 for bit in range(15, -1, -1)]
            tape.colour(place, bytes(9 * lines for lines in bits) * (ticks // 16))
        place += ticks
        tape.paint(place - latch, latch, LATCH)
    return place


def paint_register(tape: "Any", head: int, command: "Any", clocks: int) -> None:
    paint_segments(tape, head, VSYNC_SEGMENTS + register_segments(command, clocks))


def _schedule_for(spec: "Any", tape: "Any") -> SpwmSchedule:
    if tape.duty == 1:
        return SpwmSchedule(spec, tape.clock_hz, 2)
    # On plain pins a hold can come out short, so the scheduler is told of a faster clock. And the chips' PLL may run
    # slow after a pause, so each line gets room to spare.
    floor_hz, dead_time = spec.refresh_hz, spec.dead_time
    try:
        spec.refresh_hz = None
        if not spec.row_clocks:
            spec.dead_time += (dead_time + SpwmSchedule(spec, tape.clock_hz, 2).line_length) * 2 // 5
        spec.refresh_hz = floor_hz and 1  # any floor gets the shortest rows
        schedule = SpwmSchedule(spec, tape.clock_hz * 4 // 3, 2)
    finally:
        spec.refresh_hz, spec.dead_time = floor_hz, dead_time
    pace = tape.duty * 3 / 4
    schedule.refresh_hz *= pace
    schedule.frame_hz *= pace
    schedule.lit_share *= tape.duty
    if schedule.refresh_hz < (floor_hz or 0):
        raise refuse("refresh_hz", floor_hz, "at most %d on plain pins here" % schedule.refresh_hz)
    return schedule


class _SpwmPlan:
    """Where each part of the tape lies, and the blocks that takes."""

    def __init__(self, spec: "Any", tape: "Any") -> None:
        self._tape = tape
        self.schedule = schedule = _schedule_for(spec, tape)
        edges, clocks = 1 + spec.double_edge, spec.geometry.clocks
        self.gap, self.row = schedule.gap * edges, schedule.row_clocks * edges
        self.one_pass = schedule.scan * self.row
        self.head = segment_ticks(VSYNC_SEGMENTS + register_segments(None, clocks))
        registers = spec.register_count + (schedule.line_length > 512)  # so long a line takes one more
        self.uploads = registers if spec.heal else 1
        self.upload = (self.uploads + 2) * self.head
        self.top = self.upload + schedule.upload_ticks
        self.rows = self.top + self.gap + self.row
        self.start = self.rows + self.one_pass
        self.start_ticks = segment_ticks(schedule.start_segments([None] * registers))
        self.black = self.start + self.start_ticks
        self.reset = self.black + _BLACK_BURSTS * clocks
        size = tape.block_ticks()
        self.reset_ticks = segment_ticks(schedule.reset_segments()) + 3 & ~1
        self.park = self.reset + self.reset_ticks
        self.park += -self.park % size if self.park % size + PARK_TICKS > size else 0
        self.first = tape.number_after(self.park + PARK_TICKS)
        self.blocks = (self.first + (self.uploads + 1) * schedule.frame_ticks // size) // PER_BLOCK + 1
        if self.blocks < _TOO_MANY_BLOCKS:
            count = self.uploads * sum(1 for _ in self.body(True)) + sum(1 for _ in self.body(False))
            count += sum(1 for _ in self.opening()) + self.upload // size + self.uploads + 2
            self.blocks = (self.first + count) // PER_BLOCK + 1

    def body(self, uploading: bool) -> "Iterator[tuple[int, int]]":
        tape, schedule, time = self._tape, self.schedule, self.head
        most = max(32, schedule.frame_ticks >> 5 & ~1)  # descriptors are all that tells where in a frame DMA is
        if uploading:
            yield from tape.pieces(self.upload, schedule.upload_ticks, most)
            time += schedule.upload_ticks
        while time < schedule.frame_ticks:
            at = time - self.gap if time < self.gap else (time - self.gap) % (schedule.groups * self.one_pass)
            if at < self.row:
                place, ticks = self.top + self.gap + at, self.row - at
            else:
                place, ticks = self.rows + at % self.one_pass, self.one_pass - at % self.one_pass
            yield from tape.pieces(place, ticks, most)
            time += ticks

    def opening(self) -> "Iterator[tuple[int, int]]":
        """Before the first ROW pulse the chips get their registers and a black frame, and the row driver is cleared."""
        yield from self._tape.pieces(self.start, self.start_ticks)
        for _ in range(16 * self.schedule.scan // _BLACK_BURSTS):
            yield from self._tape.pieces(self.black, self.reset - self.black)
        yield from self._tape.pieces(self.reset, self.reset_ticks)


class TapeSpwmSetup:
    def __init__(self, port: "Any", spec: "Any", tape: "Any") -> None:
        self._port, self._spec, self._tape = port, spec, tape
        self._plan = plan = _SpwmPlan(spec, tape)
        for name in ("refresh_hz", "frame_hz", "lit_share", "groups", "line_length", "multiplier"):
            setattr(port, name, getattr(plan.schedule, name))
        port.clocks, port.depth, port.clock_hz = spec.geometry.clocks, spec.depth, tape.clock_hz
        port.period = plan.schedule.frame_ticks
        self._rest_rows = max(1, 4 * tape.rest_ticks // plan.row)  # seldom, for the chips want a steady clock

    def blocks_needed(self, depth: int) -> int:
        spec = self._spec
        if depth == spec.depth:
            return self._plan.blocks
        wanted, spec.depth = spec.depth, depth
        try:
            return _SpwmPlan(spec, self._tape).blocks
        except ValueError:  # the other options rule this depth out
            return _TOO_MANY_BLOCKS
        finally:
            spec.depth = wanted

    def bytes_needed(self, depth: int) -> int:
        return pixel_bytes_needed(self._port.clocks, 16) + 4096 + self._tape.heap_bytes(self.blocks_needed(depth))

    def allocate(self) -> None:
        port, plan, tape, schedule = self._port, self._plan, self._tape, self._plan.schedule
        tape.reserve(self.blocks_needed, port.depth)

        def position(clock: int) -> int:
            burst, word = schedule.burst_of(clock, 0)
            return burst * (port.clocks // 16) + word

        port.pixels = TapePixels(self._spec, list(range(15, -1, -1)), position)
        port.lines = array("I", bytes(8 * schedule.scan))
        for row in range(schedule.scan):
            port.lines[2 * row] = plan.upload + schedule.burst_of(0, row)[0] * port.clocks
        port.ends, port.safe = [], []
        for uploading in (True, False):
            ends = array("I", [plan.head])
            for _, ticks in plan.body(uploading):
                ends.append(ends[-1] + ticks)
                if uploading and ends[-1] == plan.head + schedule.upload_ticks:
                    port.uploaded = len(ends) - 2
            # DMA fetches a descriptor, link and all, as it begins the one before.
            port.safe.append(sum(1 for at in range(2, len(ends)) if ends[at] + _FIFO_TICKS < ends[-3]))
            port.ends.append(array("I", (tape.span(ends[at]) for at in range(1, len(ends)))))

    def build(self, commands: "Any") -> int:
        """Returns the descriptor to begin with."""
        port, plan, tape, spec, schedule = self._port, self._plan, self._tape, self._spec, self._plan.schedule
        tape.load(int(spec.row_active_low), schedule.frame_ticks)
        port.head_places = list(range(0, plan.upload, plan.head))
        port.rolling = [command[0] for command in commands] if spec.heal else []
        for at, place in enumerate(port.head_places):
            self._paint_rows(place, 0, plan.head)
            paint_register(tape, place, commands[at] if at < len(port.rolling) else None, port.clocks)
        self._paint_rows(plan.upload, plan.head, schedule.upload_ticks)
        for end in range(plan.upload + port.clocks, plan.top + 1, port.clocks):
            tape.paint(end - DATA_LATCH, DATA_LATCH, LATCH)
        self._paint_rows(plan.top, 0, plan.gap + plan.row)
        self._paint_rows(plan.rows, plan.gap, plan.one_pass, first_group=False)

        port.bodies, port.heads = [plan.first], []
        for body in range(plan.uploads + 1):
            port.bodies.append(tape.chain(port.bodies[-1], plan.body(body < plan.uploads), 1) + 1)
        number = port.bodies[-1]
        for place, body in zip(port.head_places, port.bodies[:-1] + [plan.first]):
            port.heads.append(number)
            number = tape.chain(number, tape.pieces(place, plan.head)) + 1
            tape.link(number - 1, body)
        port.park = tape.chain(number, plan.opening()) + 1
        tape.link(port.park - 1, port.heads[0])
        self._paint_opening(commands)
        return number

    def _paint_opening(self, commands: "Any") -> None:
        port, plan, tape, schedule = self._port, self._plan, self._tape, self._plan.schedule
        resting = schedule.row_segments(schedule.scan - 1)[-1][1]
        tape.make_park(plan.park, port.park, resting)
        tape.wipe(plan.start, plan.reset + plan.reset_ticks - plan.start, resting << 8)
        paint_segments(tape, plan.start, schedule.start_segments(commands))
        paint_segments(tape, plan.black, [(port.clocks, DATA_LATCH, None)] * _BLACK_BURSTS)
        tape.paint(plan.black, 1, REST)
        place = plan.reset
        for ticks, levels, _ in schedule.reset_segments():
            tape.paint(place, ticks, levels << 8, ADDRESS_LINES)
            place += ticks

    def _paint_rows(self, place: int, time: int, count: int, first_group: bool = True) -> None:
        """The row sequence of a frame, for `count` ticks from `time`."""
        plan, tape, schedule = self._plan, self._tape, self._plan.schedule
        line = (time - plan.gap) // plan.row if time >= plan.gap else -1
        at = 0 if line < 0 else plan.gap + line * plan.row
        while at < time + count:
            row, first = line % schedule.scan, first_group and line % (schedule.groups * schedule.scan) == 0
            rests = line >= 0 and row % self._rest_rows == 0 and at >= time
            begins = place + at - time
            for ticks, levels, pulsing in schedule.gap_segments() if line < 0 else schedule.row_segments(row, first):
                start, end = max(at, time), min(at + ticks, time + count)
                tape.wipe(place + start - time, end - start, levels << 8 | ACTIVE * pulsing)
                at += ticks
            if rests:  # the line before has had all its time
                tape.paint(begins, 1, REST)
            line += 1

    def play(self, first: int) -> None:
        self._tape.play(first, -(-self._plan.schedule.scan // self._rest_rows), self._plan.one_pass)
