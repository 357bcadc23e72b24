"""Refreshes a bit-plane panel from a tape. port/choose.py lists what a port offers.

There are two frames, each a ring of descriptors for one refresh. A piece of a ring is either the frame's own, where
something is shifted, latched or switched, or idle. Idle pieces share one buffer for each row, half lit and half dark,
and point into it for as much light as they need. The clock runs on meanwhile, and its bits fall out of the chain.

Nothing that is being played is ever changed. A new picture, brightness or row mark goes into the other frame, and
one link then leads there.
"""

from ledwire.port.tape import BLOCK_BYTES, LATCH
from ledwire.port.tape_viper import relight

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class TapeScan:
    if TYPE_CHECKING:  # tape_scan_setup.py fills these in
        clock_hz: int
        clocks: int
        depth: int
        exposure: Any
        firsts: Any  # for each frame: its first descriptor
        frame_ticks: int  # of a frame's own
        idle: Any  # the address of each row's idle buffer
        jobs: Any  # for each frame: what `relight` takes
        kinds: Any  # for each piece: 0, or 1 + the row whose idle buffer it plays
        lasts: Any
        lengths: Any  # for each slot: its light at the brightness last painted
        light_slots: Any
        lights: Any
        lines: Any
        lit_share: float
        marks: Any
        once: Any
        park: int
        period: int
        pixels: Any
        places: Any  # for each frame: where it begins
        refresh_hz: float
        row_ends: Any  # the place after each row visit's last latch
        scan: int
        slots: Any  # (plane, piece, pieces)

    def __init__(self, spec: "Any", tape: "Any") -> None:
        from ledwire.port.tape_scan_setup import TapeScanSetup

        self.tape = tape
        self.running = False
        self._scales = [-1, -1]  # each frame's brightness; -1 while it is being painted
        self._marks: Any = [None, None]
        self._spoilt = -1  # the frame whose memory was lent to commands
        self._front = 0
        self._setup: Any = TapeScanSetup(self, spec, tape)

    def bytes_needed(self, depth: int) -> int:
        return self._setup.bytes_needed(depth)

    def allocate(self) -> None:
        self._setup.allocate()

    def start(self, commands: "Any", scale: int) -> None:
        self._setup.build()
        self._paint(0, scale)
        self._spoilt = 1
        self._setup.play(self.once.write(self.places[1], commands, reset=True))
        self.running = True
        self._setup = None
        self._restore(self._back())

    def position(self) -> int:
        """Falls once in each refresh."""
        return self.tape.finished()

    def ready(self) -> bool:
        """Whether the frame being played leads to itself, so that the other is free. Also ends a wait in the park."""
        tape = self.tape
        number = tape.finished()
        if number == self.park:
            tape.link(self.lasts[self._front], self.firsts[self._front])
            tape.link(self.park, self.firsts[self._front])
        elif number >= 0:
            self._front = front = int(number >= self.firsts[1])
            return tape.linked(self.lasts[front], self.firsts[front])
        return False

    def _back(self) -> int:
        self.tape.expect(TapeScan.ready, self)
        return 1 - self._front

    def show(self, pixels: "Any", pixel_bytes: int, scale: int) -> None:
        back = self._back()
        if back == self._spoilt:
            self._restore(back)
        self.pixels.write(self.tape, pixels, pixel_bytes, self.lines, self.places[back], self.clocks, self.pixels.lanes)
        self._swap(back, scale)

    def dim(self, scale: int) -> None:
        if self._scales[0] == self._scales[1] == scale:
            return
        back = self._back()
        if scale != self._scales[1 - back]:
            self._restore(back)
            self._swap(back, scale)

    def mark(self, widths: "tuple[int, int, int]") -> None:
        """Set the clocks under LAT for the last word of each row, and of the last row."""
        self.marks = widths
        back = self._back()
        if widths != self._marks[1 - back]:
            self._restore(back)
            self._swap(back, self._scales[1 - back])

    def _restore(self, back: int) -> None:
        """Copy the other frame."""
        tape = self.tape
        self._spoilt, self._scales[back] = back, -1
        source, target = self.places[1 - back] // tape.block_ticks(), self.places[back] // tape.block_ticks()
        for left in range(self.frame_ticks << 1 + tape.wide, 0, -BLOCK_BYTES):
            size = min(left, BLOCK_BYTES)
            tape.blocks[target][:size] = memoryview(tape.blocks[source])[:size]
            source, target = source + 1, target + 1
        self._marks[back] = self._marks[1 - back]
        self._spoilt = -1

    def _swap(self, back: int, scale: int) -> None:
        self._paint(back, scale)
        self.tape.link(self.lasts[1 - back], self.firsts[back])

    def _paint(self, frame: int, scale: int) -> None:
        tape, marks = self.tape, self.marks
        if scale != self._scales[frame]:
            self._scales[frame] = -1
            for at in range(len(self.slots)):
                plane, piece, pieces = self.slots[at]
                self.lengths[at] = self.exposure.ticks(plane, piece, pieces, scale)
            relight(tape.blocks, self.jobs[frame], self.kinds, self.idle, self.lights, self.light_slots, self.lengths)
            self._scales[frame] = scale
        if marks[0] and marks != self._marks[frame]:
            self._marks[frame] = None
            for visit in range(len(self.row_ends)):
                end, width = self.places[frame] + self.row_ends[visit], marks[1 + ((visit + 1) % self.scan == 0)]
                tape.paint(end - marks[0] - 2, 2, 0, LATCH)
                tape.paint(end - width, width, LATCH)
        self._marks[frame] = marks
        tape.link(self.lasts[frame], self.firsts[frame])

    def send(self, commands: "Any", last: bool = False) -> None:
        if not last or self.tape.owned():
            self.probe(commands, 0, 0, (), last)

    def probe(self, before: "Any", pulses: int, gap_us: int, after: "Any", last: bool = False) -> None:
        """Between two sets of commands, light all columns `pulses` times, on row after row."""
        tape, back = self.tape, self._back()
        self._spoilt = back
        first = self.once.write(self.places[back], before, pulses, gap_us, after)
        if last:
            self.running = False
            tape.link(self.lasts[1 - back], first)
            tape.wait(TapeScan._parked, self)
            return
        try:
            tape.link(self.lasts[1 - back], first)
            self._back()
        except BaseException:
            self._back()  # only the CPU can end the wait in the park
            raise
        self._restore(back)

    def _parked(self) -> bool:
        return self.tape.finished() == self.park

    def close(self) -> None:
        tape = self.tape
        if self.running and tape.owned():  # end with the refresh, so that no pulse and no command is cut short
            for number in (self.park, self.lasts[0], self.lasts[1]):
                tape.link(number, self.park)
            tape.wait(TapeScan._parked, self)
        self.running = False
        tape.close()
        self.pixels = None
