"""Refreshes a bit-plane panel from a tape.

A frame is a ring of DMA descriptors for one refresh. Where something is shifted, latched or switched, a descriptor
plays the frame's own memory. The other descriptors are *idle*. They share one buffer for each row, which is half lit
and half dark, and point into it at the place that gives as much light as they need. The clock runs on meanwhile, but
nothing latches the bits that it shifts.

With two frames, nothing that is being played is ever changed. A new picture, brightness or row mark goes into the
other frame, and one link then leads there. A single frame is changed while it plays. If the planner chose a single
frame only to save RAM, each half of a picture is written just after DMA has played it, so that it does not tear.
"""

from array import array

from micropython import const

from ledwire.kernel.dimming import FULL, on_ticks
from ledwire.kernel.tape import BLOCK_BYTES, LATCH
from ledwire.kernel.tape_viper import relight

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.hints import Buffer, Marks
    from ledwire.plan.tape_scan import TapeScanPlan
    from ledwire.port.tape import Tape
    from ledwire.port.tape.pixels import TapePixels


class TapeScan:
    """A ScanPlayer. start/tape_scan.py fills in these attributes."""

    pixels: "TapePixels"
    wanted_marks: "Marks"
    idle: array  # the address of each row's buffer
    lengths: array  # the length of each slot's pulse, as last written
    jobs: "list[array]"  # the parameters of `relight` for each frame
    lasts: "list[int]"  # each frame's last descriptor
    park: int  # the descriptor of the park

    def __init__(self, plan: "TapeScanPlan", tape: "Tape") -> None:
        self.plan, self.tape = plan, tape
        self.other = len(self.plan.firsts) - 1  # XOR it with a frame's number to get the other's
        self.scales = [-1, -1]  # each frame's brightness; -1 while it is being painted
        self.marks: list[Sequence[int] | None] = [None, None]
        self.overwritten = -1  # the frame whose memory was lent to commands
        self.front = 0
        self.running = False

    def controls(self) -> "Any":
        from ledwire.control.tape_scan import TapeScanControl

        return TapeScanControl(self)

    def position(self) -> int:
        """Return a number that rises during a refresh, and falls as the next begins."""
        return self.tape.finished()

    def ready(self) -> bool:
        """Tell whether the frame being played links to itself, which frees the other. This also leaves the park."""
        tape, firsts = self.tape, self.plan.firsts
        number = tape.finished()
        if number == self.park:
            tape.link(self.lasts[self.front], firsts[self.front])
            tape.link(self.park, firsts[self.front])
        elif number >= 0:
            self.front = front = self.other & (number >= firsts[-1])
            return tape.linked(self.lasts[front], firsts[front])
        return False

    def await_back(self) -> int:
        """Wait until the frame that is not being played is free, and return its number."""
        self.tape.expect(TapeScan.ready, self)
        return self.front ^ self.other

    def show(self, pixels: "Buffer", form: int, scale: int) -> None:
        back = self.await_back()
        if back == self.overwritten:
            self.restore(back)
        if not self.other and scale < self.scales[back]:  # A current limit must hold at every moment.
            self.paint(back, scale)
        plan, tape = self.plan, self.tape
        place, early = plan.frame_places[back], plan.early_rows
        if early:
            tape.expect(TapeScan._in_first_half, self)
            tape.expect(TapeScan._in_second_half, self)
            self.pixels.write(pixels, form, place, plan.clocks, plan.lanes.step, 0, early)
            tape.expect(TapeScan._in_first_half, self)
        self.pixels.write(pixels, form, place, plan.clocks, plan.lanes.step, early)
        self.switch_to(back, scale)

    def _in_first_half(self) -> bool:
        return self.tape.finished() == self.plan.firsts[0]

    def _in_second_half(self) -> bool:
        return not self._in_first_half()

    def restore(self, back: int) -> None:
        """Make the frame `back` a copy of the other one."""
        tape, places = self.tape, self.plan.frame_places
        if self.other:
            self.overwritten, self.scales[back] = back, -1
            source, target = places[1 - back] // tape.block_ticks(), places[back] // tape.block_ticks()
            for left in range(self.plan.frame_ticks << 1 + tape.wide, 0, -BLOCK_BYTES):
                size = min(left, BLOCK_BYTES)
                tape.blocks[target][:size] = memoryview(tape.blocks[source])[:size]
                source, target = source + 1, target + 1
            self.marks[back] = self.marks[1 - back]
        self.overwritten = -1

    def switch_to(self, back: int, scale: int) -> None:
        self.paint(back, scale)
        self.tape.link(self.lasts[back ^ self.other], self.plan.firsts[back])

    def paint(self, frame: int, scale: int) -> None:
        """Give a frame the pulse lengths for `scale` and the wanted row marks, and link it to itself."""
        tape, plan, marks = self.tape, self.plan, self.wanted_marks
        if scale != self.scales[frame]:
            self.scales[frame], slots, raised = -1, plan.slots, scale
            while plan.true_white and raised < FULL and FULL * self._white(raised + 1) <= scale * sum(plan.totals):
                raised += 1  # Each plane is rounded down, so together they may have room for more.
            for at in range(0, len(slots), 3):
                total = plan.totals[slots[at]]
                self.lengths[at // 3] = on_ticks(total, slots[at + 1], slots[at + 2], raised, plan.shortest)
            relight(tape.blocks, self.jobs[frame], plan.kinds, self.idle, plan.lights, plan.light_slots, self.lengths)
            self.scales[frame] = scale
        if marks[0] and marks != self.marks[frame]:
            self.marks[frame] = None
            for visit in range(len(plan.row_ends)):
                end, width = plan.frame_places[frame] + plan.row_ends[visit], marks[1 + ((visit + 1) % plan.scan == 0)]
                tape.paint(end - marks[0] - 2, 2, 0, LATCH)
                tape.paint(end - width, width, LATCH)
        self.marks[frame] = marks
        tape.link(self.lasts[frame], plan.firsts[frame])

    def _white(self, scale: int) -> int:
        """Return the time for which a white pixel shines at this scale."""
        lit = 0
        for total in self.plan.totals:
            lit += on_ticks(total, 0, 1, scale, self.plan.shortest)
        return lit

    def parked(self) -> bool:
        return self.tape.finished() == self.park

    def close(self) -> None:
        tape = self.tape
        # Stop at the end of the refresh, so that no pulse and no command is cut short.
        if self.running and tape.owned():
            for number in (self.park, self.lasts[0], self.lasts[-1]):
                tape.link(number, self.park)
            tape.wait(TapeScan.parked, self)
        self.running = False
        tape.close()
        self.idle = array("I")  # The garbage collector would take its addresses for pointers, and keep the blocks.
        self.pixels = None  # type: ignore[assignment]
