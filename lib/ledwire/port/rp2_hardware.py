"""The PIO state machines and DMA channels that one display holds, and their release."""

import os
import time

from machine import Pin, mem32
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

RP2350 = "RP2350" in os.uname().machine
DMA_BASE = 0x50000000  # + 0x40 x channel
PIO_BASE = 0x50200000  # + 0x100000 x block
CLEAR_BITS = const(0x3000)  # the alias of a register that clears only the bits written

holders: "list[Hardware]" = []


def disabled(number: int) -> int:
    """The CTRL value of a channel that is off, and whose last transfer in flight starts no other."""
    return number << (13 if RP2350 else 11)


def wait_for(done: "Any", port: "Any") -> bool:
    """Poll until `done(port)`, without allocating. False if that outlasts the port's patience."""
    began = time.ticks_ms()
    while not done(port):
        if time.ticks_diff(time.ticks_ms(), began) > port.patience_ms:
            return done(port)
    return True


def await_refresh(done: "Any", port: "Any") -> None:
    if not wait_for(done, port):
        raise OSError("the refresh has stopped: other code took its DMA or PIO")


def park(pins: "Any", first_level: int) -> None:
    """Take `pins` back from PIO: the first, which keeps the LEDs dark, at its level, and the rest low."""
    for pin in pins:
        Pin(pin, Pin.OUT, value=first_level if pin == pins[0] else 0)


class Hardware:
    """Filled by `rp2_claim`. `release` works however little of that has happened."""

    def __init__(self) -> None:
        self.block = 0
        self.pio: Any = None
        self.spanned = 0  # mask of the pins whose latch in this block the programs overwrite
        self.programs: Any = ()
        self.machines: Any = ()  # number within the block, for each program
        self.channels: Any = []

    def register(self, offset: int) -> int:
        return PIO_BASE + (self.block << 20) + offset

    def release(self) -> None:
        mem32[self.register(CLEAR_BITS)] = sum(1 << machine for machine in self.machines)
        self.machines = ()
        # Disable the whole chain before any abort, or an aborted channel could start the next.
        for channel in self.channels:
            if channel:
                channel.ctrl = disabled(channel.channel)
        while self.channels:
            channel = self.channels[-1]
            if channel:
                channel.active(0)
                self.channels.pop().close()
            else:
                self.channels.pop()
        for program in self.programs:
            if program[1 + self.block] >= 0:
                self.pio.remove_program(program)
        self.programs = ()
        if self in holders:
            holders.remove(self)
