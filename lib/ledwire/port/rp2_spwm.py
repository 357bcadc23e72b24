"""Refreshes an S-PWM panel by PIO and DMA, with no CPU and no interrupt. port/choose.py lists what a port offers.

There is room for one frame only, so `show` writes it between two uploads. The chips have two memories, and
VSYNC may swap them whether or not new data came, so a frame is uploaded twice unless a newer one follows at once.
After each VSYNC the DMA program jumps through a cell, to one of:

    first   upload, and go to `second` next time
    second  upload, and go to `idle` next time, or with `heal` to `plain`
    plain   upload
    idle    leave the frame alone
"""

import time

from machine import mem32
from micropython import const
from uctypes import addressof

from ledwire.port.rp2_hardware import Hardware, await_refresh, park, wait_for
from ledwire.port.spread_viper import fill_tables

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Cells that the DMA programs jump through.
_UPLOAD = const(0)
_REGISTER = const(1)
_ROWS = const(2)
_BLOCK = const(16)


class Rp2Spwm:
    if TYPE_CHECKING:  # rp2_spwm_setup.py fills these in
        cells: Any
        dark: int  # ROW's idle level
        first: int
        second: int
        plain: int
        idle: int
        halt: int
        usual: int  # where the room for a register leads when nothing is to be sent
        frame: Any
        levels: Any
        loader: Any
        worker: Any
        rolling: Any  # with `heal`, the words of each register
        scale: int
        kernel: Any
        runs: Any
        jobs: Any
        fills: Any
        words_per_ms: int

    def __init__(self, setup: "Any") -> None:
        self.hardware = Hardware()
        self.running = False
        self.pins: Any = ()
        self._write: Any = None
        self._slice_ms = 1000  # until it has been measured
        # Bound to the set-up, which lets go of them when it has started the panel.
        self.allocate, self.bytes_needed, self.start = setup.allocate, setup.bytes_needed, setup.start

    def _reading(self) -> bool:
        """Whether DMA is uploading, or may be about to. The loader is one block ahead."""
        return not self.plain + _BLOCK < self.loader.read <= self.idle + 2 * _BLOCK

    def ready(self) -> bool:
        """Whether the frame is free: both memories have it, or one has and the next can be there in time."""
        state = self.cells[_UPLOAD]
        if state == self.plain:
            return True  # uploads may follow each other too closely to find a gap, but `show` stops them
        if state == self.first or self._reading():
            return False
        return state != self.second or self.worker.count > self._slice_ms * self.words_per_ms

    def show(self, pixels: "Any", pixel_bytes: int, scale: int) -> None:
        cells = self.cells
        if scale != self.scale:
            self.scale = -1
            fill_tables(self.jobs, self.fills, self.levels, scale)
            self.scale = scale
        await_refresh(Rp2Spwm.ready, self)
        try:
            cells[_UPLOAD] = self.idle
            while self._reading():  # an upload began just before the cell changed
                await_refresh(Rp2Spwm.ready, self)
                cells[_UPLOAD] = self.idle
            began = time.ticks_ms()
            self.kernel(pixels, self.frame, self.runs, self.jobs[pixel_bytes])
        finally:  # Ctrl-C cannot stop the kernel, so the frame is whole: the old one or the new
            cells[_UPLOAD] = self.first
        self._slice_ms = time.ticks_diff(time.ticks_ms(), began) * 5 // 4 + 2

    def send(self, commands: "Any") -> None:
        """One register goes out with each VSYNC."""
        from ledwire.port.rp2_spwm_code import RegisterWrite

        for command in commands:
            await_refresh(Rp2Spwm._sent, self)  # an earlier one, whose wait was interrupted
            self._write = write = RegisterWrite(self, command, addressof(self.cells) + 4 * _REGISTER)
            write.cells[0] = self.usual
            self.cells[_REGISTER] = write.start
            await_refresh(Rp2Spwm._sent, self)
            if command[0] in self.rolling:  # its next turn is at least a frame away
                self.rolling[command[0]][:] = write.words
            self._write = None

    def _sent(self) -> bool:
        return self.cells[_REGISTER] == self.usual and self.first <= self.loader.read <= self.idle + 2 * _BLOCK

    def _halted(self) -> bool:
        """Whether the row machine has run out of data. If so, it sets its bit of FDEBUG again at once."""
        hardware = self.hardware
        fdebug, stalled = hardware.register(8), 1 << 24 + hardware.machines[0]
        mem32[fdebug] = stalled
        return hardware.channels[0].read == self.halt + _BLOCK and mem32[fdebug] & stalled != 0

    def close(self) -> None:
        if self.running:  # end with the frame, when the last line has had its time
            self.cells[_ROWS] = self.halt
            wait_for(Rp2Spwm._halted, self)
            self.running = False
        park(self.pins, self.pins and self.dark)
        self.pins = ()
        self.hardware.release()
        self.frame = self.jobs = self.kept = None
