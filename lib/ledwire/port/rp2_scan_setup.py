"""Plans and starts an `Rp2Scan`. Nothing here is needed once the panel runs."""

from array import array

from machine import freq, mem32
from micropython import const

from ledwire.check import refuse
from ledwire.core.exposure import FULL
from ledwire.core.scan import OUTPUT_OFF_NS, Costs, Schedule
from ledwire.port.rp2_chain import HALT, READ, READ_AND_START, Chain, dma_register
from ledwire.port.rp2_claim import claim_channels, claim_machines, configure, run_machines
from ledwire.port.rp2_dma import address, control, tx_dreq, tx_fifo
from ledwire.port.rp2_lists_viper import fill_rows
from ledwire.port.rp2_pins import PinRanges
from ledwire.port.rp2_scan import Rp2Scan
from ledwire.port.rp2_scan_code import (
    COMMAND_CYCLES,
    DATA_MACHINE,
    DONE,
    DRAIN_COMMANDS,
    EDGE,
    GO,
    LIST_CHANNEL,
    NEXT_CELL,
    PROGRAM_CELL,
    ROW_MACHINE,
    address_commands,
    drain_commands,
    feed_commands,
    header,
    idle_command,
    mark_rows,
    restart_blocks,
    slot_commands,
)
from ledwire.port.rp2_scan_once import Once
from ledwire.port.rp2_scan_pio import data_program, row_program
from ledwire.port.slicer import Slicer
from ledwire.port.spread_viper import fill_tables

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True

_IRQ = const(0x30)
_IRQ_FORCE = const(0x34)
_RESTART_CYCLES = const(120)  # DMA's own time between two refreshes, with room to spare


