"""Writes what the two state machines of a bit-plane panel read, and the DMA programs that feed them.

A panel uses five DMA channels. Two form a `Chain`, whose program feeds the row machine. The other three feed the data
machine, and start each other in a *ring*:

    counter  sets the sender's count, which alternates between that of a header and that of a line
    lister   gives the sender the next address from a list
    sender   sends the header or the line to the FIFO

Only the sender is paced, as a DREQ may serve only one channel. A zero in the list stops the ring until the chain's next
program starts it again, so a refresh always reads one whole list. scan.py explains passes, slots and turns.
"""

from array import array

from micropython import const

from ledwire.kernel.dimming import FULL, on_ticks
from ledwire.plan.dma import COUNT, CTRL, READ, READ_AND_START, WRITE, Chain, Dma
from ledwire.plan.pio import NOP, NULL, PINS, X, await_flag, mov, out, raise_flag, set_
from ledwire.plan.rp2_pins import address_bits
from ledwire.plan.rp2_pio import DONE, GO
from ledwire.plan.scan import OUTPUT_OFF_NS
from ledwire.plan.spec import ticks_for

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.plan.pio import Program
    from ledwire.plan.rows import States
    from ledwire.plan.rp2_pins import PinRanges
    from ledwire.plan.scan import Schedule
    from ledwire.plan.spec import Spec

_COUNTER = const(2)
_LISTER = const(3)
_SENDER = const(4)
_IRQ_FORCE = const(0x34)  # Writing a 1 to this register of a PIO block raises that flag.

# The FIFO holds fewer commands than this, so once DMA has sent them, the machine has run every command before them.
_DRAIN_COMMANDS = const(6)
_PARK_CYCLES = const(200)  # The `park` program waits this long in each loop, to keep DMA off the bus.


class RowCommands:
    """Makes the row machine's commands, as lists of halfwords. The panel is dark at the end of each."""

    def __init__(self, spec: "Spec", ranges: "PinRanges", program: "Program", tick_hz: int) -> None:
        self.program, self.tick_hz, self._spec, self._ranges = program, tick_hz, spec, ranges
        self.origin = 0  # the program's load offset, which ScanPrograms replaces with an open word
        self._command_cycles = program.cycles("wrap_target", "end")
        # These are the cycles from DONE until OE falls, and from its rise until GO, without waits or flag delays.
        self.before_light = self._command_cycles + program.cycles("light", "shine")
        self.after_light = program.cycles("idle", "wrap_target") + self._command_cycles
        guard = ticks_for(spec.options.blank_ns, tick_hz)
        self.lead = max(0, guard - self.before_light)
        self.trail = 0 if spec.options.second_latch else max(0, guard - self.after_light)
        # A change of row waits for the outputs to go off, moves the address, and waits for the old row to switch off.
        self.off, self.settle = max(1, self._hold(OUTPUT_OFF_NS)), max(1, self._hold(spec.options.row_ns))

    def _hold(self, ns: int) -> int:
        """Return the cycles that a command must wait, beyond its own, to last for `ns`."""
        return max(0, ticks_for(ns, self.tick_hz) - self._command_cycles)

    def command(self, instruction: int, x: int = 0, delay: int = 0) -> "list[int]":
        """Return a command that loads X and executes `instruction`, with OE high."""
        return [x, self.program.encode(instruction, 1, delay)]

    def wait(self, cycles: int) -> "list[int]":
        """Return a command that lasts `cycles` longer than a command does anyway."""
        return self.command(self.origin + self.program.labels["idle"], cycles - 1)

    def select(self, states: "States") -> "list[int]":
        """Return the commands that move the address lines through a row driver's states."""
        commands = []
        for levels, ns in states:
            (wide, narrow), hold = address_bits(self._ranges, levels, 1), self._hold(ns)
            if self._ranges.narrow[1]:
                commands += self.command(set_(PINS, narrow))
            if hold <= self.program.longest_delay:
                commands += self.command(mov(PINS, X), wide, hold)
            else:
                commands += self.command(mov(PINS, X), wide) + self.wait(hold)
        return commands

    def change_cycles(self) -> int:
        """Return the cycles that a change of row takes, with the waits before and after it."""
        states = self._spec.rows.select(0)
        commands = 2 + len(self.select(states)) // 2
        return commands * self._command_cycles + self.off + self.settle + sum(self._hold(ns) for _, ns in states)

    def slot(self, on: int = 0) -> "list[int]":
        """Return the commands that latch the next line and light it for `on` cycles.

        The last two halfwords are the on-time and the blanking after it, which a change of brightness rewrites.

        The wait for DONE is a command and not part of the program, because a machine keeps a stalled command in a
        register of its own. So the panel stays dark after a soft reset, even when another program overwrites ours.
        """
        allow = [] if self._spec.options.second_latch else self.command(raise_flag(GO))
        light = self.command(self.origin + self.program.labels["light"], self.lead)
        return allow + self.command(await_flag(DONE)) + light + [on and on - 1, self.trail]


