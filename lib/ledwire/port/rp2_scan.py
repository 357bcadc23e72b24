"""Refreshes a bit-plane panel by PIO and DMA, with no CPU and no interrupt. port/choose.py lists what a port offers.

This is the part that stays in memory. rp2_scan_setup.py fills it in, and rp2_scan_code.py explains the DMA.
"""

from micropython import const

from ledwire.port.rp2_hardware import Hardware, await_refresh, park, wait_for
from ledwire.port.rp2_show_viper import show_frame

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Of the cells that rp2_scan_code.py lists.
_FRONT = const(0)
_NEXT = const(3)
_LIST_BYTES = const(7)
_SCALE = const(9)
_HALT = const(10)


class Rp2Scan:
    if TYPE_CHECKING:
        cells: Any
        exposure: Any
        marks: Any
        passes: Any  # each as its commands, and (plane, piece, pieces) for each slot
        trail: int

    def __init__(self, setup: "Any") -> None:
        self.hardware = Hardware()
        self.running = False
        self.pins: Any = ()
        self.once: Any = None
        # Bound to the set-up, which lets go of them when it has started the panel.
        self.allocate, self.bytes_needed, self.start = setup.allocate, setup.bytes_needed, setup.start

    show = show_frame

    def ready(self) -> bool:
        """Whether DMA has moved on to the frame last shown, so that the other is free."""
        return 0 <= self.hardware.channels[3].read - self.cells[_FRONT] < self.cells[_LIST_BYTES]

    def settle(self) -> None:
        await_refresh(Rp2Scan.ready, self)

    def dim(self, scale: int) -> None:
        """Move time from each slot's light to its dark, so that the refresh keeps its length."""
        ticks = self.exposure.ticks
        for commands, slots in self.passes:
            size = (len(commands) - 4) * 3 // len(slots)  # one command comes before the slots, and one after
            end = 2
            for at in range(0, len(slots), 3):
                on = ticks(slots[at], slots[at + 1], slots[at + 2], scale)
                end += size
                commands[end - 2] = on and on - 1
                commands[end - 1] = self.trail + max(0, ticks(slots[at], slots[at + 1], slots[at + 2]) - on)
        self.cells[_SCALE] = scale

    def mark(self, widths: "tuple[int, int, int]") -> None:
        from ledwire.port.rp2_scan_code import mark_rows

        mark_rows(self, widths)

    def send(self, commands: "Any", last: bool = False) -> None:
        self.probe(commands, 0, 0, (), last)

    def probe(self, before: "Any", pulses: int, gap_us: int, after: "Any", last: bool = False) -> None:
        from ledwire.port.rp2_scan_once import play_once

        play_once(self, before, pulses, gap_us, after, last)

    def _halt(self) -> bool:
        self.cells[_NEXT] = halt = self.cells[_HALT]  # each time, as a program that runs once also sets it
        return self.hardware.channels[0].read == halt + 16

    def close(self) -> None:
        if self.running:  # end with the refresh, so that no pulse and no command is cut short
            wait_for(Rp2Scan._halt, self)
            self.running = False
        park(self.pins, 1)
        self.pins = ()
        self.hardware.release()
        self.kept = self.cells = self.jobs = self.once = None  # the cells too: an address keeps a buffer alive
