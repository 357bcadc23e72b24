"""Plans and starts an `Rp2Spwm`. Nothing here is needed once the panel runs."""

from array import array
from struct import pack_into

from machine import freq, mem32
from micropython import const

from ledwire.core.spwm import DATA_LATCH, VSYNC_SEGMENTS, SpwmSchedule, register_segments, segment_ticks
from ledwire.port.rp2_chain import HALT, Chain
from ledwire.port.rp2_claim import claim_channels, claim_machines, configure, run_machines
from ledwire.port.rp2_dma import address
from ledwire.port.rp2_hardware import await_refresh
from ledwire.port.rp2_pins import PinRanges
from ledwire.port.rp2_spwm import Rp2Spwm
from ledwire.port.rp2_spwm_code import CLOCK_EDGE, TAKEN, TICK, RegisterWrite, pin_delay, segment_header, segment_words
from ledwire.port.rp2_spwm_pio import spwm_data_program, spwm_row_program
from ledwire.port.slicer import Slicer
from ledwire.port.spread_viper import fill_tables

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True

_IRQ = const(0x30)
_SET_PINS_AND_ROW = const(0xF000)  # `set pins` with its optional side-set in use

# The port's cells. DMA jumps through the first four; the others are constants for it to copy or send.
_UPLOAD = const(0)
_REGISTER = const(1)
_ROWS = const(2)
_ROLLING = const(3)
_TOP = const(4)
_SECOND = const(5)
_SETTLED = const(6)
_PLAIN = const(7)
_AFTER_UPLOAD = const(8)
_WITHOUT_UPLOAD = const(9)
_ZERO = const(10)


