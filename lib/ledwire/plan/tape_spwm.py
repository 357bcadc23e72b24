"""Plans an S-PWM panel as a tape.

Rows and data share the words, so the upload has its part of the row sequence in it. Where nothing is sent, the
descriptors go round one pass over the rows, and a second copy of row 0 that has the first group's ROW pulse.
The opening, which is played once, borrows the upload's memory.
"""

from array import array

from micropython import const

from ledwire.check import refuse
from ledwire.kernel.tape import PER_BLOCK
from ledwire.plan.records import Record
from ledwire.plan.spwm import (
    SpwmPlan,
    burst_of,
    gap_segments,
    reset_segments,
    resting_levels,
    row_segments,
    schedule_spwm,
    segment_ticks,
    word_planes,
)
from ledwire.plan.tape import TapeSetup, place_park, plan_lanes
from ledwire.plan.tape_format import tape_format

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from ledwire.hints import Segment
    from ledwire.plan.spec import Spec
    from ledwire.plan.spwm import SpwmSchedule
    from ledwire.plan.spwm_timing import SpwmTiming
    from ledwire.plan.tape import Lanes
    from ledwire.plan.tape_format import Format

_FIFO_TICKS = const(256)  # more than DMA can read ahead
_BLACK_BURSTS = const(4)
_MOST_PIECES = const(16_000)  # of a body: their descriptors alone would fill an ESP32


class TapeSpwmPlan(SpwmPlan):
    """Times are on the player's clock. Pairs are for a body with an upload, and for one without."""

    setup: "TapeSpwmSetup"
    blocks: int
    period: int
    head: int  # ticks
    room: int  # where in a head a register begins
    uploads: int  # bodies with one
    upload_ends: array  # when each descriptor of a body ends
    idle_ends: array
    safe: "list[int]"  # how many of them end well before DMA reads the last link
    uploaded: int  # the descriptor that ends the upload
    lines: array  # as `weave` takes them
    lanes: "Lanes"


class Places(Record):
    """Where each part of the tape begins. The heads come first."""

    upload: int
    top: int  # the gap and row 0 of the first group
    rows: int  # one pass
    end: int
    # The opening begins at `upload`: a head's parts before and after the room, what wakes the chips, and each register.
    black: int  # a few bursts, which the first upload repeats
    reset: int
    opened: int  # its descriptors follow


class TapeSpwmSetup(TapeSetup):
    """A piece is its place << 11 | its ticks; rows are ticks, levels and OE by turns."""

    # These are the chip's, as SpwmTiming describes them.
    wake: "list[Segment]"
    vsync: "list[Segment]"
    room: "list[Segment]"
    closing: "list[Segment]"
    data_latch: int
    heals: bool
    repeats_table: bool  # once, a register in each frame
    loads_by_pulses: bool
    groups: int
    places: Places
    first: int  # descriptor
    upload_body: array
    idle_body: array
    opening: array
    gap_ticks: int
    row_ticks: int
    rest_rows: int  # how often the player may pause
    resting: int  # levels of the address lines
    gap_rows: array
    top_row: array
    group_rows: array
    reset_rows: array


