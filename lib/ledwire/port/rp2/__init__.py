"""The RP2040 and RP2350: PIO state machines that DMA feeds. Here is what one display holds of them, and its release."""

import os
import time

from machine import mem32
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any, TypeVar

    from rp2 import PIO

    DMA = Any  # the stubs of rp2.DMA lack its registers
    Program = Any  # the list that `asm_pio` makes
    T = TypeVar("T")

RP2350 = "RP2350" in os.uname().machine
PIO_BASE = 0x50200000  # + 0x100000 x block
CLEAR_BITS = const(0x3000)  # the alias of a register that clears only the bits written

holders: "list[Hardware]" = []


def disabled(number: int) -> int:
    """The CTRL value of a channel that is off, and whose last transfer in flight starts no other."""
    return number << (13 if RP2350 else 11)


def wait_for(done: "Callable[[T], bool]", port: "T", patience_ms: int) -> bool:
    """Poll until `done(port)`, without allocating. False if that takes too long."""
    began = time.ticks_ms()
    while not done(port):
        if time.ticks_diff(time.ticks_ms(), began) > patience_ms:
            return done(port)  # once more, as the time may have passed in an interrupt
    return True


def await_refresh(done: "Callable[[T], bool]", port: "T", patience_ms: int) -> None:
    if not wait_for(done, port, patience_ms):
        raise OSError("the refresh has stopped: other code took its DMA or PIO")


class Hardware:
    def __init__(
        self,
        block: int,
        pio: "PIO",
        programs: "Sequence[Program]",
        machines: "Sequence[int]",
        channels: "list[DMA]",
        spanned: int,
    ) -> None:
        """`machines` has a number within the block for each program.

        `spanned` is the mask of the pins whose latch in this block the programs overwrite.
        """
        self.block, self._pio, self.programs, self.machines = block, pio, programs, machines
        self.channels, self.spanned = channels, spanned

    def register(self, offset: int) -> int:
        return PIO_BASE + (self.block << 20) + offset

    def release(self) -> None:
        """Works however little has been loaded and claimed, and after any part of itself."""
        mem32[self.register(CLEAR_BITS)] = sum(1 << machine for machine in self.machines)
        self.machines = ()
        # Disable the whole chain before any abort, or an aborted channel could start the next.
        for channel in self.channels:
            channel.ctrl = disabled(channel.channel)
        while self.channels:
            self.channels[-1].active(0)
            self.channels.pop().close()
        for program in self.programs:
            if program[1 + self.block] >= 0:
                self._pio.remove_program(program)
        self.programs = ()
        if self in holders:
            holders.remove(self)
