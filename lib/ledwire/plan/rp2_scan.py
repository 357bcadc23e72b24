"""Plans a bit-plane panel for PIO and DMA: the timing is here, and the DMA programs are in rp2_scan_dma.py."""

from array import array

from micropython import const

from ledwire.check import refuse
from ledwire.kernel.dimming import FULL
from ledwire.kernel.tables_viper import fill_tables
from ledwire.plan.records import Plan
from ledwire.plan.rp2 import Rp2Fields, Rp2Setup, dma_setup, machine_setup, open_addresses, starters
from ledwire.plan.rp2_pins import divide_clock, pin_ranges
from ledwire.plan.rp2_pio import scan_data_program, scan_row_program
from ledwire.plan.rp2_scan_dma import RowCommands, ScanPrograms
from ledwire.plan.scan import Costs, dither_turns, schedule_scan
from ledwire.plan.slicer import slice_jobs, slice_runs
from ledwire.plan.spec import ticks_for

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.hints import Marks, Probe
    from ledwire.plan.pio import Program
    from ledwire.plan.spec import Spec

_FLAG_CYCLES = const(2)  # the longest that an IRQ flag takes from one machine to the other
_RESTART_CYCLES = const(138)  # Between two refreshes the row machine drains its FIFO and DMA restarts. This has margin.
_ROTATION_CYCLES = const(120)  # DMA's time to step the dither cycle, apart from copying the slots
_PROBE_NS = const(2000)  # the length of a pulse of open-LED detection
# A command holds 16 bits of cycles, and dimming adds the unused on-time to the blanking.
_LONGEST_PULSE = const(60_000)


class Rp2ScanPlan(Plan, Rp2Fields):
    """The plan of a bit-plane panel on PIO. scan.py explains slots, pieces and turns."""

    header_marks: bytes  # for each line header, the index of its LAT length among the three `Marks`
    colours: int  # a field in which all six colour lines are high
    list_bytes: int  # the size of one frame buffer's list of line addresses
    totals: "list[int]"  # each plane's cycles of light in a refresh, at full brightness
    shortest: int  # the shortest pulse of light, in cycles
    trail: int  # the cycles of blanking after a pulse at full brightness
    # Each slot has five numbers: the byte offset of its on-time within a turn's commands, its plane, its piece, the
    # plane's number of pieces, and its on-time at full brightness.
    slots: array
    turns: bytes  # See `dither_turns` in scan.py.
    turn_bytes: int  # the size of one turn's row commands
    probing: "tuple[int, int, int] | None"  # the chip's Probe, and the halfword that makes its pulse
    row_bytes: int  # the size of the commands that select one row

    # This is set only if there are several chains. `clocks` is then one more than a line has, as rp2_chains.py says.
    if TYPE_CHECKING:
        chains: int = 1

    if TYPE_CHECKING:  # The player sets these addresses as it starts. ScanPrograms describes them.
        following: int = 0
        then: int = 0
        refresh: int = 0
        park: int = 0
        front: int = 0
        first_list: int = 0
        list_pointer: int = 0
        headers: int = 0
        commands: int = 0
        command: int = 0
        command_count: int = 0
        command_header: int = 0
        command_line: int = 0
        probe: int = 0
        probe_header: int = 0
        probe_row: int = 0
        probe_pulse: int = 0
        rows: int = 0


