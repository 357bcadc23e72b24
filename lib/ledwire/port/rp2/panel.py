"""What the players of both kinds of panel do on an RP2040 or RP2350: load a plan into the hardware, and release it."""

from array import array

from machine import Pin, mem32
from micropython import const

from ledwire.kernel.tables_viper import relocate
from ledwire.port import ON_ARM, park
from ledwire.port.rp2.hardware import Hardware, dma_address

if ON_ARM:
    from ledwire.kernel.slice_thumb import slice_pixels
else:
    from ledwire.kernel.slice_viper import slice_pixels  # type: ignore[assignment]

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any


class Rp2Panel:
    """A subclass has `_finish`, which returns when the refresh has come to rest in the dark."""

    tape = None
    running = False
    _pins: "Sequence[int]" = ()

    def __init__(self, plan: "Any") -> None:
        self.plan, self._hardware, self._kernel = plan, Hardware(), slice_pixels
        self._jobs = {form: memoryview(plan.jobs)[at:] for form, at in plan.setup.first_jobs}
        self._patience_ms = 100 + int(4000 / getattr(plan, "frame_hz", plan.refresh_hz))

    def allocate(self) -> None:
        self._frames = [bytearray(self.plan.setup.frame_bytes) for _ in range(self.plan.setup.frames)]

    def _link(self) -> None:
        """Claim the hardware, and complete the words of the plan that depend on it. plan/dma.py explains links."""
        plan, setup, hardware = self.plan, self.plan.setup, self._hardware
        values = [dma_address(buffer) for buffer in (plan.tables, setup.opening, self._frames[0], self._frames[-1])]
        hardware.claim([each[0] for each in setup.programs], plan.pins, setup.spanned, setup.channels, setup.survivor)
        values += (
            [hardware.block, hardware.origin(0)] + [each.channel for each in hardware.channels] + hardware.machines
        )
        terms, offsets = setup.link_terms, array("I", bytes(4 + 4 * setup.link_terms[-3]))
        for at in range(0, len(terms), 3):
            offsets[terms[at]] += values[terms[at + 1]] * terms[at + 2]
        relocate(plan.tables, len(plan.tables), setup.table_links, offsets)
        relocate(setup.opening, len(setup.opening), setup.opening_links, offsets)
        for name, link, offset in setup.addresses:
            setattr(plan, name, offsets[link] + offset)

    def _run(self) -> None:
        """Take the pins, OE first, and set the machines and DMA going."""
        setup, hardware, self._pins = self.plan.setup, self._hardware, self.plan.pins
        for output in setup.outputs:
            hardware.connect(*output)
        for pin, level in setup.fixed:
            Pin(pin, Pin.OUT, value=level)
        for index, program in enumerate(setup.programs):
            hardware.configure(index, setup.divider, program, setup.survivor and not index)
        for at in range(-2 * setup.write_count, 0, 2):
            mem32[setup.opening[at]] = setup.opening[at + 1]
        hardware.run()
        self.running = True

    if TYPE_CHECKING:

        def _finish(self) -> None: ...

    def close(self) -> None:
        if self.running:
            try:
                self._finish()  # so that no pulse and no command is cut short
            except OSError:
                pass  # other code has stopped the refresh, and all that is left is to release it
            self.running = False
        park(self._pins, self.plan.dark)
        self._pins = ()
        self._hardware.release()
        # The collector takes the addresses in the tables for references to the frames.
        self._frames = self.plan.tables = self._flip = None  # type: ignore[assignment]
