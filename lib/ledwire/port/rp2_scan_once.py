"""DMA programs that a bit-plane panel runs once, between two refreshes: register writes and open-LED probes."""

from array import array

from micropython import const

from ledwire.port.rp2_chain import Chain
from ledwire.port.rp2_dma import address
from ledwire.port.rp2_hardware import await_refresh
from ledwire.port.rp2_scan_code import (
    HALT_CELL,
    NEXT_CELL,
    PROGRAM_CELL,
    ROW_MACHINE,
    drain_commands,
    feed_commands,
    header,
    restart_blocks,
    slot_commands,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True

_CLKDIV = const(0xC8)
_MACHINE_STRIDE = const(0x18)
_PROBE_CYCLES = const(16)


class Once:
    """Holds everything that its program reads. Each part ends with the machines idle and the panel dark."""

    def __init__(self, port: "Any") -> None:
        self._port = port
        self._chain = Chain(port.hardware, ROW_MACHINE, 0)
        self.patience_ms = port.patience_ms
        self._kept: Any = []
        self._blocks: list[int] = []

    def _keep(self, buffer: array) -> int:
        self._kept.append(buffer)
        return address(buffer)

    def feed(self, commands: array) -> None:
        self._keep(commands)
        self._blocks += feed_commands(self._chain, commands)

    def _part(self, lines: "list[int]", clocks: int, widths: "list[int]") -> None:
        headers = self._keep(array("I", [header(0, clocks, width) for width in widths] + [0]))
        cells = self._keep(array("I", [self._keep(array("I", lines + [0])), clocks, headers]))
        self._blocks += restart_blocks(self._chain, self._port.hardware, cells)

    def _line(self, value: int, repeat: int = 1) -> int:
        """The same 16 bits for every chip and colour, each bit `repeat` times."""
        chip, colours = [0] * 16 * repeat, self._port.colours
        at = len(chip)
        while value:
            at -= 1
            chip[at] = colours * (value & 1)
            value >>= at % repeat == 0
        return self._keep(array("I", bytes(array("I", chip)) * (self._port.clocks + 15 >> 4)))

    def commands(self, commands: "Any") -> None:
        for value, width, single_edge in commands:
            repeat = 1 + single_edge  # on a double-edge port, a single-edge bit lasts for both edges
            self._part([self._line(value, repeat)], self._port.clocks * repeat, [width * repeat])
            self.feed(array("H", slot_commands(self._port)) + drain_commands())

    def probe(self, pulses: int, gap_us: int) -> None:
        """Light all columns briefly, row after row. Each gap is filled with lines, on a slowed clock to need few."""
        port = self._port
        gap = gap_us * port.tick_hz // (1_000_000 * port.clocks * port.word_cycles)  # in lines at full speed
        slow = min(16, gap // 3 + 1)
        lines = max(3, gap // slow + 2)
        count = -(-pulses // port.scan) * port.scan  # shift-register row drivers must finish their round
        widths = []
        for row in range(count):
            widths += [port.marks[0]] * (lines - 1) + [port.marks[2 if row % port.scan == port.scan - 1 else 1]]
        self.patience_ms += 2 * len(widths) * slow * (port.clocks + 32) * port.word_cycles * 1000 // port.tick_hz
        self._divide(slow * port.divider)
        self._part([self._line(0xFFFF)] * len(widths), port.clocks, widths)
        dark = array("H", slot_commands(port) * lines)
        lit = array("H", slot_commands(port) * (lines - 1) + slot_commands(port, _PROBE_CYCLES))
        lit[-1] += _PROBE_CYCLES  # for the outputs to go off before the row changes
        size = len(port.row_commands) // port.scan // 2
        for row in range(count):
            self._blocks += self._chain.feed(address(port.row_commands) + 4 * size * (row % port.scan), size)
            self.feed(lit if row < pulses else dark)
        self.feed(drain_commands())
        self._divide(port.divider)

    def _divide(self, divider: int) -> None:
        hardware = self._port.hardware
        cell = self._keep(array("I", [divider << 16]))
        for machine in hardware.machines:
            self._blocks += self._chain.copy(cell, hardware.register(_CLKDIV + _MACHINE_STRIDE * machine))

    def enqueue(self, then: int) -> None:
        """Make this the next program. It ends by making the one in cell `then` the next, and going there."""
        port, chain = self._port, self._chain
        cells = address(port.cells)
        blocks = self._blocks + chain.copy(cells + 4 * then, cells + 4 * NEXT_CELL) + chain.jump(cells + 4 * NEXT_CELL)
        self.program = array("I", blocks)
        port.once = self
        port.cells[NEXT_CELL] = address(self.program)

    def _past(self) -> bool:
        start, port = address(self.program), self._port
        inside = 0 < port.hardware.channels[0].read - start <= 4 * len(self.program)
        return port.cells[NEXT_CELL] != start and not inside

    def finish(self) -> None:
        await_refresh(Once._past, self)
        self._port.once = None


def play_once(port: "Any", before: "Any", pulses: int, gap_us: int, after: "Any", last: bool) -> None:
    once = Once(port)
    once.commands(before)
    if pulses:
        once.probe(pulses, gap_us)
    once.commands(after)
    if port.once:  # its wait was interrupted
        port.once.finish()
    once.enqueue(HALT_CELL if last else PROGRAM_CELL)
    port.running = not last
    once.finish()
