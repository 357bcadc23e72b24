"""Plans a bit-plane panel for PIO and DMA. The cycles counted here are those of port/rp2/setup/scan_pio.py."""

from micropython import const

from ledwire.check import refuse
from ledwire.plan import Plan, ticks_for
from ledwire.plan.rp2 import address_bits, divide_clock, pin_ranges
from ledwire.plan.scan import OUTPUT_OFF_NS, Costs, dither_turns, schedule_scan
from ledwire.plan.slicer import slice_jobs, slice_runs
from ledwire.records import Record

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    from ledwire.plan import Spec
    from ledwire.plan.rp2 import PinRanges
    from ledwire.plan.scan import Slot
    from ledwire.plan.slicer import Fill, Jobs
    from ledwire.records import Marks

    Step = tuple[int, int, int]  # values for the wide and the narrow range, and cycles to hold beyond the commands'

_COMMAND_CYCLES = const(3)  # of the row machine
_LONGEST_DELAY = const(15)  # that an instruction can carry
_RESTART_CYCLES = const(138)  # between two refreshes: the row machine's drain, and DMA's time with room to spare
_ROTATION_CYCLES = const(120)  # of DMA, beyond those that copy the slots. The first line is shifted meanwhile


class Rp2ScanPlan(Plan):
    """What the running panel needs."""

    divider: int
    tick_hz: int
    word_cycles: int
    colours: int  # a field with all six lines high
    second_latch: bool
    lead: int  # cycles of waiting before a light, and after it
    trail: int
    shortest: int
    totals: "list[int]"
    turns: bytes
    true_white: bool  # whether the planes that shine make up for those too short to. A current limit forbids it


class Rp2ScanStart(Record):
    """What only its start needs."""

    ranges: "PinRanges"
    double_edge: bool
    passes: "list[list[Slot]]"
    frames: int
    frame_bytes: int
    program_bytes: int
    levels: "array"
    runs: "array"
    jobs: "Jobs"
    fills: "list[Fill]"
    marks: "Marks"
    row_steps: "list[Step]"  # as many for each row
    reset_steps: "list[Step]"
    off_cycles: int  # the waits before and after a change of row
    settle_cycles: int


def plan_rp2_scan(spec: "Spec", marks: "Marks", system_hz: int) -> "tuple[Rp2ScanPlan, Rp2ScanStart]":
    options, geometry, ranges = spec.options, spec.geometry, pin_ranges(spec)
    clocks, scan, second_latch, edges = geometry.clocks, geometry.scan, options.second_latch, 1 + options.double_edge
    if options.double_edge and clocks > 1024:
        raise refuse("double_edge", True, "False with more than 1024 clocks per line")
    divider, cycles = divide_clock(spec, system_hz, 4 + edges)
    tick_hz = system_hz // divider

    def hold(ns: int) -> int:
        return ns and max(0, ticks_for(ns, tick_hz) - _COMMAND_CYCLES)

    def steps(states: "list[tuple[int, int]]") -> "list[Step]":
        return [address_bits(ranges, levels, 1) + (hold(ns),) for levels, ns in states]

    # A change of row: the outputs go off, the lines move, the old row's switch lets go.
    off, settle = max(1, hold(OUTPUT_OFF_NS)), max(1, hold(options.row_ns))
    change = off + settle + 2 * _COMMAND_CYCLES
    for _, _, wait in steps(spec.rows.select(0)):
        change += wait + _COMMAND_CYCLES * (1 + bool(ranges.narrow[1]) + (wait > _LONGEST_DELAY))
    # Guards are counted as short as they can be, with flags that take no time to pass.
    guard = ticks_for(options.blank_ns, tick_hz)
    lead, trail = max(0, guard - 7 - second_latch), 0 if second_latch else max(0, guard - 4)
    latch = marks[0] * (cycles + 1) + cycles // 2 + 4
    shift = (clocks - marks[0]) * cycles + latch + 4
    rotation = options.dither * (_ROTATION_CYCLES + 16 * (options.depth + 3 * (options.split or 1)))
    costs = Costs(
        tick_hz=tick_hz,
        shift=shift,
        lead=lead + 9 + second_latch,
        trail=trail + 3,
        latch=latch,
        row=change + (marks[1] - marks[0]) * (cycles + 1),  # a row's last word may have a longer latch
        restart=max(shift, rotation // divider) + _RESTART_CYCLES,
        shortest=max(2, ticks_for(spec.chip.pulse_ns, tick_hz)),
        longest=60_000,
    )
    schedule = schedule_scan(options, scan, costs)

    planes, per_word = list(range(options.depth)), 32 // ranges.colours[1]
    words = [planes[first : first + per_word] for first in range(0, options.depth, per_word)]
    line_step = 1 if geometry.standard else clocks
    jobs, fills = slice_jobs(ranges.places, words, scan * clocks, line_step, spec.levels)
    frames, frame_bytes = 1 + options.double_buffer, 4 * len(words) * scan * clocks
    turns, slots = dither_turns(options, schedule.refresh_hz), sum(map(len, schedule.passes))
    # Two blocks for each row of each pass; five to restart, drain, jump and halt; and those that rotate the turns.
    program_bytes = 16 * (2 * scan * len(schedule.passes) + 5 + 2 * len(turns) + 1)
    plan = Rp2ScanPlan(
        clock_hz=tick_hz // (cycles * edges),
        refresh_hz=schedule.refresh_hz,
        lit_share=schedule.lit_share,
        scan=scan,
        clocks=clocks,
        heap_bytes=frames * frame_bytes + program_bytes + slots * (8 * frames * scan + 32 * len(turns)),
        divider=divider,
        tick_hz=tick_hz,
        word_cycles=cycles,
        colours=sum(1 << place for place in ranges.places),
        second_latch=second_latch,
        lead=lead,
        trail=trail,
        shortest=costs.shortest,
        totals=schedule.totals,
        turns=turns,
        true_white=options.max_ma is None,
    )
    return plan, Rp2ScanStart(
        ranges=ranges,
        double_edge=options.double_edge,
        passes=schedule.passes,
        frames=frames,
        frame_bytes=frame_bytes,
        program_bytes=program_bytes,
        runs=slice_runs(geometry.runs(geometry.standard), lambda clock, row: row * clocks + clock, line_step),
        levels=spec.levels,
        jobs=jobs,
        fills=fills,
        marks=marks,
        row_steps=_shared([step for row in range(scan) for step in steps(spec.rows.select(row))]),
        reset_steps=_shared(steps(spec.rows.reset())),
        off_cycles=off,
        settle_cycles=settle,
    )


def _shared(steps: "list[Step]") -> "list[Step]":
    """A shift register's steps recur, and so need be in memory only once."""
    seen: dict[Step, Step] = {}
    return [seen.setdefault(step, step) for step in steps]
