"""Refreshes a bit-plane panel by PIO and DMA, with no CPU and no interrupt. port/choose.py lists what a port offers.

This is the part that stays in memory. rp2_scan_setup.py fills it in, and rp2_scan_code.py explains the DMA.
"""

from micropython import const
from uctypes import addressof

from ledwire.port.rp2_hardware import Hardware, park, wait_for

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Cells that the DMA program reads between refreshes.
_FRONT = const(0)  # the address of the list of lines to show
_NEXT = const(3)  # the address of the program to run


class Rp2Scan:
    if TYPE_CHECKING:
        cells: Any
        clocks: int
        entries: Any  # the DMA channel that reads the lists
        exposure: Any
        frames: Any  # two, the one being shown first
        headers: Any
        jobs: Any
        kernel: Any
        lists: Any  # of lines, one for each frame
        marks: Any
        passes: Any  # each as its commands, and (plane, piece, pieces) for each slot
        program: Any
        refresh_hz: float
        row_lengths: bytes  # slots per row, for each pass
        runs: Any
        scan: int
        trail: int

    def __init__(self, spec: "Any") -> None:
        from ledwire.port.rp2_scan_setup import ScanSetup

        self.hardware = Hardware()
        self.running = False
        self.pins: Any = ()
        self._once: Any = None
        self._scale = -1
        self._setup: Any = ScanSetup(self, spec)

    def bytes_needed(self, depth: int) -> int:
        return self._setup.bytes_needed(depth)

    def allocate(self) -> None:
        self._setup.allocate()

    def start(self, commands: "Any", scale: int) -> None:
        self._setup.start(commands, scale)
        self._setup = None

    def ready(self) -> bool:
        """Whether DMA has moved on to the frame last shown, so that the other is free."""
        return 0 <= self.entries.read - self.cells[_FRONT] < 4 * len(self.headers) + 4

    def show(self, pixels: "Any", pixel_bytes: int, scale: int) -> None:
        cells, lists = self.cells, self.lists
        if not self.ready():
            self._await(Rp2Scan.ready)
        back = cells[_FRONT] == addressof(lists[0])
        for job in self.jobs[pixel_bytes]:
            self.kernel(pixels, self.frames[back], self.runs, job)
        # A current limit must hold for whichever frame is on the panel.
        if scale < self._scale:
            self.dim(scale)
        cells[_FRONT] = addressof(lists[back])
        if scale > self._scale:
            self._await(Rp2Scan.ready)
            self.dim(scale)

    def _await(self, done: "Any") -> None:
        if not wait_for(done, self):
            raise OSError("the panel's refresh has stopped: other code took its DMA channels or state machines")

    def dim(self, scale: int) -> None:
        """Move time from each slot's light to its dark, so that the refresh keeps its length."""
        ticks = self.exposure.ticks
        for commands, slots in self.passes:
            size = len(commands) // (len(slots) // 3)
            end = 0
            for at in range(0, len(slots), 3):
                on = ticks(slots[at], slots[at + 1], slots[at + 2], scale)
                end += size
                commands[end - 2] = on and on - 1
                commands[end - 1] = self.trail + max(0, ticks(slots[at], slots[at + 1], slots[at + 2]) - on)
        self._scale = scale

    def mark(self, widths: "tuple[int, int, int]") -> None:
        """Set the clocks under LAT for the last word of each row, and of the last row."""
        if widths == self.marks:
            return
        at = -1
        for length in self.row_lengths:
            for row in range(self.scan):
                at += length
                width = widths[2 if row == self.scan - 1 else 1]
                self.headers[at] = self.headers[at] & 0xFFFF | self.clocks - width - 1 << 16 | width << 27
        self.marks = widths

    def send(self, commands: "Any", last: bool = False) -> None:
        self.probe(commands, 0, 0, (), last)

    def probe(self, before: "Any", pulses: int, gap_us: int, after: "Any", last: bool = False) -> None:
        """Between two sets of commands, light all columns `pulses` times, on row after row."""
        from ledwire.port.rp2_scan_once import Once

        once = Once(self)
        once.commands(before)
        if pulses:
            once.probe(pulses, gap_us)
        once.commands(after)
        self.finish_once()  # an earlier one, whose wait was interrupted
        self.enqueue(once, last)
        self.finish_once()

    def enqueue(self, once: "Any", last: bool = False) -> None:
        program = once.finish(addressof(self.cells) + 4 * _NEXT, self._halt() if last else addressof(self.program))
        self._once = once
        self.cells[_NEXT] = addressof(program)

    def finish_once(self) -> None:
        if self._once:
            self._await(Rp2Scan._past_once)
            self._once = None

    def _past_once(self) -> bool:
        program = addressof(self._once.program)
        inside = 0 <= self.hardware.channels[0].read - program <= 4 * len(self._once.program)
        return self.cells[_NEXT] != program and not inside

    def _halt(self) -> int:
        return addressof(self.program) + 4 * len(self.program) - 16

    def _halted(self) -> bool:
        return self.hardware.channels[0].read == self._halt() + 16

    def close(self) -> None:
        if self.running:  # end with the refresh, so that no pulse and no command is cut short
            self.cells[_NEXT] = self._halt()
            wait_for(Rp2Scan._halted, self)
            self.running = False
        park(self.pins, 1)
        self.pins = ()
        self.hardware.release()
        self.frames = self.lists = self.jobs = self._once = None
