"""The RP2040 and RP2350, where PIO and DMA play with no CPU and no interrupt. start/rp2.py claims their hardware."""

from time import ticks_diff, ticks_ms

from machine import Pin, mem32
from micropython import const
from rp2 import PIO

from ledwire.port import MCU

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

CHAIN_TO = 13 if MCU == "rp2350" else 11  # this field's lowest bit in a DMA channel's CTRL. TREQ_SEL follows it

holders: "list[Hardware]" = []


class Hardware:
    """The PIO block, state machines, DMA channels and pins that a display holds."""

    running = False
    block = spanned = 0  # `spanned` is the mask of the pins in the PIO programs' ranges, with any gaps
    pins: "Sequence[int]" = ()
    high = 0  # the mask of the pins that are high when idle
    timeout_ms = 100
    memory: "Any" = None  # the buffers that DMA reads

    def __init__(self) -> None:
        self.machines: list[int] = []
        self.channels: list[Any] = []
        self.programs: list[Any] = []  # in the form that rp2.asm_pio gives them

    def register(self, offset: int, machine: int = 0) -> int:
        """Return the address of a register of the PIO block, or of one of its state machines."""
        return 0x50200000 + (self.block << 20) + offset + 0x18 * machine

    def wait_for(self, done: "Callable[[Any], object]") -> None:
        """Poll `done(self)` without allocating.

        It is tried once more after the timeout, in case an interrupt took long.
        """
        began = ticks_ms()
        while not done(self):
            if ticks_diff(ticks_ms(), began) > self.timeout_ms and not done(self):
                raise OSError("the refresh has stopped: other code took its DMA or PIO")

    def park(self) -> None:
        """Make the pins plain outputs at their idle levels. A panel lists OE first, so it goes dark first."""
        for pin in self.pins:
            Pin(pin, Pin.OUT, value=self.high >> pin & 1)

    def finish(self) -> None:
        """Return when a panel's refresh has come to rest in the dark, so that no pulse and no command is cut short."""

    def close(self) -> None:
        """Release everything. This is safe after a start that failed midway, and after an interrupted `close`."""
        try:
            if self.running:
                self.finish()
        except OSError:
            pass  # other code has stopped the refresh, and all that is left is to release it
        self.running = False
        self.park()
        self.pins = ()
        mem32[self.register(0x3000)] = sum(1 << machine for machine in self.machines)  # clears their bits of CTRL
        self.machines = []
        for channel in self.channels:  # all are disabled before any abort, as an aborted channel could start the next
            channel.ctrl = channel.channel << CHAIN_TO
        for channel in self.channels:
            channel.active(0)
        while self.channels:
            self.channels.pop().close()
        for program in self.programs:
            if program[1 + self.block] >= 0:
                PIO(self.block).remove_program(program)
        self.programs = []
        self.memory = None
        if self in holders:
            holders.remove(self)
