"""Plays an S-PWM panel by PIO and DMA, with no CPU and no interrupt. plan/rp2_spwm_dma.py explains the programs.

The frame is uploaded after every VSYNC. There is room for one frame only, so `show` writes it between the end of an
upload and the next VSYNC. If the writing outlasts that gap, the VSYNC comes without data: leaving it out would darken
the panel. The chips have two memories, which VSYNC may swap whether or not new data came, so before that can happen
the old frame must have gone out twice.
"""

from time import ticks_diff, ticks_us

from machine import mem32
from micropython import const

from ledwire.kernel.tables_viper import fill_tables
from ledwire.port.rp2 import Hardware

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.hints import Buffer, SpwmCommand
    from ledwire.plan.rp2_spwm import Rp2SpwmPlan

_BLOCK = const(16)  # the bytes of one DMA control block
_UNMEASURED = const(0x3FFFFFFF)
_SPARE_US = const(150)  # the time allowed between reading DMA's count and beginning to write the frame
_FDEBUG = const(8)  # a PIO block's register
# DMA channels.
_ROW_LOADER = const(0)
_DATA_LOADER = const(2)
_DATA_WORKER = const(3)


class Rp2Spwm(Hardware):
    plan: "Rp2SpwmPlan"
    kernel: "Any"  # the function `slice_pixels`
    jobs: "dict[int, int]"  # for each pixel format, the address of the kernel's parameters
    tape = None
    healed: "list[int]"  # the chip registers that are written again, one in each frame

    def __init__(self) -> None:
        super().__init__()
        # DMA sends this many words in the time that the kernel needs to write a frame. Each `show` measures it.
        self._words_in_show = _UNMEASURED

    def rescale(self, scale: int) -> None:
        self._scale = -1  # if this is interrupted, the next `show` fills the tables again
        fill_tables(self.plan.jobs, self.plan.fills, self.plan.levels, scale)
        self._scale = scale

    def _uploading(self) -> bool:
        """Tell whether DMA is uploading, or may be about to. The loader is one block ahead."""
        plan = self.plan
        return not plan.plain + _BLOCK < self.channels[_DATA_LOADER].read <= plan.idle + 2 * _BLOCK

    def ready(self) -> bool:
        """Tell whether the frame buffer may be overwritten.

        It may once both of the chips' memories hold the frame. It also may if only one does, and the next frame can be
        written before the next upload begins.
        """
        plan = self.plan
        state = mem32[plan.upload]
        if state == plan.plain:
            return True  # uploads may follow each other too closely to find a gap, but `show` stops them
        if state == plan.first or state == plan.last or self._uploading():
            return False
        return state != plan.second or self.channels[_DATA_WORKER].count > self._words_in_show

    def show(self, pixels: "Buffer", form: int, scale: int) -> None:
        plan = self.plan
        if scale != self._scale:
            self.rescale(scale)
        self.wait_for(Rp2Spwm.ready)
        try:
            if self.channels[_DATA_LOADER].read != plan.plain + _BLOCK and (
                self._uploading() or self.channels[_DATA_WORKER].count <= self._words_in_show
            ):  # VSYNC is too near, or has just gone out, so its upload comes first
                mem32[plan.upload] = plan.last
                self.wait_for(Rp2Spwm.ready)
            mem32[plan.upload] = plan.idle
            while self._uploading():  # an upload began just before `plan.upload` was changed
                self.wait_for(Rp2Spwm.ready)
                mem32[plan.upload] = plan.idle
            began = ticks_us()
            self.kernel(pixels, self.memory[0], plan.runs, self.jobs[form])
        finally:  # Ctrl-C cannot stop the kernel, so the frame is whole: the old one or the new
            mem32[plan.upload] = plan.first
        took_us = ticks_diff(ticks_us(), began)
        self._words_in_show = (took_us + (took_us >> 4) + _SPARE_US) // 10 * plan.words_per_ms // 100

    def send(self, commands: "Sequence[SpwmCommand]") -> None:
        from ledwire.control.rp2_spwm import send

        send(self, commands)

    def _halted(self) -> bool:
        """Tell whether the row machine has run out of data. If so, it sets its bit of FDEBUG again at once."""
        fdebug, stalled = self.register(_FDEBUG), 1 << 24 + self.machines[0]
        mem32[fdebug] = stalled
        return self.channels[_ROW_LOADER].read == self.plan.halt + _BLOCK and mem32[fdebug] & stalled != 0

    def pause(self) -> None:
        """Stop at the end of the frame, when the last row has been lit for its full time."""
        mem32[self.plan.rows] = self.plan.halt
        self.wait_for(Rp2Spwm._halted)

    finish = pause

    def resume(self) -> None:
        """Restart the row machine. The data machine has waited for its ticks, so the two are still in step."""
        self.pause()
        loader = self.channels[_ROW_LOADER]
        mem32[self.plan.rows] = loader.read = self.plan.first_row
        loader.active(1)
