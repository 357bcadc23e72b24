"""Changes the brightness of a bit-plane panel that PIO plays, and sends its chips commands."""

from array import array

from machine import mem16, mem32
from micropython import const
from uctypes import bytearray_at

from ledwire.kernel.dimming import FULL, on_ticks
from ledwire.port.rp2.scan import Rp2Scan

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.hints import Buffer, Marks, ScanCommand


class Rp2ScanControl:
    """Edits the tables that a running player's DMA reads. It keeps no state of its own."""

    tape = None

    def __init__(self, player: Rp2Scan) -> None:
        self._player, self.plan = player, player.plan

    def show(self, pixels: "Buffer", form: int, scale: int) -> None:
        """Show a frame at a new scale. Dim before the switch or brighten after it, so that a current limit holds."""
        player = self._player
        if scale < player.scale:
            self.dim(scale)
        player.show(pixels, form, scale)
        if scale > player.scale:
            self.dim(scale)

    def dim(self, scale: int) -> None:
        """Shorten each lit pulse and lengthen the pause after it, so that the refresh keeps its length.

        Once the lowest bit plane's pulse is too short for the chip, it is saved up and lit in only some refreshes of a
        cycle. Each refresh of that cycle is a *turn*.
        """
        if self._player.running and scale > self._player.scale:
            self._player.wait_for(Rp2Scan.ready)  # the frame before may still be lit, and need the lower scale
        self._player.scale = FULL + 1  # if this is interrupted, the impossible value makes the next call start again
        plan, slots = self.plan, self.plan.slots
        totals, least = plan.totals, plan.shortest * FULL
        turns, lit = len(plan.turns) if totals[0] * scale < least else 1, len(totals)
        while lit and totals[-lit] * turns * scale < least:
            lit -= 1
        for at in range(0, len(slots), 5):
            times, plane = plan.commands + slots[at], slots[at + 1]
            total = totals[plane] * turns * (plane >= len(totals) - lit)
            # Lengthen the planes that shine, to make up for those that are too short to shine.
            if lit < len(totals) and not plan.limited:
                total += total >> lit
            for turn in plan.turns:
                if turn < turns:
                    on = on_ticks(total, slots[at + 2] * turns + turn, slots[at + 3] * turns, scale, plan.shortest)
                mem16[times], mem16[times + 2] = on and on - 1, plan.trail + max(0, slots[at + 4] - on)
                times += plan.turn_bytes
        self._player.scale = scale

    def mark(self, marks: "Marks") -> None:
        for number, which in enumerate(self.plan.header_marks):
            set_latch(self.plan.headers + 4 * number, self.plan.clocks, marks[which])

    def send(self, commands: "Sequence[ScanCommand]", last: bool = False) -> None:
        for command in commands:
            self._player.wait_for(self._idle)  # an earlier command may still be going out, if its wait was interrupted
            self.start_command(command, self.plan.park if last else self.plan.refresh)
            self._player.wait_for(self._idle)

    def start_command(self, command: "ScanCommand", then: int) -> None:
        plan, (value, latch, single_edge) = self.plan, command
        repeat = 1 + single_edge  # on a double-edge port, a single-edge bit lasts for both edges
        self._write_line(value, repeat)
        set_latch(plan.command_header, plan.clocks * repeat, latch * repeat)
        mem32[plan.command_count], mem32[plan.then], mem32[plan.following] = plan.clocks * repeat, then, plan.command

    def _write_line(self, value: int, repeat: int) -> None:
        """Fill the command's line with `value` for every chip, in `repeat` words for each bit."""
        plan, size = self.plan, 4 * self.plan.clocks * repeat
        chip = bytes(array("I", [plan.colours * (value >> 15 - word // repeat & 1) for word in range(16 * repeat)]))
        bytearray_at(plan.command_line, size)[:] = (chip * (plan.clocks + 15 >> 4))[:size]

    def _idle(self, _: object) -> bool:
        """Tell whether DMA has finished all commands: it is heading for the refresh or for the park, its dark loop."""
        following = mem32[self.plan.following]
        return following == self.plan.refresh or following == self.plan.park

    def probe(self, marks: "Marks", before: "Sequence[ScanCommand]", after: "Sequence[ScanCommand]") -> None:
        from ledwire.control.rp2_probe import probe

        probe(self, self._player, marks, before, after)


def set_latch(header: int, clocks: int, latch: int) -> None:
    """Make a header announce a line of `clocks` words, the last `latch` of them under LAT."""
    mem16[header + 2] = clocks - latch - 1 | latch << 11
