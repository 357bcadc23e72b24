"""The scan scheduler for S-PWM panels, whose chips store a frame and make the greys themselves.

A frame is two sequences that run on one steady clock and have the same length in ticks. A *tick* is a clock, or with
double-edge transfer an edge.

    data  the *head*, which has VSYNC and room for one register write; the *upload* of the next frame; idle clocks
    rows  a gap; then for each group and each row the address changes, and OE gives a pulse or a count of grey clocks

A *group* is one pass over the rows, in which the chips show a part of each value. A *line* is the time that they need
for one row of one group. The *grey clock* is the clock that their PWM counts. The *lead* is the time from the change of
address to the pulse on OE, which some datasheets call ROW. A *segment* is a stretch of either sequence.
"""

from micropython import const

from ledwire.check import refuse
from ledwire.plan.records import Plan, Record
from ledwire.plan.spec import ticks_for

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.hints import Segment
    from ledwire.plan.spec import Spec
    from ledwire.plan.spwm_timing import SpwmTiming

    RowSegment = tuple[int, int, int]  # ticks, levels of the address lines, and OE: 0, 1 or GREY_CLOCK

GREY_CLOCK = const(2)

_USUAL_ROW = const(128)  # Drivers that are known to work give a row this many clocks.
_USUAL_LEAD = const(28)  # They change the address this many clocks before the pulse.
_VIDEO_HZ = const(60)  # The scheduler aims at this many frames a second.
_MARGIN = const(10)  # the clocks from the end of a line to the change of address; working drivers leave 11 or more
_LAST_FALL = const(4)  # the clocks from a row's last grey clock to the change of address


class SpwmPlan(Plan):
    """The plan of an S-PWM panel. `frame_hz` is the number of VSYNCs a second."""

    frame_hz: float


class _Needs(Record):
    """What a frame's rows must allow for, in clocks."""

    clock_hz: int
    busy: int  # the time that the head and the upload take
    renewing: int  # `busy`, plus the time that the CPU takes to write a new frame
    least_lead: int
    usual_lead: int
    grain: int  # A row's length must be a multiple of this.
    pulse_ticks: int  # the length of one grey clock


class RowTiming(Record):
    """The timing of a frame's rows. Times are in clocks."""

    groups: int
    repeats: int  # how often the groups are shown between two VSYNCs
    row_clocks: int
    lead: int  # the time from the first change of the address lines to the pulse
    gap: int  # the time before a frame's first row
    lit_clocks: float  # the longest time for which a white row is lit
    line_length: int = 0  # This and `multiplier` go into the registers of a chip that has them.
    multiplier: int = 1  # grey clocks per data clock


class SpwmSchedule(Record):
    """The timing of a whole frame, from which a port writes its waveform."""

    rows: RowTiming
    writes: int  # the number of writes that it takes to send the chips all their registers
    clock_hz: int  # the rate by which times in nanoseconds are converted to clocks
    pulse_ticks: int  # the length of one grey clock
    head_ticks: int
    upload_ticks: int
    frame_ticks: int
    frame_hz: float
    refresh_hz: float
    lit_share: float


def segment_ticks(segments: "Sequence[Segment] | Sequence[RowSegment]") -> int:
    """Return the total length of these segments."""
    return sum(segment[0] for segment in segments)


