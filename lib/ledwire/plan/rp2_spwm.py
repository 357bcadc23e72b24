"""Plans an S-PWM panel for PIO and DMA: the timing is here, and the DMA programs are in rp2_spwm_dma.py."""

from micropython import const

from ledwire.kernel.segments import segment_header
from ledwire.plan.rp2 import Rp2Fields, Rp2Setup, dma_setup, machine_setup, open_addresses, starters
from ledwire.plan.rp2_pins import divide_clock, pin_ranges
from ledwire.plan.rp2_pio import spwm_data_program, spwm_row_program
from ledwire.plan.rp2_spwm_dma import SpwmPrograms
from ledwire.plan.slicer import slice_jobs, slice_runs, sweep_count
from ledwire.plan.spwm import SpwmPlan, burst_of, schedule_spwm, word_planes

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    from ledwire.plan.spec import Spec
    from ledwire.plan.spwm_timing import SpwmTiming

_FEWEST_CYCLES = const(10)  # The two PIO programs need this many cycles for a tick.
_PAIR_CYCLES = const(64)  # The kernel takes this many for two pixels in each sweep.
_SHOW_US = const(400)  # `show` takes this long apart from the kernel.


class Rp2SpwmPlan(SpwmPlan, Rp2Fields):
    fills: "array"  # slicer.py describes this and `levels`
    levels: "array"
    field: int  # the bits of a word that each tick takes
    per_word: int  # the ticks in a word
    colours: "list[int]"  # for each colour, the mask of its two lines in a field
    words_per_ms: int
    burst_bytes: int  # the distance from one header to the next in the frame buffer
    burst_header: int
    heals: bool  # whether the registers go out in turn, one with each frame

    if TYPE_CHECKING:  # addresses, which SpwmPrograms describes
        upload: int = 0
        first: int = 0
        second: int = 0
        plain: int = 0
        last: int = 0
        idle: int = 0
        register: int = 0
        usual: int = 0
        once: int = 0
        once_room: int = 0
        rooms: int = 0
        records: int = 0
        rows: int = 0
        first_row: int = 0
        halt: int = 0


def plan_rp2_spwm(spec: "Spec", timing: "SpwmTiming") -> Rp2SpwmPlan:
    options, geometry, ranges = spec.options, spec.geometry, pin_ranges(spec)
    field, edges, dark = ranges.colours[1], 1 + options.double_edge, int(timing.row_active_low)
    divider, cycles = divide_clock(spec, _FEWEST_CYCLES)
    clock_hz, pin_delay = spec.board.hz // (divider * cycles * edges), (cycles - 8) // 2
    per_word = 4 if field <= 8 else 2 if field <= 16 else 1
    colours = [1 << ranges.places[colour] | 1 << ranges.places[colour + 3] for colour in range(3)]

    planes = word_planes(spec, timing)
    words = [planes[first : first + per_word] for first in range(0, 16, per_word)]
    used = [word for word in words if min(word) < options.depth]  # the others stay zero
    blank = words.index(used[0])
    burst_words = 1 + geometry.clocks // per_word
    frame_bytes = 64 * geometry.scan * burst_words  # every value is sent with 16 bits, whatever the depth

    def word_at(clock: int, row: int) -> int:
        burst, chip = burst_of(clock, row)
        return burst * burst_words + 1 + chip * len(words) + blank

    jobs, fills, job_setup = slice_jobs(ranges.places, used, 1, 16 * burst_words, spec.levels)
    kernel_cycles = sweep_count(ranges.places, len(used)) * geometry.clocks * geometry.scan * _PAIR_CYCLES
    write_us = _SHOW_US + kernel_cycles // (spec.board.hz // 1_000_000)
    schedule = schedule_spwm(spec, timing, clock_hz, write_us=write_us)

    grey_clock, heals = timing.pulses > 0, timing.heal is not False
    rows = spwm_row_program(cycles, pin_delay, grey_clock)
    data = spwm_data_program(cycles, field, per_word, options.double_edge)
    programs = SpwmPrograms(spec, timing, schedule, ranges, rows, pin_delay)
    programs.write_data(colours, per_word, frame_bytes // 4, heals)
    programs.write_rows()
    programs.write_opening()
    setup = Rp2Setup(
        starters=starters(ranges, "rp2_spwm.Rp2SpwmStarter"),
        heap_bytes=frame_bytes + 4 * len(programs.dma.tables.words),
        frames=1, frame_bytes=frame_bytes, divider=divider, survivor=grey_clock,
        addresses=open_addresses(programs.addresses), **job_setup,
        **dict(machine_setup(spec, ranges, rows, data, dark, grey_clock), **dma_setup(programs.dma)),
    )  # fmt: skip
    return Rp2SpwmPlan(
        clock_hz=clock_hz,
        refresh_hz=schedule.refresh_hz,
        lit_share=schedule.lit_share,
        frame_hz=schedule.frame_hz,
        scan=geometry.scan,
        clocks=geometry.clocks,
        dark=dark,
        setup=setup,
        runs=slice_runs(geometry.runs(), word_at),
        jobs=jobs,
        fills=fills,
        levels=spec.levels,
        field=field,
        per_word=per_word,
        colours=colours,
        words_per_ms=clock_hz * edges // (1000 * per_word),
        burst_bytes=4 * burst_words,
        burst_header=segment_header(geometry.clocks, timing.data_latch),
        heals=heals,
    )
