"""Plans an S-PWM panel for PIO and DMA, as port/rp2/setup/spwm_pio.py reads it."""

from array import array

from micropython import const

from ledwire.plan.rp2 import address_bits, divide_clock, pin_ranges
from ledwire.plan.slicer import slice_jobs, slice_runs
from ledwire.plan.spwm import (
    GREY_CLOCK,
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
from ledwire.records import Record

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.plan import Spec
    from ledwire.plan.rp2 import PinRanges
    from ledwire.plan.slicer import Fill, Jobs
    from ledwire.plan.spwm import RowSegment
    from ledwire.spwm_timing import SpwmTiming

_PAIR_CYCLES = const(64)  # that the kernel takes for two pixels in each sweep
_SPARE_US = const(400)  # and `show` around it
_SET_PINS_AND_ROW = const(0xF000)  # `set pins` with its optional side-set in use
_JUMP_TO_GREY_CLOCK = const(0x1802)  # with OE high, to that place in the row machine's program


class Rp2SpwmPlan(SpwmPlan):
    """What the running panel needs."""

    field: int  # bits for each tick
    per_word: int  # ticks in a word
    colours: "list[int]"  # each colour's two lines in a field
    dark: int  # ROW's idle level
    words_per_ms: int
    runs: array
    jobs: "Jobs"
    fills: "list[Fill]"


class Rp2SpwmStart(Record):
    """What only its start needs. Rows are the halfwords of the row machine, three to a segment."""

    ranges: "PinRanges"
    timing: "SpwmTiming"
    double_edge: bool
    divider: int
    cycles: int  # to a tick
    pin_delay: int  # the spare cycles of a tick that pass after the row machine has moved its pins
    burst_words: int
    head_ticks: int
    upload_ticks: int
    idle_ticks: int  # of a frame after its head
    repeats: int
    top_row: array  # row 0 of the first group
    group_rows: array
    gap_rows: array
    resting_rows: array  # one tick
    reset_rows: array
    reset_ticks: int


def plan_rp2_spwm(spec: "Spec", timing: "SpwmTiming", system_hz: int) -> "tuple[Rp2SpwmPlan, Rp2SpwmStart]":
    options, geometry, ranges = spec.options, spec.geometry, pin_ranges(spec)
    field, edges, dark = ranges.colours[1], 1 + options.double_edge, int(timing.row_active_low)
    divider, cycles = divide_clock(spec, system_hz, 10)
    clock_hz, pin_delay = system_hz // (divider * cycles * edges), (cycles - 8) // 2

    per_word = 4 if field <= 8 else 2 if field <= 16 else 1
    planes = word_planes(spec, timing)
    words = [planes[first : first + per_word] for first in range(0, 16, per_word)]
    used = [word for word in words if min(word) < options.depth]  # the others stay zero
    blank = words.index(used[0])
    burst_words = 1 + geometry.clocks // per_word

    def word_at(clock: int, row: int) -> int:
        burst, chip = burst_of(clock, row)
        return burst * burst_words + 1 + chip * len(words) + blank

    jobs, fills = slice_jobs(ranges.places, used, 1, 16 * burst_words, spec.levels)
    sweeps = len({bytes(planes) for _, _, _, planes, _ in fills})
    write_us = _SPARE_US + sweeps * geometry.clocks * geometry.scan * _PAIR_CYCLES // (system_hz // 1_000_000)
    schedule = schedule_spwm(spec, timing, clock_hz, write_us=write_us)

    def halfwords(segments: "list[RowSegment]") -> array:
        made = []
        for ticks, levels, oe in segments:
            wide, narrow = address_bits(ranges, levels, oe & 1 ^ dark)
            instruction = _JUMP_TO_GREY_CLOCK if oe == GREY_CLOCK else _SET_PINS_AND_ROW | (oe ^ dark) << 11 | narrow
            made += [ticks - 1, wide, instruction | pin_delay << 8]
        return array("H", made)

    group = array("H")
    for row in range(geometry.scan):
        group.extend(halfwords(row_segments(spec, timing, schedule, row)))
    reset = reset_segments(spec, schedule)
    plan = Rp2SpwmPlan(
        clock_hz=clock_hz,
        refresh_hz=schedule.refresh_hz,
        lit_share=schedule.lit_share,
        scan=geometry.scan,
        clocks=geometry.clocks,
        heap_bytes=64 * geometry.scan * burst_words + 8192,  # every word is sent with 16 bits, whatever the depth
        frame_hz=schedule.frame_hz,
        groups=schedule.rows.groups,
        line_length=schedule.rows.line_length,
        multiplier=schedule.rows.multiplier,
        field=field,
        per_word=per_word,
        colours=[1 << ranges.places[colour] | 1 << ranges.places[colour + 3] for colour in range(3)],
        dark=dark,
        words_per_ms=clock_hz * edges // (1000 * per_word),
        runs=slice_runs(geometry.runs(), word_at),
        jobs=jobs,
        fills=fills,
    )
    return plan, Rp2SpwmStart(
        ranges=ranges,
        timing=timing.replace(heal=timing.heal is not False),
        double_edge=options.double_edge,
        divider=divider,
        cycles=cycles,
        pin_delay=pin_delay,
        burst_words=burst_words,
        head_ticks=schedule.head_ticks,
        upload_ticks=schedule.upload_ticks,
        idle_ticks=schedule.frame_ticks - schedule.head_ticks,
        repeats=schedule.rows.repeats,
        top_row=halfwords(row_segments(spec, timing, schedule, 0, first_group=True)),
        group_rows=group,
        gap_rows=halfwords(gap_segments(spec, schedule)),
        resting_rows=halfwords([(1, reset[-1][1] if reset else resting_levels(spec), 0)]),
        reset_rows=halfwords(reset),
        reset_ticks=segment_ticks(reset),
    )
