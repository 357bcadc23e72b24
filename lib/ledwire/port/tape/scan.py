"""Refreshes a bit-plane panel from a tape.

A frame is a ring of DMA descriptors for one refresh. Each plays a piece of tape that is either the frame's own, where
something is shifted, latched or switched, or else idle. Idle pieces share one buffer for each row, half lit and half
dark, and point into it for as much light as they need. The clock runs on meanwhile, and its bits fall out of the chain.

With two frames, nothing that is being played is ever changed. A new picture, brightness or row mark goes into the
other frame, and one link then leads there. A lone frame takes pictures and brightness as it plays. Where it stands
in for two, each half of a picture is written just after DMA has played it.
"""

from array import array

from micropython import const
from uctypes import addressof

from ledwire.kernel.dimming import FULL, on_ticks
from ledwire.kernel.tape import BLOCK_BYTES, LATCH
from ledwire.kernel.tape_viper import relight
from ledwire.port.tape.scan_once import Once

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.hints import Buffer, Marks, ScanCommand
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
    park: int

    def __init__(self, plan: "TapeScanPlan", tape: "Tape") -> None:
        self.plan, self.tape = plan, tape
        self.other = len(self.plan.firsts) - 1  # XOR it with a frame's number to get the other's
        self._scales = [-1, -1]  # each frame's brightness; -1 while it is being painted
        self._marks: list[Sequence[int] | None] = [None, None]
        self._overwritten = -1  # the frame whose memory was lent to commands
        self._front = 0
        self.running = False

    def controls(self) -> "TapeScan":
        return self

    def position(self) -> int:
        """Return a number that rises during a refresh, and falls as the next begins."""
        return self.tape.finished()

    def ready(self) -> bool:
        """Tell whether the frame being played links to itself, which frees the other. This also leaves the park."""
        tape, firsts = self.tape, self.plan.firsts
        number = tape.finished()
        if number == self.park:
            tape.link(self.lasts[self._front], firsts[self._front])
            tape.link(self.park, firsts[self._front])
        elif number >= 0:
            self._front = front = self.other & (number >= firsts[-1])
            return tape.linked(self.lasts[front], firsts[front])
        return False

    def back(self) -> int:
        self.tape.expect(TapeScan.ready, self)
        return self._front ^ self.other

    def show(self, pixels: "Buffer", form: int, scale: int) -> None:
        back = self.back()
        if back == self._overwritten:
            self.restore(back)
        if not self.other and scale < self._scales[back]:  # a current limit must hold at every moment
            self.paint(back, scale)
        plan, tape = self.plan, self.tape
        place, early = plan.frame_places[back], plan.early_rows
        if early:
            tape.expect(TapeScan._in_first_half, self)
            tape.expect(TapeScan._in_second_half, self)
            self.pixels.write(pixels, form, place, plan.clocks, plan.lanes.step, 0, early)
            tape.expect(TapeScan._in_first_half, self)
        self.pixels.write(pixels, form, place, plan.clocks, plan.lanes.step, early)
        self._swap(back, scale)

    def _in_first_half(self) -> bool:
        return self.tape.finished() == self.plan.firsts[0]

    def _in_second_half(self) -> bool:
        return not self._in_first_half()

    def dim(self, scale: int) -> None:
        if self._scales[0] == self._scales[self.other] == scale:
            return
        back = self.back()
        if scale != self._scales[self._front]:
            self.restore(back)
            self._swap(back, scale)

    def mark(self, marks: "Marks") -> None:
        self.wanted_marks = marks
        back = self.back()
        if marks == self._marks[self._front]:
            return
        # A half-written row mark would be another command, so a single frame waits in the park while it is changed.
        if not self.other:
            self.tape.link(self.park, self.park)
            self.tape.link(self.lasts[0], self.park)
            self.tape.expect(TapeScan._parked, self)
        self.restore(back)
        self._swap(back, self._scales[self._front])
        if not self.other:
            self.back()

    def restore(self, back: int) -> None:
        """Copy the other frame."""
        tape, places = self.tape, self.plan.frame_places
        if self.other:
            self._overwritten, self._scales[back] = back, -1
            source, target = places[1 - back] // tape.block_ticks(), places[back] // tape.block_ticks()
            for left in range(self.plan.frame_ticks << 1 + tape.wide, 0, -BLOCK_BYTES):
                size = min(left, BLOCK_BYTES)
                tape.blocks[target][:size] = memoryview(tape.blocks[source])[:size]
                source, target = source + 1, target + 1
            self._marks[back] = self._marks[1 - back]
        self._overwritten = -1

    def _swap(self, back: int, scale: int) -> None:
        self.paint(back, scale)
        self.tape.link(self.lasts[back ^ self.other], self.plan.firsts[back])

    def paint(self, frame: int, scale: int) -> None:
        tape, plan, marks = self.tape, self.plan, self.wanted_marks
        if scale != self._scales[frame]:
            self._scales[frame], slots, raised = -1, plan.slots, scale
            while plan.true_white and raised < FULL and FULL * self._white(raised + 1) <= scale * sum(plan.totals):
                raised += 1  # each plane is rounded down, so together they may have room for more
            for at in range(0, len(slots), 3):
                total = plan.totals[slots[at]]
                self.lengths[at // 3] = on_ticks(total, slots[at + 1], slots[at + 2], raised, plan.shortest)
            relight(tape.blocks, self.jobs[frame], plan.kinds, self.idle, plan.lights, plan.light_slots, self.lengths)
            self._scales[frame] = scale
        if marks[0] and marks != self._marks[frame]:
            self._marks[frame] = None
            for visit in range(len(plan.row_ends)):
                end, width = plan.frame_places[frame] + plan.row_ends[visit], marks[1 + ((visit + 1) % plan.scan == 0)]
                tape.paint(end - marks[0] - 2, 2, 0, LATCH)
                tape.paint(end - width, width, LATCH)
        self._marks[frame] = marks
        tape.link(self.lasts[frame], plan.firsts[frame])

    def _white(self, scale: int) -> int:
        lit = 0
        for total in self.plan.totals:
            lit += on_ticks(total, 0, 1, scale, self.plan.shortest)
        return lit

    def once(self, back: int, place: int = 0) -> Once:
        self._overwritten = back
        return Once(self.tape, self.plan, place or self.plan.frame_places[back] + self.plan.spare * (not self.other))

    def send(self, commands: "Sequence[ScanCommand]", last: bool = False) -> None:
        if last and not self.tape.owned():
            return
        once = self.once(self.back())
        once.commands(commands)
        if not last:
            return self._play(once)
        first = once.end_in(self.park)
        self.running = False
        self.tape.link(self.lasts[self._front], first)
        self.tape.wait(TapeScan._parked, self)

    def probe(self, marks: "Marks", before: "Sequence[ScanCommand]", after: "Sequence[ScanCommand]") -> None:
        if not self.plan.once.pulses:
            raise ValueError("double_buffer=False: must be True for a probe here, which borrows the second frame")
        self.mark(marks)
        tape, plan, back = self.tape, self.plan, self.back()
        place, size = plan.frame_places[back] if self.other else plan.blocks * tape.block_ticks(), tape.block_ticks()
        try:
            if not self.other:  # a lone frame that stands in for two shares its RAM with Python's heap
                tape.blocks += [bytearray(BLOCK_BYTES) for _ in range(plan.once.probe_room // size + 1)]
                tape.addresses += [addressof(block) for block in tape.blocks[plan.blocks :]]
            once = self.once(back, place + size)
            once.commands(before)
            once.probe(marks, place)
            once.commands(after)
            self._play(once)
        finally:
            del tape.blocks[plan.blocks :], tape.addresses[plan.blocks :]

    def _play(self, once: Once) -> None:
        first = once.end_in(self.park)
        try:
            self.tape.link(self.lasts[self._front], first)
            back = self.back()
        except BaseException:
            self.back()  # only the CPU can end the wait in the park
            raise
        self.restore(back)

    def _parked(self) -> bool:
        return self.tape.finished() == self.park

    def close(self) -> None:
        tape = self.tape
        if self.running and tape.owned():  # end with the refresh, so that no pulse and no command is cut short
            for number in (self.park, self.lasts[0], self.lasts[-1]):
                tape.link(number, self.park)
            tape.wait(TapeScan._parked, self)
        self.running = False
        tape.close()
        self.idle = array("I")  # the garbage collector would take its addresses for pointers, and keep the blocks
        self.pixels = None  # type: ignore[assignment]