def schedule_spwm(
    spec: "Spec", timing: "SpwmTiming", clock_hz: int, grain: int = 1, pulse_ticks: int = 1, write_us: int = 0
) -> SpwmSchedule:
    """Return the timing of a frame, or raise a ValueError that names the option that does not fit.

    The last three arguments describe the port. Its rows last a multiple of `grain` clocks, its grey clock takes
    `pulse_ticks`, and it needs `write_us` microseconds between two uploads to write a new frame.
    A frame, and every data segment, lasts a multiple of four ticks.
    """
    options, scan = spec.options, spec.geometry.scan
    edges = 1 + options.double_edge
    head_ticks = segment_ticks(timing.vsync + timing.room) + segment_ticks(timing.closing)
    upload_ticks = 16 * spec.geometry.clocks * scan

    # A shift-register row driver needs `steps` clocks to select a row, and these count towards the lead.
    steps = sum(_clocks(ns, clock_hz) for _, ns in spec.rows.select(0)[:-1])
    least_lead = timing.address_lead or max(8, steps + max(5, _clocks(options.row_ns, clock_hz)))
    if least_lead < steps + 5:
        raise refuse("address_lead", least_lead, "at least %d with this row driver" % (steps + 5))
    usual_lead = timing.address_lead or max(least_lead, steps + _USUAL_LEAD)
    busy = -(-(head_ticks + upload_ticks + 32) // edges)
    needs = _Needs(
        clock_hz=clock_hz,
        busy=busy,
        renewing=busy + write_us * (clock_hz // 1000) // 1000,
        least_lead=least_lead,
        usual_lead=usual_lead,
        grain=grain,
        pulse_ticks=pulse_ticks,
    )
    rows = _fit_passes(spec, timing, needs) if timing.cycle else _fit_cycles(spec, timing, needs)

    passes = rows.groups * rows.repeats
    frame = rows.gap + passes * scan * rows.row_clocks
    refresh_hz = clock_hz / frame * passes
    if refresh_hz < (options.refresh_hz or 0):
        raise refuse("refresh_hz", options.refresh_hz, "at most %d here; a faster clock allows more" % refresh_hz)
    return SpwmSchedule(
        rows=rows,
        writes=timing.finish_table(rows.groups, rows.line_length, rows.multiplier),
        clock_hz=clock_hz,
        pulse_ticks=pulse_ticks,
        head_ticks=head_ticks,
        upload_ticks=upload_ticks,
        frame_ticks=frame * edges,
        frame_hz=clock_hz / frame,
        refresh_hz=refresh_hz,
        lit_share=rows.lit_clocks * passes * scan / frame,
    )


def _fit_passes(spec: "Spec", timing: "SpwmTiming", needs: _Needs) -> RowTiming:
    """Time the rows of a chip whose line length is fixed, and whose frame can be any number of passes.

    A frame gets all the passes that show a value whole, if that is possible at 60 Hz with rows that are known to work.
    """
    train = (timing.pulses + timing.extra_pulses) * needs.pulse_ticks
    line, shortest = (train + _LAST_FALL,) * 2 if train else (timing.line_clocks, timing.long_pulse + 4)
    row, least = timing.row_clocks, _round_up(shortest + needs.least_lead, 4)
    margin = 0 if train else _MARGIN  # A chip that counts pulses is dark once they end.
    if row is None:
        row = _round_up(max(line + margin + needs.usual_lead, 0 if train else _USUAL_ROW), 4)
        rows = (timing.groups or timing.cycle) * spec.geometry.scan
        video = (needs.clock_hz // _VIDEO_HZ - timing.quiet_ticks) // rows & ~3
        if timing.shortest_row and video >= max(timing.shortest_row, line + needs.least_lead):
            row = min(row, video)
    elif row < least or row % 4:
        raise refuse("row_clocks", row, "a multiple of 4 from %d" % least)
    lead = max(needs.least_lead, min(needs.usual_lead, row - line - margin))
    gap, one_pass = _round_up(max(0, timing.quiet_ticks - lead), 4), spec.geometry.scan * row
    fewest = -(-(needs.busy - gap) // one_pass)
    enough = max(timing.cycle, -(-(needs.renewing - gap) // one_pass))
    groups = timing.groups or max(fewest, min(enough, (needs.clock_hz // _VIDEO_HZ - gap) // one_pass))
    if groups < fewest:
        raise refuse("groups", groups, "at least %d, or an upload outlasts the frame" % fewest)
    return RowTiming(groups=groups, repeats=1, row_clocks=row, lead=lead, gap=gap, lit_clocks=train or row - lead)


def _fit_cycles(spec: "Spec", timing: "SpwmTiming", needs: _Needs) -> RowTiming:
    """Time the rows of a chip whose frame is whole grey cycles, and whose registers set its line length.

    The groups, line length, clock multiplier and row period are worked out together, so that they cannot disagree.
    """
    options, clock_hz, busy, least_lead = spec.options, needs.clock_hz, needs.busy, needs.least_lead
    groups, line_length = _grey_range(options.depth, timing)
    repeats, rows, grain = timing.repeats or 1, groups * spec.geometry.scan, needs.grain
    while rows * grain % 4:
        grain *= 2

    def line_clocks(multiplier: int) -> int:
        return max(timing.long_pulse + 4, -(-(timing.dead_time + line_length) // multiplier))

    multiplier = timing.multiplier or 3
    video = (clock_hz // _VIDEO_HZ - 24) // (rows * repeats) // grain * grain  # the longest row that allows 60 Hz
    room = timing.row_clocks or video - _MARGIN
    if timing.half_lines and line_clocks(multiplier) + least_lead > room:
        return _fit_cycles(spec, timing.replace(half_lines=False), needs)
    repeating = timing.may_repeat and not timing.repeats
    for_upload = 0 if repeating else -(-busy // (rows * repeats))
    change = _MARGIN + least_lead
    while not timing.multiplier and multiplier > 1 and line_clocks(multiplier - 1) + change <= for_upload:
        multiplier -= 1  # The upload makes the rows long anyway, so a slower grey clock fills them with light.
    line = line_clocks(multiplier)

    row = timing.row_clocks  # Only a row that the user gives may be too short for the margin.
    least = _round_up(max(line + (least_lead if row else change), for_upload), grain)
    if row is None:
        renewing = max(least, 0 if repeating else _round_up(-(-needs.renewing // (rows * repeats)), grain))
        usual = _round_up(max(least, _USUAL_ROW * timing.half_lines, line + _MARGIN + needs.usual_lead), grain)
        if options.refresh_hz:
            row = least
        elif renewing <= video:  # There is time to write a new picture for every frame.
            row = min(max(usual, renewing), video)
        else:
            row = min(usual, video) if least <= video else usual
    elif row < least or row % grain:
        reason = "a multiple of %d from %d: a line takes %d, the address leads by %d, an upload needs %d"
        raise refuse("row_clocks", row, reason % (grain, least, line, least_lead, for_upload))
    if repeating:
        repeats = min(64, max(-(-busy // (rows * row)), clock_hz // (_VIDEO_HZ * rows * row)))
        if repeats * rows * row < busy:
            raise refuse("groups", groups, "more, or row_clocks longer: an upload outlasts the frame")
    lead = max(least_lead, min(row - line - _MARGIN, needs.usual_lead))
    return RowTiming(
        groups=groups,
        repeats=repeats,
        row_clocks=row,
        lead=lead,
        # If VSYNC restarts the chip's counters, the first ROW pulse must wait for it. Otherwise ROW keeps its pace.
        gap=_round_up(max(0, segment_ticks(timing.vsync) - lead), 4) if timing.vsync_restarts else 0,
        lit_clocks=((1 << options.depth) - 1) / groups / multiplier,
        line_length=line_length,
        multiplier=multiplier,
    )


def _grey_range(depth: int, timing: "SpwmTiming") -> "tuple[int, int]":
    """Return the number of groups and the line length in grey clocks, whose product must hold `depth` bits."""
    levels, line = 1 << depth, timing.line_length
    groups = timing.groups or max(1, min(timing.most_groups, levels // min(line or 128, 128)))
    if not line:
        share = -(-levels // groups)
        line = min(1024, max(4, (2 * share if timing.half_lines and share <= 128 else share) + 3 & ~3))
    room = groups * min(line, timing.longest_line)
    if room < levels:
        reason = "at most %d: %d groups of this line length hold %d levels, and higher values would wrap"
        raise refuse("depth", depth, reason % (len(bin(room)) - 3, groups, room))
    return groups, line


def _round_up(value: int, grain: int) -> int:
    return -(-value // grain) * grain


def _clocks(ns: int, clock_hz: int) -> int:
    return max(1, ticks_for(ns, clock_hz))


def resting_levels(spec: "Spec") -> int:
    """Return the levels of the address lines between two frames, which are those of the last row."""
    return spec.rows.select(spec.geometry.scan - 1)[-1][0]


def reset_segments(spec: "Spec", schedule: SpwmSchedule) -> "list[RowSegment]":
    """Return the segments that clear a shift-register row driver before the first frame, with ROW idle."""
    edges = 1 + spec.options.double_edge
    return [(_clocks(ns, schedule.clock_hz) * edges, levels, 0) for levels, ns in spec.rows.reset()]


def gap_segments(spec: "Spec", schedule: SpwmSchedule) -> "list[RowSegment]":
    """Return the segments that begin a frame, before row 0."""
    gap = schedule.rows.gap * (1 + spec.options.double_edge)
    return [(gap, resting_levels(spec), 0)] if gap else []


def row_segments(
    spec: "Spec", timing: "SpwmTiming", schedule: SpwmSchedule, row: int, first_group: bool = False
) -> "list[RowSegment]":
    """Return the segments of one row: the change of address, the lead, the pulse or grey clocks, and the rest."""
    states = spec.rows.select(row)
    segments = [(_clocks(ns, schedule.clock_hz), levels, 0) for levels, ns in states[:-1]]
    levels, lead, top = states[-1][0], schedule.rows.lead, row == 0 and first_group
    if timing.pulses:
        ticks, oe = (timing.pulses + timing.extra_pulses * top) * schedule.pulse_ticks, GREY_CLOCK
    else:
        long = row == 0 if timing.w12 == "pass" else top and timing.w12 == "cycle"
        ticks, oe = timing.long_pulse if long else timing.short_pulse, 1
    segments += [
        (lead - segment_ticks(segments), levels, 0),
        (ticks, levels, oe),
        (schedule.rows.row_clocks - lead - ticks, levels, 0),
    ]
    return [(clocks * (1 + spec.options.double_edge), levels, oe) for clocks, levels, oe in segments]


def word_planes(spec: "Spec", timing: "SpwmTiming") -> "list[int]":
    """Return the bit plane that each of the 16 ticks of a chip's word carries. Planes beyond the depth are zero."""
    first = spec.options.depth - 1 if timing.left_aligned else 15
    return [first - tick & 15 for tick in range(16)]


def burst_of(clock: int, row: int) -> "tuple[int, int]":
    """Return the burst that holds a pixel's word, and the word's index in that burst.

    An upload goes channel by channel. A *burst* is one 16-bit word for each chip, followed by a latch.
    """
    return 16 * row + (clock & 15), clock >> 4
