"""The scan scheduler for S-PWM panels, whose chips store a frame and make the greys themselves.

A frame is two sequences on one steady clock, of the same length in ticks. A tick is a clock, or with
double-edge transfer an edge.

    data  VSYNC, room for one register write, the upload of the next frame, idle
    rows  for each group and each row: the address changes, then a ROW pulse starts the line
"""

from micropython import const

from ledwire.check import refuse
from ledwire.plan import Plan, ticks_for
from ledwire.records import Record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.plan import Spec
    from ledwire.records import Segment, SpwmTiming

    RowSegment = tuple[int, int, int]  # ticks, levels of the address lines, 1 during a ROW pulse

_USUAL_ROW = const(128)  # clocks per row, and the address's lead on ROW, of the drivers known to work
_USUAL_LEAD = const(28)
_VIDEO_HZ = const(60)


class SpwmPlan(Plan):
    frame_hz: float
    groups: int
    line_length: int
    multiplier: int


class SpwmSchedule(Record):
    groups: int
    line_length: int
    multiplier: int
    repeats: int
    row_clocks: int
    lead: int  # clocks from the first move of the address to the ROW pulse
    gap: int  # clocks before a frame's first row
    clock_hz: int  # that holds in nanoseconds are counted by
    head_ticks: int  # VSYNC and the room for a register
    upload_ticks: int
    frame_ticks: int
    frame_hz: float
    refresh_hz: float
    lit_share: float


def segment_ticks(segments: "Sequence[Segment] | Sequence[RowSegment]") -> int:
    return sum(segment[0] for segment in segments)