class ScanPrograms:
    """Writes the four DMA programs of a bit-plane panel. `addresses` names every word that the player must find.

    Each program ends with a jump to the address in the word `following`, so the player switches by writing that word.

    refresh  shows the frame buffer whose list the word `front` points at
    park     waits with the panel dark
    command  latches `command_line` and copies the word `then` to `following`, so that it runs only once
    probe    selects a row, lights `command_line` on it briefly, and sets `then` so that `command` repeats
    """

    def __init__(self, spec: "Spec", rows: RowCommands, field: int, line_words: int) -> None:
        """`field` is the number of bits that one plane takes in a frame's word, and DMA sends `line_words` a line."""
        self._spec, self._rows, self._field, self._line_words = spec, rows, field, line_words
        self.dma = dma = Dma(spec.board.mcu, 5)
        self._chain, self._tables, rows.origin = Chain(dma, 0, 0), dma.tables, dma.origin
        # The counter's read address wraps round a pair of counts, so each pair must be aligned to 8 bytes. The second
        # pair is for commands.
        self._counts = dma.tables.add([1, line_words] * 2)
        self.addresses = {"command_count": self._counts + 12, "list_pointer": dma.register(_LISTER, READ)}
        self._following, self._then = self._add_named("following", [0]), self._add_named("then", [0])
        self._drain = self._feed(rows.command(NOP) * _DRAIN_COMMANDS)
        self._park = self._add_named("park", self._feed(rows.wait(_PARK_CYCLES)) + self._chain.jump(self._following))
        self._tables.put(self._following, [self._park])
        self._run_once = self._chain.copy(self._then, self._following) + self._chain.jump(self._following)

    def _add_named(self, name: str, words: "list[int]") -> int:
        """Append `words` to the tables, and record their address under `name`."""
        self.addresses[name] = self._tables.add(words)
        return self.addresses[name]

    def _feed(self, commands: "list[int]") -> "list[int]":
        """Store row commands in the tables, and return the control block that sends them."""
        return self._chain.feed(self._tables.add(self.dma.halfwords(commands)), len(commands) // 2)

    def _start_ring(self, pointer: int, counts: int) -> "list[int]":
        """Return blocks that start the ring on the list that the word at `pointer` points at when they run."""
        blocks = self._chain.copy(pointer, self.dma.register(_LISTER, READ))
        return blocks + self._chain.store(counts, self.dma.register(_COUNTER, READ_AND_START))

    def write_refresh(self, schedule: "Schedule", shortest: int, frames: int, turns: int) -> None:
        """Write the `refresh` program for `frames` frame buffers and a dither cycle of `turns` refreshes."""
        chain, tables, scan = self._chain, self._tables, self._spec.geometry.scan
        front = self._add_named("front", [self._write_lists(schedule, frames)])
        selects = [self._rows.select(self._spec.rows.select(row)) for row in range(scan)]
        self.row_bytes, rows = 2 * len(selects[0]), self._tables.reserve(scan * len(selects[0]) // 2)
        for row, commands in enumerate(selects):
            tables.put(rows + row * self.row_bytes, self.dma.halfwords(commands))
        self.addresses["rows"] = rows

        turn, ends = self._turn_words(schedule, shortest)
        playing = commands_at = self._add_named("commands", turn * turns)
        blocks = self._start_ring(front, self._counts)
        if turns > 1:  # The rows read a copy of the commands, in which the turns rotate with each refresh.
            playing, spare = tables.add(turn * turns), tables.add([0])
            blocks += self._rotation(tables.end() + 4 * len(blocks), commands_at, playing, spare, turns)
        self._add_named("refresh", blocks)
        for begin, end in zip([0] + ends, ends):
            blocks = []
            for row in range(scan):
                # Neighbouring rows are at different turns, so the panel as a whole does not flicker.
                blocks += chain.feed(rows + row * self.row_bytes, self.row_bytes // 4)
                blocks += chain.feed(playing + row % turns * self.turn_bytes + 4 * begin, end - begin)
            tables.add(blocks)
        tables.add(self._drain + chain.jump(self._following))

    def _write_lists(self, schedule: "Schedule", frames: int) -> int:
        """Write each frame buffer's list of addresses, and return the address of the first list.

        A list points at a header and then a line for each slot of each row.
        """
        tables, geometry, per_word = self._tables, self._spec.geometry, 32 // self._field
        # Each pass has a header for each slot, and one more for the last slot of the last row.
        skips, self.header_marks = [], []
        for slots in schedule.passes:
            skips += [slot[0] % per_word * self._field for slot in slots + slots[-1:]]
            self.header_marks += [0] * (len(slots) - 1) + [1, 2]
        headers = self._add_named("headers", [out(NULL, skip) if skip else NOP for skip in skips])
        # Two zeros end a list, so that DMA never rests on the first entry of the next.
        self.list_bytes = 8 * geometry.scan * sum(map(len, schedule.passes)) + 8
        first = self.addresses["first_list"] = tables.reserve(frames * self.list_bytes // 4)
        for frame in range(frames):
            at, header, pixels = first + frame * self.list_bytes, headers, self.dma.frame(frame)
            for slots in schedule.passes:
                for row in range(geometry.scan):
                    for number, slot in enumerate(slots):
                        line = pixels + 4 * geometry.clocks * geometry.chains * (
                            slot[0] // per_word * geometry.scan + row
                        )
                        at = tables.put(at, (header + 4 * number, line)) + 8
                tables.put(at - 8, [header + 4 * len(slots)])
                header += 4 * len(slots) + 4
        return first

    def _turn_words(self, schedule: "Schedule", shortest: int) -> "tuple[list[int], list[int]]":
        """Return the words of a row's commands in all passes, and the word at which each pass ends."""
        rows, turn, ends, self.slots = self._rows, [], [], array("H")
        for slots in schedule.passes:
            # The waits after and before a change of row are the same for all rows, so they go with the slots.
            turn += rows.wait(rows.settle)
            for plane, piece, pieces in slots:
                turn += rows.slot()
                full = on_ticks(schedule.totals[plane], piece, pieces, FULL, shortest)
                self.slots.extend(array("H", [2 * len(turn) - 4, plane, piece, pieces, full]))
            turn += rows.wait(rows.off)
            ends.append(len(turn) // 2)
        self.turn_bytes = 2 * len(turn)
        return self.dma.halfwords(turn), ends

    def _rotation(self, here: int, source: int, target: int, spare: int, turns: int) -> "list[int]":
        """Return blocks, to be put at `here`, that copy the turns to `target`, rotated by one more each time.

        One block copies each turn. Further blocks then rotate those blocks' read addresses through the word `spare`.
        """
        blocks = []
        for offset in range(0, turns * self.turn_bytes, self.turn_bytes):
            blocks += self._chain.copy(source + offset, target + offset, self.turn_bytes // 4)
        ring = [spare] + [here + 16 * turn for turn in range(turns)]
        for giver, taker in zip(ring[1:] + ring[:1], ring):
            blocks += self._chain.copy(giver, taker)
        return blocks

    def write_command(self) -> None:
        """Write the `command` program.

        With double-edge transfer, a single-edge command takes two words for each bit, so the line is twice as long.
        """
        header = self._add_named("command_header", [NOP])
        line = self._add_named("command_line", [0] * (self._line_words << self._spec.options.double_edge))
        ring = self._start_ring(self._tables.add([self._tables.add([header, line, 0])]), self._counts + 8)
        self._add_named("command", ring + self._feed(self._rows.slot()) + self._drain + self._run_once)

    def write_probe(self, pulse: int) -> None:
        """Write the `probe` program, for open-LED detection with a pulse of `pulse` cycles.

        The player points the word `probe_row` at a row's commands, and can turn the light off at `probe_pulse`.
        """
        rows, tables = self._rows, self._tables
        entries = [self._add_named("probe_header", [NOP]), self.addresses["command_line"], 0]
        ring = self._start_ring(tables.add([tables.add(entries)]), self._counts)
        light = self._feed(rows.wait(rows.settle) + rows.slot(pulse))
        self.addresses["probe_pulse"] = tables.end() - 4
        select = self._chain.feed(self.addresses["rows"], self.row_bytes // 4)
        after = self._feed(rows.wait(rows.off)) + self._drain
        after += self._chain.store(self.addresses["command"], self._then) + self._run_once
        self.addresses["probe_row"] = self._add_named("probe", ring + select + light + after) + 4 * len(ring)

    def write_opening(self) -> None:
        """Write the start-up sequence, which sets up the ring, clears a shift-register row driver and runs `park`."""
        dma, chain = self.dma, self._chain
        counting = dma.control(_LISTER, ring_bits=3)
        dma.set_up(_COUNTER, (WRITE, dma.register(_SENDER, COUNT)), (COUNT, 1), (CTRL, counting))
        dma.set_up(_LISTER, (WRITE, dma.register(_SENDER, READ_AND_START)), (COUNT, 1), (CTRL, dma.control(_LISTER)))
        dma.set_up(_SENDER, (WRITE, dma.fifo(1)), (CTRL, dma.control(_COUNTER, 1)))
        if self._spec.options.second_latch:
            dma.first_writes += [dma.pio_register(_IRQ_FORCE), 1 << GO]  # The first latch is free at the start.
        reset = dma.halfwords(self._rows.select(self._spec.rows.reset()))
        chain.start(dma.opening.add(chain.feed(dma.opening.add(reset), len(reset)) + chain.jump(self._following)))
