"""Refreshes an S-PWM panel by PIO and DMA, with no CPU and no interrupt.

There is room for one frame only, so `show` writes it between two uploads. The chips have two memories, and
VSYNC may swap them whether or not new data came, so a frame is uploaded twice unless a newer one follows at once.
After each VSYNC the DMA program jumps through the word `upload`, to one of:

    first   upload, and go to `second` next time
    second  upload, and go to `idle` next time, or with `heal` to `plain`
    plain   upload
    idle    leave the frame alone
"""

import time

from machine import freq, mem32
from micropython import const

from ledwire.kernel import ON_ARM
from ledwire.kernel.spread_viper import fill_tables
from ledwire.memory import Temporary
from ledwire.port import park
from ledwire.port.rp2 import await_refresh, wait_for

if ON_ARM:
    from ledwire.kernel.slice_thumb import slice_thumb as slice_kernel
else:
    from ledwire.kernel.slice_viper import slice_viper as slice_kernel  # type: ignore[assignment]

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from ledwire.plan import Spec
    from ledwire.port.rp2 import Hardware
    from ledwire.port.rp2.setup.spwm import Programs
    from ledwire.records import Buffer, SpwmCommand
    from ledwire.spwm_timing import SpwmTiming

_BLOCK = const(16)
_UNMEASURED = const(0x3FFFFFFF)
_SPARE_US = const(150)  # from reading the count to beginning to write


class Rp2Spwm:
    """An SpwmPort. Channel 0 loads the row machine's blocks, 2 those of the data machine, and 3 does these."""

    tape = None
    _hardware: "Hardware"
    _programs: "Programs"

    def __init__(self, spec: "Spec", timing: "SpwmTiming") -> None:
        from ledwire.plan.rp2_spwm import plan_rp2_spwm

        self.plan, self._start = plan_rp2_spwm(spec, timing, freq())
        self.levels = spec.levels
        self._patience_ms = 100 + int(4000 / self.plan.frame_hz)
        self._slice_words = _UNMEASURED  # that go out while the kernel writes a frame
        self._pins: Sequence[int] = ()
        self._once: object = None  # the buffers of a program that runs once
        self.scale = -1
        self.running = False

    def allocate(self) -> None:
        with Temporary():
            # First, so that what fits now leaves room to start.
            from ledwire.port.rp2.setup.spwm import run_spwm  # noqa: F401
        self._frame = bytearray(64 * self.plan.scan * self._start.burst_words)

    def start(self, commands: "Sequence[SpwmCommand]", scale: int) -> None:
        plan, start = self.plan, self._start
        self._rescale(scale)
        with Temporary("ledwire.port.rp2.setup", "rp2"):
            from ledwire.port.rp2.setup.spwm import claim_spwm, first_programs, run_spwm, write_programs

            self._hardware = hardware = claim_spwm(plan, start)
            self._programs = write_programs(hardware, plan, start, self._frame, commands)
            self._once = once = first_programs(hardware, plan, start, self._frame, commands, self._programs)
            self._pins = start.ranges.wiring.all
            run_spwm(hardware, plan, start, once)
            self.running = True
        self._await(Rp2Spwm._begun)
        self._start = self._once = None  # type: ignore[assignment]

    def _await(self, done: "Callable[[Rp2Spwm], bool]") -> None:
        await_refresh(done, self, self._patience_ms)

    def _begun(self) -> bool:
        return self._programs.upload[0] != self._programs.second

    def _rescale(self, scale: int) -> None:
        self.scale = -1
        fill_tables(self.plan.jobs, self.plan.fills, self.levels, scale)
        self.scale = scale

    def _reading(self) -> bool:
        """Whether DMA is uploading, or may be about to. The loader is one block ahead."""
        programs = self._programs
        return not programs.plain + _BLOCK < self._hardware.channels[2].read <= programs.idle + 2 * _BLOCK

    def ready(self) -> bool:
        """Whether the frame is free: both memories have it, or one has and the next can be there in time."""
        programs = self._programs
        state = programs.upload[0]
        if state == programs.plain:
            return True  # uploads may follow each other too closely to find a gap, but `show` stops them
        if state == programs.first or self._reading():
            return False
        return state != programs.second or self._hardware.channels[3].count > self._slice_words

    def show(self, pixels: "Buffer", pixel_bytes: int, scale: int) -> None:
        plan, programs = self.plan, self._programs
        if scale != self.scale:
            self._rescale(scale)
        await_refresh(Rp2Spwm.ready, self, self._patience_ms)
        try:
            programs.upload[0] = programs.idle
            while self._reading():  # an upload began just before the word changed
                self._await(Rp2Spwm.ready)
                programs.upload[0] = programs.idle
            began = time.ticks_us()
            slice_kernel(pixels, self._frame, plan.runs, plan.jobs[pixel_bytes])
        finally:  # Ctrl-C cannot stop the kernel, so the frame is whole: the old one or the new
            programs.upload[0] = programs.first
        took_us = time.ticks_diff(time.ticks_us(), began)
        self._slice_words = (took_us + (took_us >> 4) + _SPARE_US) // 10 * plan.words_per_ms // 100

    def send(self, commands: "Sequence[SpwmCommand]") -> None:
        """One register goes out with each VSYNC."""
        from ledwire.port.rp2.setup.spwm_code import register_once

        programs = self._programs
        self._await(Rp2Spwm.ready)
        for register, segments in commands:
            self._await(Rp2Spwm._sent)  # an earlier one, whose wait was interrupted
            self._once = words, program, _ = register_once(self._hardware, self.plan, programs, segments)
            programs.register[0] = program
            self._await(Rp2Spwm._sent)
            if register in programs.rolling:  # its next turn is at least a frame away
                at = programs.rolling.index(register) * len(words)
                programs.rooms[at : at + len(words)] = words
            self._once = None

    def _sent(self) -> bool:
        programs = self._programs
        if programs.register[0] != programs.usual:
            return False
        return programs.first <= self._hardware.channels[2].read <= programs.idle + 2 * _BLOCK

    def _halted(self) -> bool:
        """Whether the row machine has run out of data. If so, it sets its bit of FDEBUG again at once."""
        hardware = self._hardware
        fdebug, stalled = hardware.register(8), 1 << 24 + hardware.machines[0]
        mem32[fdebug] = stalled
        return hardware.channels[0].read == self._programs.halt + _BLOCK and mem32[fdebug] & stalled != 0

    def pause(self) -> None:
        self._programs.rows[0] = self._programs.halt
        self._await(Rp2Spwm._halted)

    def resume(self) -> None:
        """The data machine has waited for the row machine's ticks, so the two are still in step."""
        self.pause()
        programs, loader = self._programs, self._hardware.channels[0]
        programs.rows[0] = loader.read = programs.first_row
        loader.active(1)

    def close(self) -> None:
        if self.running:  # end with the frame, when the last line has had its time
            self._programs.rows[0] = self._programs.halt
            wait_for(Rp2Spwm._halted, self, self._patience_ms)
            self.running = False
        park(self._pins, self.plan.dark)
        self._pins = ()
        if hasattr(self, "_hardware"):
            self._hardware.release()
        self._frame = self._programs = self._once = None  # type: ignore[assignment]