def schedule_spwm(spec: "Spec", timing: "SpwmTiming", clock_hz: int, grain: int = 1) -> SpwmSchedule:
    """Works out groups, line length, clock multiplier and row period together, so that they cannot disagree.

    Rows last a multiple of `grain` clocks. A frame, and every data segment, lasts a multiple of four ticks.
    """
    options, scan = spec.options, spec.geometry.scan
    edges = 1 + options.double_edge
    groups, line_length = _grey_range(options.depth, timing)
    head_ticks, upload_ticks = segment_ticks(timing.vsync + timing.room), 16 * spec.geometry.clocks * scan
    busy = -(-(head_ticks + upload_ticks + 32) // edges)
    repeats, rows = timing.repeats or 1, groups * scan
    while rows * grain % 4:
        grain *= 2

    def line_clocks(multiplier: int) -> int:
        return max(timing.long_pulse + 4, -(-(timing.dead_time + line_length) // multiplier))

    # The address moves only once the line before has had all its time.
    steps = sum(_clocks(ns, clock_hz) for _, ns in spec.rows.select(0)[:-1])
    least_lead = timing.address_lead or max(8, steps + max(5, _clocks(options.row_ns, clock_hz)))
    if least_lead < steps + 5:
        raise refuse("address_lead", least_lead, "at least %d with this row driver" % (steps + 5))
    multiplier = timing.multiplier or 3
    repeating = timing.may_repeat and not timing.repeats
    for_upload = 0 if repeating else -(-busy // (rows * repeats))
    while not timing.multiplier and multiplier > 1 and line_clocks(multiplier - 1) + least_lead <= for_upload:
        multiplier -= 1  # the rows are long anyway, so fill them with light
    line = line_clocks(multiplier)
    least = -(-max(line + least_lead, for_upload) // grain) * grain

    row = timing.row_clocks
    if row is None:
        row = -(-max(least, _USUAL_ROW, line + steps + _USUAL_LEAD) // grain) * grain
        for_video = (clock_hz // _VIDEO_HZ - 24) // (rows * repeats) // grain * grain
        if options.refresh_hz:
            row = least
        elif least <= for_video:
            row = min(row, for_video)
    elif row < least or row % grain:
        reason = "a multiple of %d from %d: a line takes %d, the address leads by %d, an upload needs %d"
        raise refuse("row_clocks", row, reason % (grain, least, line, least_lead, for_upload))
    if repeating:
        repeats = min(64, max(-(-busy // (rows * row)), clock_hz // (_VIDEO_HZ * rows * row)))
        if repeats * rows * row < busy:
            raise refuse("groups", groups, "more, or row_clocks longer: an upload outlasts the frame")
    lead = timing.address_lead or min(row - line, steps + _USUAL_LEAD)

    # Where VSYNC restarts the chip's counters, the first ROW pulse keeps its distance. Elsewhere ROW is unbroken.
    gap = -(-max(0, segment_ticks(timing.vsync) - lead) // 4) * 4 if timing.vsync_restarts else 0
    frame = gap + repeats * rows * row
    refresh_hz = clock_hz / frame * groups * repeats
    if refresh_hz < (options.refresh_hz or 0):
        raise refuse("refresh_hz", options.refresh_hz, "at most %d here; a faster clock allows more" % refresh_hz)
    return SpwmSchedule(
        groups=groups,
        line_length=line_length,
        multiplier=multiplier,
        repeats=repeats,
        row_clocks=row,
        lead=lead,
        gap=gap,
        clock_hz=clock_hz,
        head_ticks=head_ticks,
        upload_ticks=upload_ticks,
        frame_ticks=frame * edges,
        frame_hz=clock_hz / frame,
        refresh_hz=refresh_hz,
        lit_share=((1 << options.depth) - 1) * repeats * scan / multiplier / frame,
    )


def _grey_range(depth: int, timing: "SpwmTiming") -> "tuple[int, int]":
    """Groups and line length. Up to 14 bits, only half of each line counts: some chips end a line at 128."""
    levels, line = 1 << depth, timing.line_length
    groups = timing.groups or max(1, min(128, levels // min(line or 128, 128)))
    if not line:
        share = -(-levels // groups)
        line = min(1024, max(4, (2 * share if share <= 128 else share) + 3 & ~3))
    room = groups * min(line, timing.longest_line)
    if room < levels:
        reason = "at most %d: %d groups of this line length hold %d levels, and higher values would wrap"
        raise refuse("depth", depth, reason % (len(bin(room)) - 3, groups, room))
    return groups, line


def _clocks(ns: int, clock_hz: int) -> int:
    return max(1, ticks_for(ns, clock_hz))


def resting_levels(spec: "Spec") -> int:
    """The address lines between two frames."""
    return spec.rows.select(spec.geometry.scan - 1)[-1][0]


def reset_segments(spec: "Spec", schedule: SpwmSchedule) -> "list[RowSegment]":
    """Before the first frame, a shift-register row driver is cleared, with ROW idle."""
    edges = 1 + spec.options.double_edge
    return [(_clocks(ns, schedule.clock_hz) * edges, levels, 0) for levels, ns in spec.rows.reset()]


def gap_segments(spec: "Spec", schedule: SpwmSchedule) -> "list[RowSegment]":
    """What begins a frame, before row 0."""
    return [(schedule.gap * (1 + spec.options.double_edge), resting_levels(spec), 0)] if schedule.gap else []


def row_segments(
    spec: "Spec", timing: "SpwmTiming", schedule: SpwmSchedule, row: int, first_group: bool = False
) -> "list[RowSegment]":
    states = spec.rows.select(row)
    segments = [(_clocks(ns, schedule.clock_hz), levels, 0) for levels, ns in states[:-1]]
    long = row == 0 and (timing.w12 == "pass" or timing.w12 == "cycle" and first_group)
    levels, pulse = states[-1][0], timing.long_pulse if long else timing.short_pulse
    segments += [
        (schedule.lead - segment_ticks(segments), levels, 0),
        (pulse, levels, 1),
        (schedule.row_clocks - schedule.lead - pulse, levels, 0),
    ]
    return [(clocks * (1 + spec.options.double_edge), levels, pulsing) for clocks, levels, pulsing in segments]


def burst_of(clock: int, row: int) -> "tuple[int, int]":
    """Uploads go channel by channel: which burst holds a column's word, and which of its words that is."""
    return 16 * row + (clock & 15), clock >> 4