def plan_tape_spwm(spec: "Spec", timing: "SpwmTiming") -> TapeSpwmPlan:
    tape = tape_format(spec, False)
    schedule, scan, clocks = _schedule(spec, timing, tape), spec.geometry.scan, spec.geometry.clocks
    edges, size, head = 1 + spec.options.double_edge, tape.block_ticks(), schedule.head_ticks
    if schedule.frame_ticks // size > _MOST_PIECES:
        raise refuse("frame_hz", schedule.frame_hz, "higher here: give fewer groups or repeats, or shorter rows")
    gap, row, reset = schedule.rows.gap * edges, schedule.rows.row_clocks * edges, reset_segments(spec, schedule)
    registers = schedule.writes
    uploads = registers if timing.heal else 1
    upload = (uploads + 2 + timing.loads_by_pulses) * head  # that last one stays idle
    vsync, room = segment_ticks(timing.vsync), segment_ticks(timing.room)
    wake = upload + head - room
    writes = wake + segment_ticks(timing.wake)
    black = writes + registers * room
    resets, reset_ticks = black + _BLACK_BURSTS * clocks, segment_ticks(reset) + 3 & ~1
    # Before the first ROW pulse the chips get their registers and a black frame, and the row driver is cleared.
    parts = []
    if not timing.loads_by_pulses:
        parts.append((wake, writes - wake))
        for write in range(writes, black, room):
            parts += [(upload, vsync), (write, room), (upload + vsync, head - room - vsync)]
        parts += [(black, resets - black)] * (16 * scan // _BLACK_BURSTS)
    parts.append((resets, reset_ticks))
    opening, opened = _packed(piece for part in parts for piece in tape.pieces(*part)), resets + reset_ticks
    block, number = divmod(tape.number_after(opened) + len(opening), PER_BLOCK)
    top = max(upload + schedule.upload_ticks, block * size + (6 * number >> tape.wide) + 2 & ~1)
    end = top + gap + row + scan * row
    park, first = place_park(tape, end)
    places = Places(upload=upload, top=top, rows=top + gap + row, end=end, black=black, reset=resets, opened=opened)

    bodies = [_packed(_body(tape, schedule, places, gap, row, uploading)) for uploading in (True, False)]
    count = uploads * len(bodies[0]) + len(bodies[1]) + upload // size + upload // head
    blocks = (first + count) // PER_BLOCK + 1

    def position(clock: int) -> int:
        burst, word = burst_of(clock, 0)
        return burst * (clocks // 16) + word

    lanes, ends = plan_lanes(spec, word_planes(spec, timing), position), [_ends(head, body) for body in bodies]
    setup = TapeSpwmSetup(
        starters=("tape_spwm.TapeSpwmStarter",) + tape.starters,
        heap_bytes=blocks * tape.block_cost + lanes.heap_bytes,
        format=tape,
        wiring=spec.wiring,
        park=park,
        blanks=False,
        grey_clock=timing.pulses > 0,
        wake=timing.wake,
        vsync=timing.vsync,
        room=timing.room,
        closing=list(timing.closing),
        data_latch=timing.data_latch,
        heals=bool(timing.heal),
        repeats_table=timing.heal is None,
        loads_by_pulses=timing.loads_by_pulses,
        groups=schedule.rows.groups,
        places=places,
        first=first,
        upload_body=bodies[0],
        idle_body=bodies[1],
        opening=opening,
        gap_ticks=gap,
        row_ticks=row,
        rest_rows=max(1, 4 * tape.rest_ticks // row),  # seldom, for the chips want a steady clock
        resting=resting_levels(spec),
        gap_rows=_flat("H", gap_segments(spec, schedule)),
        top_row=_flat("H", row_segments(spec, timing, schedule, 0, first_group=True)),
        group_rows=_flat("H", (each for row in range(scan) for each in row_segments(spec, timing, schedule, row))),
        reset_rows=_flat("H", reset),
    )
    return TapeSpwmPlan(
        clock_hz=tape.clock_hz,
        refresh_hz=schedule.refresh_hz,
        lit_share=schedule.lit_share,
        scan=scan,
        clocks=clocks,
        dark=int(timing.row_active_low),
        setup=setup,
        frame_hz=schedule.frame_hz,
        blocks=blocks,
        period=schedule.frame_ticks,
        head=head,
        room=vsync,
        uploads=uploads,
        upload_ends=array("I", map(tape.span, ends[0])),
        idle_ends=array("I", map(tape.span, ends[1])),
        # DMA fetches a descriptor, link and all, as it begins the one before.
        safe=[sum(1 for at in range(1, len(each)) if each[at] + _FIFO_TICKS < each[-3]) for each in ends],
        uploaded=sum(1 for end in ends[0] if end < head + schedule.upload_ticks),
        lines=_flat("I", ((upload + burst_of(0, each)[0] * clocks, 0) for each in range(scan))),
        lanes=lanes,
    )


def _schedule(spec: "Spec", timing: "SpwmTiming", tape: "Format") -> "SpwmSchedule":
    if tape.duty == 1:
        return schedule_spwm(spec, timing, tape.clock_hz, 2, 2)
    # On plain pins a hold can come out short, so the scheduler is told of a faster clock. And the chips' PLL may run
    # slow after a pause, so each line gets room to spare.
    floor_hz = spec.options.refresh_hz
    if not timing.row_clocks and not timing.cycle:
        usual = schedule_spwm(spec.replace(options=spec.options.replace(refresh_hz=None)), timing, tape.clock_hz, 2, 2)
        timing = timing.replace(dead_time=timing.dead_time + (timing.dead_time + usual.rows.line_length) * 2 // 5)
    options = spec.options.replace(refresh_hz=floor_hz and 1)  # any floor gets the shortest rows
    schedule, pace = (
        schedule_spwm(spec.replace(options=options), timing, tape.clock_hz * 4 // 3, 2, 2),
        tape.duty * 3 / 4,
    )
    if schedule.refresh_hz * pace < (floor_hz or 0):
        raise refuse("refresh_hz", floor_hz, "at most %d on plain pins here" % (schedule.refresh_hz * pace))
    return schedule.replace(
        refresh_hz=schedule.refresh_hz * pace,
        frame_hz=schedule.frame_hz * pace,
        lit_share=schedule.lit_share * tape.duty,
    )


def _body(
    tape: "Format", schedule: "SpwmSchedule", places: Places, gap: int, row: int, uploading: bool
) -> "Iterator[tuple[int, int]]":
    time, one_pass = schedule.head_ticks, places.end - places.rows
    most = max(32, schedule.frame_ticks >> 5 & ~1)  # descriptors are all that tells where in a frame DMA is
    if uploading:
        yield from tape.pieces(places.upload, schedule.upload_ticks, most)
        time += schedule.upload_ticks
    while time < schedule.frame_ticks:
        at = time - gap if time < gap else (time - gap) % (schedule.rows.groups * one_pass)
        if at < row:
            place, ticks = places.top + gap + at, row - at
        else:
            place, ticks = places.rows + at % one_pass, one_pass - at % one_pass
        yield from tape.pieces(place, ticks, most)
        time += ticks


def _ends(time: int, pieces: array) -> array:
    ends = array("I")
    for piece in pieces:
        time += piece & 0x7FF
        ends.append(time)
    return ends


def _packed(pieces: "Iterable[tuple[int, int]]") -> array:
    return array("I", (place << 11 | ticks for place, ticks in pieces))


def _flat(kind: str, rows: "Iterable[Sequence[int]]") -> array:
    return array(kind, [value for row in rows for value in row])