class ScanSetup:
    def __init__(self, spec: "Any") -> None:
        port: Any = Rp2Scan(self)
        self.port, self._spec = port, spec
        self._ranges = ranges = PinRanges(spec)
        self._field = ranges.colours[1]
        self._per_word = 32 // self._field
        port.clocks, port.scan = spec.geometry.clocks, spec.geometry.scan
        if spec.double_edge and port.clocks > 1024:
            raise refuse("double_edge", True, "False with more than 1024 clocks per line")
        port.colours = sum(1 << place for place in ranges.places)
        port.marks, port.second_latch, port.depth = spec.marks[:1] * 3, spec.second_latch, spec.depth
        self._schedule = schedule = Schedule(spec, self._costs())
        port.patience_ms = 50 + int(3000 / schedule.refresh_hz)
        port.refresh_hz, port.lit_share, port.exposure = schedule.refresh_hz, schedule.lit_share, schedule.exposure

    def _costs(self) -> Costs:
        """Choose the clock, and count the cycles that the programs in rp2_scan_pio.py take."""
        port, spec, costs = self.port, self._spec, Costs()
        costs.tick_hz = system_hz = freq()
        phase = costs.ticks(spec.phase_ns)
        edges = 1 + spec.double_edge
        cycles = max(system_hz // (spec.clock_hz * edges + 1) + 1, 2 * phase)
        port.divider = divider = cycles + 15 >> 4  # a program can stretch a word to 16 cycles
        port.word_cycles = cycles = max(4 + edges, -(-cycles // divider))
        port.tick_hz = costs.tick_hz = system_hz // divider
        port.clock_hz = costs.tick_hz // (cycles * edges)
        self._low = low = cycles // 2

        # Guards are counted as short as they can be, with flags that take no time to pass.
        guard = costs.ticks(spec.blank_ns)
        port.lead = max(0, guard - 7 - spec.second_latch)
        port.trail = 0 if spec.second_latch else max(0, guard - 4)
        tail = spec.marks[0] * (cycles + 1)
        costs.shift = (port.clocks - spec.marks[0]) * cycles + tail + low + 9
        costs.lead = port.lead + 9 + spec.second_latch
        costs.trail = port.trail + 3
        costs.latch = tail + low + 4
        costs.shortest = max(2, costs.ticks(spec.pulse_ns))
        self._ticks = costs.ticks
        # A change of row: the outputs go off, the lines move, the old row's switch lets go.
        costs.row = sum(map(self._cycles, [(None, OUTPUT_OFF_NS), (None, spec.row_ns)] + spec.rows.select(0)))
        costs.row += (spec.marks[1] - spec.marks[0]) * (cycles + 1)  # a row's last word may have a longer latch
        costs.restart = costs.shift + COMMAND_CYCLES * DRAIN_COMMANDS + _RESTART_CYCLES
        return costs

    def _cycles(self, state: "Any") -> int:
        commands = 0 if state[0] is None else COMMAND_CYCLES * (1 + bool(self._ranges.narrow[1]))
        ticks = self._ticks(state[1])
        if state[0] is not None and ticks <= COMMAND_CYCLES + 15:
            return commands + max(0, ticks - COMMAND_CYCLES)
        return commands + max(COMMAND_CYCLES + 1, ticks)

    def _state_commands(self, states: "Any", made: "Any") -> "list[int]":
        """For states of (levels or None, nanoseconds). `made` remembers those that recur."""
        commands: list[int] = []
        for state in states:
            commands += made.get(state) or made.setdefault(state, self._state(*state))
        return commands

    def _state(self, levels: "int | None", ns: int) -> "list[int]":
        hold = max(0, self._ticks(ns) - COMMAND_CYCLES) if ns else 0
        if levels is not None and hold <= 15:
            return address_commands(self._ranges, levels, hold)
        move = [] if levels is None else address_commands(self._ranges, levels, 0)
        return move + idle_command(self.port.hardware, max(0, hold - 1))

    def _frame_bytes(self, depth: int) -> int:
        return 4 * -(-depth // self._per_word) * self.port.scan * self.port.clocks

    def bytes_needed(self, depth: int) -> int:
        passes = self._schedule.passes
        return 2 * self._frame_bytes(depth) + self.port.scan * sum(32 + 12 * len(slots) for slots in passes) + 4096

    def allocate(self) -> None:
        port, spec, per_word = self.port, self._spec, self._per_word
        port.kept = frames = [bytearray(self._frame_bytes(spec.depth)) for _ in range(2)]
        planes = list(range(spec.depth))
        words = [planes[first : first + per_word] for first in range(0, spec.depth, per_word)]
        clocks, scan, standard = port.clocks, port.scan, spec.geometry.standard
        slicer = Slicer(self._ranges.places, self._field, words, scan * clocks, 1 if standard else clocks)
        slicer.follow(spec.geometry.runs(standard), lambda clock, row: row * clocks + clock)
        fill_tables(slicer.jobs, slicer.fills, spec.levels, FULL)
        port.kernel, port.runs, port.jobs = slicer.kernel, slicer.runs, slicer.jobs

        passes, headers = self._schedule.passes, array("I")
        for slots in passes:
            one_row = array("I", [header(self._field * (slot[0] % per_word), clocks, spec.marks[0]) for slot in slots])
            headers.extend(array("I", bytes(one_row) * scan))
        port.headers = headers + array("I", [0])
        # Two zeros after each list, so that the list channel never rests on the first entry of the other.
        lists = array("I", bytes(8 * (len(headers) + 2)))
        at = 0
        for frame in frames:
            for slots in passes:
                for index, slot in enumerate(slots):
                    lists[at + index] = address(frame) + 4 * scan * clocks * (slot[0] // per_word)
                fill_rows(lists, at, len(slots), scan, 4 * clocks)
                at += len(slots) * scan
            at += 2
        front = address(lists)
        cells = [front, clocks, address(port.headers), 0, front, address(frames[0]), address(frames[1]), 2 * len(lists)]
        port.cells = array("I", cells + [0] * 4)
        port.kept.append(lists)

    def start(self, commands: "Any", scale: int) -> None:
        port, spec, hardware = self.port, self._spec, self.port.hardware
        programs = [
            row_program(spec.second_latch),
            data_program(self._low, port.word_cycles - self._low, spec.double_edge),
        ]
        if spec.double_edge:
            from ledwire.port.rp2_edge_pio import edge_program

            programs.append(edge_program(EDGE))
        claim_machines(hardware, programs, spec.wiring.all, self._ranges.spanned, survivor=True)
        channels = claim_channels(hardware, 5)
        chain = Chain(hardware, ROW_MACHINE, 0)
        self._join_data_ring(*channels[2:])

        program = self._refresh_program(chain)
        port.kept.append(program)
        pointer, halt = dma_register(channels[LIST_CHANNEL], READ) >> 2, address(program) + 4 * len(program) - 16
        port.cells[8:] = array("I", [pointer, 0, halt, address(program)])
        mark_rows(port, spec.marks)
        port.dim(scale)
        first = Once(port)
        reset = self._state_commands(spec.rows.reset(), {})
        if reset:
            first.feed(array("H", reset))
        first.commands(commands)
        first.enqueue(PROGRAM_CELL)

        port.pins = spec.wiring.all
        self._start_machines()
        chain.start(first.program)
        port.running = True
        first.finish()
        port.allocate = port.bytes_needed = port.start = None

    def _join_data_ring(self, headers: "Any", entries: "Any", lines: "Any") -> None:
        fifo, dreq = tx_fifo(self.port.hardware, DATA_MACHINE), tx_dreq(self.port.hardware, DATA_MACHINE)
        headers.config(write=fifo, count=1, ctrl=control(headers, treq_sel=dreq, chain_to=entries.channel))
        entries.config(write=dma_register(lines, READ_AND_START), count=1, ctrl=control(entries))
        lines.config(write=fifo, ctrl=control(lines, treq_sel=dreq, chain_to=headers.channel))

    def _refresh_program(self, chain: Chain) -> array:
        port = self.port
        made: Any = {}
        halfwords: list[int] = []
        for row in range(port.scan):
            halfwords += self._state_commands(self._spec.rows.select(row), made)
        port.row_commands = array("H", halfwords)
        size, first = len(halfwords) // port.scan // 2, address(port.row_commands)

        cells = address(port.cells)
        blocks = restart_blocks(chain, port.hardware, cells)
        port.passes = []
        for slots in self._schedule.passes:
            # The waits after and before a change of row are the same for all rows, so they go with the slots.
            settle, go_off = self._state(None, self._spec.row_ns), self._state(None, OUTPUT_OFF_NS)
            commands = array("H", settle + slot_commands(port) * len(slots) + go_off)
            port.passes.append((commands, bytes([number for slot in slots for number in slot])))
            start = len(blocks)
            blocks += (chain.feed(0, size) + feed_commands(chain, commands)) * port.scan
            for row in range(port.scan):
                blocks[start + 8 * row] = first + 4 * size * row
        port.kept.append(drain_commands())
        return array("I", blocks + feed_commands(chain, port.kept[-1]) + chain.jump(cells + 4 * NEXT_CELL) + HALT)

    def _start_machines(self) -> None:
        spec, ranges, hardware, divider = self._spec, self._ranges, self.port.hardware, self.port.divider
        wiring = spec.wiring
        ranges.connect(hardware, oe_dark=1)
        entry = len(hardware.programs[ROW_MACHINE][0]) - 2  # where it takes a command
        configure(hardware, ROW_MACHINE, divider, ranges.wide, ranges.narrow, wiring.oe, survivor=True, entry=entry)
        clock = None if spec.double_edge else wiring.clk
        configure(hardware, DATA_MACHINE, divider, ranges.colours, (wiring.lat, 1), clock)
        if spec.double_edge:
            configure(hardware, 2, divider, side_pin=wiring.clk)
        mem32[hardware.register(_IRQ)] = 1 << GO | 1 << DONE | 1 << EDGE
        if spec.second_latch:
            mem32[hardware.register(_IRQ_FORCE)] = 1 << GO  # the first latch begins empty
        run_machines(hardware)
