"""Plays a bit-plane panel by PIO and DMA, with no CPU and no interrupt. plan/rp2_scan_dma.py explains the programs."""

import micropython
from machine import mem32
from micropython import const

from ledwire.port.rp2 import Hardware

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.plan.rp2_scan import Rp2ScanPlan

# `flip` is an array of the values that `show` needs, as viper reads an array quickly. These are its indices.
_FRONT = const(0)  # the address of the word that tells DMA which frame's list of descriptors to play
_FIRST_LIST = const(1)
_LIST_BYTES = const(2)
_LIST_POINTER = const(3)  # the address of DMA's read pointer in the list, divided by 4 to be a small integer
_TO_SECOND_LIST = const(4)
_FRAMES = const(5)


class Rp2Scan(Hardware):
    plan: "Rp2ScanPlan"
    kernel: "Any"  # the function `slice_pixels`
    jobs: "dict[int, int]"  # for each pixel format, the address of the kernel's parameters
    flip: "Any"
    tape = None
    scale = 0  # the brightness, out of FULL, that the row machine's commands now have

    def controls(self) -> "Any":
        from ledwire.control.rp2_scan import Rp2ScanControl

        return Rp2ScanControl(self)

    @micropython.viper  # as bytecode it would add a tenth to the kernel's time
    def show(self, pixels, form: int, scale: int):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN201
        """Convert the pixels into the frame that is not being shown, and switch to it with the next refresh.

        This avoids comparisons and method calls, whose Thumb code looks like a pointer and keeps garbage alive.
        """
        flip = ptr32(self.flip)
        front = ptr32(flip[_FRONT])
        ptr8(pixels)  # raises TypeError if it is no buffer, which the kernel would not
        reading = ptr32(flip[_LIST_POINTER] << 2)[0] - front[0]
        if (reading | flip[_LIST_BYTES] - 1 - reading) >> 31:  # DMA is not yet in the list last shown
            wait = Rp2Scan.wait_for  # a bound method would allocate
            wait(self, Rp2Scan.ready)
        back = 0 if front[0] - flip[_FIRST_LIST] else 1
        kernel = self.kernel
        kernel(pixels, flip[_FRAMES + back], self.plan.runs, self.jobs[form])
        front[0] = flip[_FIRST_LIST] + back * flip[_TO_SECOND_LIST]

    def ready(self) -> bool:
        """Tell whether DMA has moved on to the frame last shown, so that the other is free."""
        return 0 <= mem32[self.plan.list_pointer] - mem32[self.plan.front] < self.plan.list_bytes

    def _parked(self) -> bool:
        mem32[self.plan.then] = mem32[self.plan.following] = self.plan.park
        return 0 < self.channels[0].read - self.plan.park <= 32  # the park, a dark loop, is two blocks of 16 bytes

    def close(self) -> None:
        super().close()
        self.flip = None  # the garbage collector would take its addresses for references, and keep the frames

    def finish(self) -> None:
        self.wait_for(Rp2Scan._parked)
