"""Loads a panel's plan into the hardware of an RP2040 or RP2350."""

import gc
from array import array

import micropython
from machine import Pin, mem32
from micropython import const
from uctypes import addressof

from ledwire.port import ON_ARM

if ON_ARM:
    from ledwire.kernel.slice_thumb import slice_pixels
else:
    from ledwire.kernel.slice_viper import slice_pixels

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


@micropython.viper
def _relocate(words: ptr32, count: int, links: ptr8, offsets: ptr32):  # type: ignore[no-untyped-def]  # noqa: ANN202
    """Add to each word the offset that its link names."""
    while count:  # a comparison's Thumb code would look like a heap address, and so keep garbage alive
        count -= 1
        # The `+ 0` is for firmware 1.26 and 1.27, which would scale a bare `count` in place.
        words[count + 0] = words[count + 0] + offsets[links[count + 0]]


class Rp2PanelStarter:
    """Allocates a panel's frames and claims its hardware. A subclass names its `_PLAYER`, and has `start`."""

    _PLAYER: "Any"

    def __init__(self, plan: "Any") -> None:
        self.port = port = self._PLAYER()
        port.plan, port.kernel, port.high = plan, slice_pixels, plan.dark << plan.pins[0]
        port.jobs = {form: addressof(plan.jobs) + at for form, at in plan.setup.first_jobs}
        if plan.setup.rare_jobs and ON_ARM:
            from ledwire.kernel.slice_rare_thumb import rare_loops

            port.rare_loops = rare_loops  # this keeps the code alive, which its address alone would not
            for at in plan.setup.rare_jobs:
                mem32[addressof(plan.jobs) + at] = rare_loops()
        port.timeout_ms += int(4000 / getattr(plan, "frame_hz", plan.refresh_hz))

    def free_bytes(self) -> int:
        return gc.mem_free()

    def allocate(self, canvas: "Callable[[], None]") -> None:
        """Allocate the frames and then the canvas. The frames are larger, and must not lie in PSRAM."""
        port, setup = self.port, self.port.plan.setup
        port.memory = [bytearray(setup.frame_bytes) for _ in range(setup.frames)] + [setup.tables]
        canvas()

    def _link(self) -> None:
        """Claim the hardware, and complete the words of the plan that depend on it. plan/dma.py explains links."""
        # This code is loaded after the frames, so that it cannot break up the large blocks that they need.
        from ledwire.start.rp2 import claim, dma_address, origin_of

        port, plan, setup = self.port, self.port.plan, self.port.plan.setup
        values = [dma_address(buffer) for buffer in (setup.tables, setup.opening, port.memory[0], port.memory[-2])]
        claim(port, [each[0] for each in setup.programs], plan.pins, setup.spanned, setup.channels, setup.survivor)
        values += [port.block, origin_of(port, 0)] + [each.channel for each in port.channels] + port.machines
        terms, offsets = setup.link_terms, array("I", bytes(4 + 4 * setup.link_terms[-3]))
        for at in range(0, len(terms), 3):
            offsets[terms[at]] += values[terms[at + 1]] * terms[at + 2]
        _relocate(setup.tables, len(setup.tables), setup.table_links, offsets)
        _relocate(setup.opening, len(setup.opening), setup.opening_links, offsets)
        for name, link, offset in setup.addresses:
            setattr(plan, name, offsets[link] + offset)

    def _run(self) -> None:
        """Take the pins, OE first, and start the state machines and DMA."""
        from ledwire.start.rp2 import configure, connect, run

        port, setup = self.port, self.port.plan.setup
        port.pins = port.plan.pins
        for output in setup.outputs:
            connect(port, *output)
        for pin, level in setup.fixed:
            Pin(pin, Pin.OUT, value=level)
        for index, program in enumerate(setup.programs):
            configure(port, index, setup.divider, program, setup.survivor and not index)
        for at in range(-2 * setup.write_count, 0, 2):
            mem32[setup.opening[at]] = setup.opening[at + 1]
        run(port)
        port.running = True