class SpwmSetup:
    def __init__(self, spec: "Any") -> None:
        port: Any = Rp2Spwm(self)
        self.port, self._spec = port, spec
        self._ranges = ranges = PinRanges(spec)
        port.field = ranges.colours[1]
        port.per_word = 4 if port.field <= 8 else 2 if port.field <= 16 else 1
        port.colours = [1 << ranges.places[colour] | 1 << ranges.places[colour + 3] for colour in range(3)]
        port.clocks, port.depth, port.dark = spec.geometry.clocks, spec.depth, int(spec.row_active_low)

        system_hz, edges = freq(), 1 + spec.double_edge
        phase = -(-spec.phase_ns * system_hz // 1_000_000_000)
        cycles = max(system_hz // (spec.clock_hz * edges + 1) + 1, 2 * phase)
        self._divider = cycles + 15 >> 4
        self._cycles = max(10, -(-cycles // self._divider))
        port.clock_hz = system_hz // (self._divider * self._cycles * edges)
        port.words_per_ms = port.clock_hz * edges // (1000 * port.per_word)

        self._schedule = schedule = SpwmSchedule(spec, port.clock_hz)
        for name in ("refresh_hz", "frame_hz", "lit_share", "groups", "line_length", "multiplier"):
            setattr(port, name, getattr(schedule, name))
        port.patience_ms = 100 + int(4000 / schedule.frame_hz)
        self._burst_words = 1 + port.clocks // port.per_word

    def bytes_needed(self, depth: int) -> int:
        """Every word is sent with 16 bits, so depth changes nothing."""
        return 64 * self._schedule.scan * self._burst_words + 8192

    def allocate(self) -> None:
        port, spec, schedule, burst = self.port, self._spec, self._schedule, self._burst_words
        port.frame = frame = bytearray(64 * schedule.scan * burst)
        for at in range(0, len(frame), 4 * burst):
            pack_into("<I", frame, at, segment_header(port.clocks, DATA_LATCH))
        per_word = port.per_word
        words = [[15 - first - field for field in range(per_word)] for first in range(0, 16, per_word)]
        blank = (16 - spec.depth) // per_word  # leading words that stay zero

        def word_at(clock: int, row: int) -> int:
            number, chip = schedule.burst_of(clock, row)
            return number * burst + 1 + chip * len(words) + blank

        slicer = Slicer(self._ranges.places, port.field, words[blank:], 1, 16 * burst)
        slicer.follow(spec.geometry.runs(), word_at)
        port.kernel, port.runs, port.jobs, port.fills = slicer.kernel, slicer.runs, slicer.jobs, slicer.fills
        port.levels = spec.levels

    def start(self, commands: "Any", scale: int) -> None:
        port, spec, schedule, hardware = self.port, self._spec, self._schedule, self.port.hardware
        fill_tables(port.jobs, port.fills, port.levels, scale)
        port.scale = scale
        programs = [
            spwm_row_program(self._cycles),
            spwm_data_program(self._cycles, port.field, port.per_word, spec.double_edge),
        ]
        if spec.double_edge:
            from ledwire.port.rp2_edge_pio import edge_program

            programs.append(edge_program(CLOCK_EDGE))
        claim_machines(hardware, programs, spec.wiring.all, self._ranges.spanned)
        claim_channels(hardware, 4)
        rows, data = Chain(hardware, 0, 0, size=1), Chain(hardware, 1, 2)
        port.loader, port.worker = data.loader, data.worker
        port.cells = array("I", [0] * (_ZERO + 1))
        port.after_register = self._cell(_UPLOAD)
        port.kept = []
        self._data_program(data, commands)
        self._row_program(rows)

        # Before the first ROW pulse the chips get their registers and a black frame, and the row driver is cleared.
        segments = schedule.start_segments(commands)
        reset = schedule.reset_segments()
        ticks = segment_ticks(segments) + schedule.upload_ticks
        extra = max(0, segment_ticks(reset) + 7 - ticks) // 4 * 4
        if extra:
            segments.append((extra, 0, None))
        wait = ticks + extra - segment_ticks(reset)
        resting = reset[-1][1] if reset else spec.rows.select(schedule.scan - 1)[-1][0]
        reset = [(min(left, 65536), resting, 0) for left in range(wait, 0, -65536)] + reset
        words, halfwords = segment_words(port, segments), self._row_halfwords(reset)
        first_data = array("I", data.feed_all(words) + self._upload(data) + data.jump(self._cell(_TOP)))
        first_rows = array("I", rows.feed_all(halfwords) + rows.jump(self._cell(_ROWS)))
        port.starting = (words, halfwords, first_data, first_rows)

        port.pins = spec.wiring.all
        self._configure_machines()
        data.start(first_data)
        rows.start(first_rows)
        run_machines(hardware)
        port.running = True
        await_refresh(lambda port: port.cells[_UPLOAD] != port.second, port)
        port.allocate = port.bytes_needed = port.start = port.starting = None

    def _cell(self, index: int) -> int:
        return address(self.port.cells) + 4 * index

    def _keep(self, buffer: array) -> array:
        self.port.kept.append(buffer)
        return buffer

    def _upload(self, data: Chain) -> "list[int]":
        return data.feed(address(self.port.frame), len(self.port.frame) // 4)

    def _data_program(self, data: Chain, commands: "Any") -> None:
        """A frame: VSYNC, the room for a register, then one of the ways on that `Rp2Spwm` describes."""
        port, schedule, cell, cells = self.port, self._schedule, self._cell, self.port.cells
        idle = schedule.frame_ticks - segment_ticks(VSYNC_SEGMENTS + register_segments(None, port.clocks))

        def idle_out(header: int, ticks: int) -> "list[int]":
            cells[header] = segment_header(ticks, 0)
            return data.feed(cell(header), 1) + data.repeat(cell(_ZERO), ticks // port.per_word) + data.jump(cell(_TOP))

        parts = [
            data.feed_all(self._keep(segment_words(port, VSYNC_SEGMENTS))) + data.jump(cell(_REGISTER)),
            data.jump(cell(_ROLLING)),
            data.copy(cell(_SECOND), cell(_UPLOAD)) + data.jump(cell(_PLAIN)),
            data.copy(cell(_SETTLED), cell(_UPLOAD)),
            self._upload(data) + idle_out(_AFTER_UPLOAD, idle - schedule.upload_ticks),
            idle_out(_WITHOUT_UPLOAD, idle),
        ]
        program = self._keep(array("I", [word for part in parts for word in part]))
        starts = [address(program) + 4 * sum(len(part) for part in parts[:n]) for n in range(len(parts))]
        cells[_TOP], port.usual, port.first, port.second, port.plain, port.idle = starts
        cells[_UPLOAD] = cells[_SECOND] = port.second
        cells[_REGISTER], cells[_PLAIN] = port.usual, port.plain
        cells[_SETTLED] = port.plain if self._spec.heal else port.idle

        # The room holds nothing, or to heal a panel each register in turn.
        port.rolling = {}
        ring = []
        for command in commands if self._spec.heal else [None]:
            ring.append(RegisterWrite(port, command, cell(_ROLLING)))
            if command:
                port.rolling[command[0]] = ring[-1].words
        for index, write in enumerate(ring):
            ring[index - 1].cells[0] = write.start
            port.kept += [write.words, write.cells, write.blocks]
        cells[_ROLLING] = ring[0].start

    def _row_halfwords(self, segments: "Any") -> array:
        instruction = _SET_PINS_AND_ROW | pin_delay(self._cycles) << 8
        halfwords = []
        for ticks, levels, pulsing in segments:
            level = pulsing ^ self.port.dark
            wide, narrow = self._ranges.address_bits(levels, level)
            halfwords += [ticks - 1, wide, instruction | level << 11 | narrow]
        return array("H", halfwords)

    def _row_program(self, rows: Chain) -> None:
        port, schedule = self.port, self._schedule
        top = self._keep(self._row_halfwords(schedule.row_segments(0, first_group=True)))
        group = self._keep(self._row_halfwords([s for row in range(schedule.scan) for s in schedule.row_segments(row)]))
        cycle = rows.feed_all(top)
        if len(group) > len(top):
            cycle += rows.feed(address(group) + 2 * len(top), len(group) - len(top))
        cycle += rows.feed_all(group) * (schedule.groups - 1)
        gap = rows.feed_all(self._keep(self._row_halfwords(schedule.gap_segments()))) if schedule.gap else []
        program = self._keep(array("I", gap + cycle * schedule.repeats + rows.jump(self._cell(_ROWS)) + HALT))
        port.cells[_ROWS] = address(program)
        port.halt = address(program) + 4 * len(program) - 16

    def _configure_machines(self) -> None:
        spec, ranges, hardware = self._spec, self._ranges, self.port.hardware
        wiring = spec.wiring
        ranges.connect(hardware, self.port.dark)
        configure(hardware, 0, self._divider, ranges.wide, ranges.narrow, wiring.oe)
        configure(hardware, 1, self._divider, ranges.colours, (wiring.lat, 1), None if spec.double_edge else wiring.clk)
        if spec.double_edge:
            configure(hardware, 2, self._divider, side_pin=wiring.clk)
        mem32[hardware.register(_IRQ)] = 1 << TICK | 1 << TAKEN | 1 << CLOCK_EDGE