def plan_rp2_scan(spec: "Spec", marks: "Marks", probe: "Probe") -> Rp2ScanPlan:
    """Plan a bit-plane panel on an RP2040 or RP2350. hints.pyi describes `marks` and `probe`."""
    options, geometry, ranges = spec.options, spec.geometry, pin_ranges(spec)
    clocks, scan, edges = geometry.clocks, geometry.scan, 1 + options.double_edge
    if options.double_edge and clocks > 1024:
        raise refuse("double_edge", True, "False with more than 1024 clocks per line")
    chains, field = geometry.chains, ranges.colours[1]
    if chains > 1:
        from ledwire.plan.rp2_chains import chain_runs, chains_data_program, check_chains

        check_chains(spec, field)
        divider, cycles = divide_clock(spec, 4 * chains + 2)
        data, runs = chains_data_program(cycles, chains, field, spec.wiring.lat - ranges.base), chain_runs(spec)
    else:
        divider, cycles = divide_clock(spec, 4 + edges)  # The data program needs five cycles a clock, or six an edge.
        data, runs = scan_data_program(cycles, options.double_edge), geometry.runs(geometry.standard)
    line, surplus = clocks * chains, chains * (chains > 1)  # Both are counted in words.
    rows = RowCommands(spec, ranges, scan_row_program(options.second_latch), spec.board.hz // divider)
    costs = _costs(spec, marks, rows, data, divider)
    schedule = schedule_scan(options, scan, costs)

    planes, per_word = list(range(options.depth)), 32 // field
    words = [planes[first : first + per_word] for first in range(0, options.depth, per_word)]
    line_step = chains if geometry.standard else line
    jobs, fills, job_setup = slice_jobs(ranges.places, words, scan * line, line_step, spec.levels)
    fill_tables(jobs, fills, spec.levels, FULL)
    frames, frame_bytes = 1 + options.double_buffer, 4 * (len(words) * scan * line + surplus)
    turns = dither_turns(options, schedule.refresh_hz)

    programs = ScanPrograms(spec, rows, field, line + surplus)
    programs.write_refresh(schedule, costs.shortest, frames, len(turns))
    programs.write_command()
    probe_cycles = max(costs.shortest, ticks_for(_PROBE_NS, rows.tick_hz))
    if probe and scan <= probe[0]:
        programs.write_probe(probe_cycles)
    programs.write_opening()
    setup = Rp2Setup(
        starters=starters(ranges, "rp2_chains.Rp2ChainsStarter" if chains > 1 else "rp2_scan.Rp2ScanStarter"),
        heap_bytes=frames * frame_bytes + 4 * len(programs.dma.tables.words),
        frames=frames, frame_bytes=frame_bytes, divider=divider, survivor=True,
        addresses=open_addresses(programs.addresses), **job_setup,
        **dict(machine_setup(spec, ranges, rows.program, data, 1), **dma_setup(programs.dma)),
    )  # fmt: skip
    plan = Rp2ScanPlan(
        clock_hz=rows.tick_hz // (cycles * edges),
        refresh_hz=schedule.refresh_hz,
        lit_share=schedule.lit_share,
        scan=scan,
        clocks=clocks + (chains > 1),
        dark=spec.wiring.dark,
        setup=setup,
        runs=slice_runs(runs, lambda word, row: row * line + word, line_step),
        jobs=jobs,
        header_marks=bytes(programs.header_marks),
        colours=sum(1 << place for place in ranges.places),
        list_bytes=programs.list_bytes,
        totals=schedule.totals,
        shortest=costs.shortest,
        trail=rows.trail,
        slots=programs.slots,
        turns=turns,
        turn_bytes=programs.turn_bytes,
        probing=probe and probe + (probe_cycles - 1,),
        row_bytes=programs.row_bytes,
    )
    if chains > 1:
        plan.chains = chains
    return plan


def _costs(spec: "Spec", marks: "Marks", rows: RowCommands, data: "Program", divider: int) -> Costs:
    """Return what each step of a scan takes, by counting the cycles in the two PIO programs."""
    options, clock = spec.options, data.cycles("body", "latch")
    shift = data.cycles("header", "body") + (spec.geometry.clocks - marks[0]) * clock
    if spec.geometry.chains > 1:
        latched_clock, latch = clock, data.cycles("go", "release") + (marks[0] > 0)
        shift += clock + data.cycles("latch", "go")
    else:
        latched_clock, latch = data.cycles("more", "done") + data.cycles("tail", "end"), data.cycles("latch", "release")
    latch += marks[0] * latched_clock
    shift += latch + data.cycles("release", "wrap")
    # To step the dither cycle, DMA copies four turns of four words for each slot. The first line is shifted meanwhile.
    rotation = options.dither * (_ROTATION_CYCLES + 16 * (options.depth + 3 * (options.split or 1)))
    return Costs(
        tick_hz=rows.tick_hz,
        shift=shift,
        lead=rows.lead + rows.before_light + _FLAG_CYCLES,
        trail=rows.trail + rows.after_light - 1,  # `latch` already counts the cycle in which GO is raised.
        latch=latch,
        row=rows.change_cycles() + (marks[1] - marks[0]) * latched_clock,  # A row's last line may have a longer latch.
        restart=max(shift, rotation // divider) + _RESTART_CYCLES,
        shortest=max(2, ticks_for(spec.chip.pulse_ns, rows.tick_hz)),
        longest=_LONGEST_PULSE,
    )
