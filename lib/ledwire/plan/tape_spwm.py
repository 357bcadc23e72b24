"""Plans an S-PWM panel as a tape, which kernel/tape.py describes.

Each word carries both the data lines and the row lines, so the upload has its share of the row sequence painted into
it. For the rest of a frame, the descriptors replay one pass over the rows, and a second copy of row 0 that has the
first group's long pulse. The opening is played only once, so it borrows the upload's memory.

A frame is a *head*, which has VSYNC and room for one register, and a *body*, which is all that follows.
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

_FIFO_TICKS = const(256)  # DMA reads ahead by fewer ticks than this
_BLACK_BURSTS = const(4)  # the opening repeats this many lines to upload a black frame
_MOST_PIECES = const(16_000)  # the descriptors of a longer body would alone fill an ESP32


class TapeSpwmPlan(SpwmPlan):
    """The layout of an S-PWM panel's tape. Times are in the units of the player's clock."""

    setup: "TapeSpwmSetup"
    blocks: int
    period: int  # the ticks in a frame
    head: int  # the ticks in a head
    room: int  # the place of the register in the first head
    uploads: int  # the number of bodies that have an upload
    # These are the times at which the descriptors end, in a body with an upload and in the one without.
    upload_ends: array
    idle_ends: array
    safe: "list[int]"  # for each of those two: how many descriptors end well before DMA reads the last link
    uploaded: int  # the descriptor that ends the upload
    lines: array  # as `weave` takes them
    lanes: "Lanes"


class Places(Record):
    """Where each part of the tape begins.

    One pass over the rows lies at place 0, where it spans the fewest blocks: a frame plays it many times, and takes a
    descriptor for each of those blocks every time.
    """

    heads: int  # this is also the length of the pass
    upload: int
    top: int  # the gap, and row 0 of the first group
    # The opening begins at `upload`. It holds a head's parts before and after the room, the sequence that wakes the
    # chips, each register, and then these parts.
    black: int  # a few bursts, which the first upload repeats
    reset: int
    opened: int  # the end of the opening, which its descriptors follow


class TapeSpwmSetup(TapeSetup):
    """What the start needs to paint the tape.

    A list of pieces has `place << 11 | ticks` for each. A list of rows has three numbers for each step: its ticks, the
    address lines' levels and OE.
    """

    # These are the chip's, as SpwmTiming describes them.
    wake: "list[Segment]"
    vsync: "list[Segment]"
    room: "list[Segment]"
    closing: "list[Segment]"
    data_latch: int
    heals: bool
    repeats_table: bool  # whether the start sends the registers a second time, one in each frame
    loads_by_pulses: bool
    groups: int
    places: Places
    first: int  # the first descriptor of the first body
    upload_body: array
    idle_body: array
    opening: array
    gap_ticks: int
    row_ticks: int
    rest_rows: int  # the rows from one place where the player may pause to the next
    resting: int  # the levels of the address lines between two frames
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
    # Two more heads are for a frame without an upload, and for a register that is sent once. Chips that load by pulses
    # get a blank one for their first frame.
    heads, head_count = scan * row, uploads + 2 + timing.loads_by_pulses
    upload = heads + head_count * head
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
    park, first = place_park(tape, top + gap + row)
    places = Places(heads=heads, upload=upload, top=top, black=black, reset=resets, opened=opened)

    bodies = [_packed(_body(tape, schedule, places, gap, row, uploading)) for uploading in (True, False)]
    count = uploads * len(bodies[0]) + len(bodies[1]) + head_count + upload // size - heads // size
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
        rest_rows=max(1, 4 * tape.rest_ticks // row),  # Pauses are rare, as the chips want a steady clock.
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
        room=heads + vsync,
        uploads=uploads,
        upload_ends=_times(tape, ends[0]),
        idle_ends=_times(tape, ends[1]),
        # DMA fetches a descriptor, link and all, as it begins the one before.
        safe=[sum(1 for at in range(1, len(each)) if each[at] + _FIFO_TICKS < each[-3]) for each in ends],
        uploaded=sum(1 for end in ends[0] if end < head + schedule.upload_ticks),
        lines=_flat("I", ((upload + burst_of(0, each)[0] * clocks, 0) for each in range(scan))),
        lanes=lanes,
    )


def _schedule(spec: "Spec", timing: "SpwmTiming", tape: "Format") -> "SpwmSchedule":
    """Schedule a frame at the tape's clock, with margins if the CPU plays the tape and so pauses."""
    if tape.duty == 1:
        return schedule_spwm(spec, timing, tape.clock_hz, 2, 2)
    # On plain pins a hold can come out short, so the scheduler is told of a faster clock. And the chips' PLL may run
    # slow after a pause, so each line gets room to spare.
    floor_hz = spec.options.refresh_hz
    if not timing.row_clocks and not timing.cycle:
        usual = schedule_spwm(spec.replace(options=spec.options.replace(refresh_hz=None)), timing, tape.clock_hz, 2, 2)
        timing = timing.replace(dead_time=timing.dead_time + (timing.dead_time + usual.rows.line_length) * 2 // 5)
    options = spec.options.replace(refresh_hz=floor_hz and 1)  # Any lowest rate selects the shortest rows.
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
    """Yield the (place, ticks) of each descriptor of a body."""
    time, one_pass = schedule.head_ticks, places.heads
    # Only the descriptors tell the CPU how far DMA has come, so a frame has at least 32 of them.
    most = max(32, schedule.frame_ticks >> 5 & ~1)
    if uploading:
        yield from tape.pieces(places.upload, schedule.upload_ticks, most)
        time += schedule.upload_ticks
    while time < schedule.frame_ticks:
        at = time - gap if time < gap else (time - gap) % (schedule.rows.groups * one_pass)
        if at < row:
            place, ticks = places.top + gap + at, row - at
        else:
            place, ticks = at % one_pass, one_pass - at % one_pass
        yield from tape.pieces(place, ticks, most)
        time += ticks


def _ends(time: int, pieces: array) -> array:
    """Return the tick at which each piece ends, if the first begins at `time`."""
    ends = array("I")
    for piece in pieces:
        time += piece & 0x7FF
        ends.append(time)
    return ends


def _times(tape: "Format", ticks: array) -> array:
    """Convert rising counts of ticks to the player's clock. They stay in RAM, so they take 16 bits if that will do."""
    return array("H" if tape.span(ticks[-1]) <= 0xFFFF else "I", map(tape.span, ticks))


def _packed(pieces: "Iterable[tuple[int, int]]") -> array:
    return array("I", (place << 11 | ticks for place, ticks in pieces))


def _flat(kind: str, rows: "Iterable[Sequence[int]]") -> array:
    return array(kind, [value for row in rows for value in row])
