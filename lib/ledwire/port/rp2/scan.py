"""Plays a bit-plane panel by PIO and DMA, with no CPU and no interrupt. plan/rp2_scan_dma.py explains the programs."""

import micropython
from machine import mem16, mem32
from micropython import const

from ledwire.kernel import FULL, on_ticks
from ledwire.port.rp2.panel import Rp2Panel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.hints import Marks, ScanCommand
    from ledwire.plan.rp2_scan import Rp2ScanPlan

# The words of `flip`, which holds what `show` needs where viper reads it quickly.
_FRONT = const(0)  # the address of the word from which DMA learns which list to show
_FIRST_LIST = const(1)
_LIST_BYTES = const(2)
_LIST_POINTER = const(3)  # a quarter of the address of the register that walks a list
_TO_SECOND_LIST = const(4)
_FRAMES = const(5)


class Rp2Scan(Rp2Panel):
    plan: "Rp2ScanPlan"
    _scale = FULL

    @micropython.viper  # as bytecode it would add a tenth to the kernel's time
    def show(self, pixels, form: int, scale: int):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN201
        """It has no comparisons or method calls, whose Thumb code looks like an address and keeps garbage alive."""
        flip = ptr32(self.flip)
        front = ptr32(flip[_FRONT])
        ptr8(pixels)  # raises TypeError if it is no buffer, which the kernel would not
        reading = ptr32(flip[_LIST_POINTER] << 2)[0] - front[0]
        if (reading | flip[_LIST_BYTES] - 1 - reading) >> 31:  # DMA is not yet in the list last shown
            wait = self.wait_for
            wait(Rp2Scan.ready)
        back = 0 if front[0] - flip[_FIRST_LIST] else 1
        # A current limit must hold for whichever frame is lit, so it dims before the change and brightens after it.
        change = scale - int(self._scale)
        if change >> 31:
            dim = Rp2Scan.dim
            dim(self, scale)
        kernel = self.kernel
        kernel(pixels, flip[_FRAMES + back], self.plan.runs, self.jobs[form])
        front[0] = flip[_FIRST_LIST] + back * flip[_TO_SECOND_LIST]
        if 0 - change >> 31:
            dim = Rp2Scan.dim
            dim(self, scale)

    def ready(self) -> bool:
        """Tell whether DMA has moved on to the frame last shown, so that the other is free."""
        return 0 <= mem32[self.plan.list_pointer] - mem32[self.plan.front] < self.plan.list_bytes

    def dim(self, scale: int) -> None:
        """Move time from each slot's light to its dark, so that the refresh keeps its length.

        Once the lowest plane is too short for the chip, light is dealt out over the turns of a cycle of refreshes.
        """
        if self.running and scale > self._scale:  # the frame before may still be lit, and need the lower scale
            self.wait_for(Rp2Scan.ready)
        plan, slots = self.plan, self.plan.slots
        totals, least = plan.totals, plan.shortest * FULL
        turns, lit = len(plan.turns) if totals[0] * scale < least else 1, len(totals)
        while lit and totals[-lit] * turns * scale < least:
            lit -= 1
        for at in range(0, len(slots), 5):
            times, plane = plan.commands + slots[at], slots[at + 1]
            total = totals[plane] * turns * (plane >= len(totals) - lit)
            if lit < len(totals) and not plan.limited:  # the planes that shine make up for those too short to
                total += total >> lit
            for turn in plan.turns:
                if turn < turns:
                    on = on_ticks(total, slots[at + 2] * turns + turn, slots[at + 3] * turns, scale, plan.shortest)
                mem16[times], mem16[times + 2] = on and on - 1, plan.trail + max(0, slots[at + 4] - on)
                times += plan.turn_bytes
        self._scale = scale

    def mark(self, marks: "Marks") -> None:
        for number, which in enumerate(self.plan.header_marks):
            set_latch(self.plan.headers + 4 * number, self.plan.clocks, marks[which])

    def send(self, commands: "Sequence[ScanCommand]", last: bool = False) -> None:
        for command in commands:
            self.wait_for(Rp2Scan._idle)  # for an earlier command, whose wait was interrupted
            self.start_command(command, self.plan.park if last else self.plan.refresh)
            self.wait_for(Rp2Scan._idle)

    def start_command(self, command: "ScanCommand", then: int) -> None:
        plan, (value, latch, single_edge) = self.plan, command
        repeat = 1 + single_edge  # on a double-edge port, a single-edge bit lasts for both edges
        for clock in range(plan.clocks * repeat):
            mem32[plan.command_line + 4 * clock] = plan.colours * (value >> 15 - clock // repeat % 16 & 1)
        set_latch(plan.command_header, plan.clocks * repeat, latch * repeat)
        mem32[plan.command_count], mem32[plan.then], mem32[plan.following] = plan.clocks * repeat, then, plan.command

    def _idle(self) -> bool:
        """Tell whether DMA is heading for the refresh or the park, and so has done with any command."""
        following = mem32[self.plan.following]
        return following == self.plan.refresh or following == self.plan.park

    def probe(self, marks: "Marks", before: "Sequence[ScanCommand]", after: "Sequence[ScanCommand]") -> None:
        from ledwire.port.rp2.scan_probe import probe

        probe(self, marks, before, after)

    def _parked(self) -> bool:
        mem32[self.plan.then] = mem32[self.plan.following] = self.plan.park
        return 0 < self.channels[0].read - self.plan.park <= 32  # the park has two blocks

    def finish(self) -> None:
        self.wait_for(Rp2Scan._parked)


def set_latch(header: int, clocks: int, latch: int) -> None:
    """Make a header announce a line of `clocks` words, the last `latch` of them under LAT."""
    mem16[header + 2] = clocks - latch - 1 | latch << 11
