"""Plays a tape by DMA on an ESP32 or ESP32-S3, with no CPU and no interrupt."""

import time

from machine import Pin, mem32
from micropython import const

from ledwire.port.tape import Tape

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.port.esp32.lease import Lease

_SLEEP_BITS = const(0xF)  # of IO_MUX: SLP_OE, SLP_SEL, SLP_PD and SLP_PU
_SLEEP_PULLED_DOWN = const(0x6)
_SLEEP_PULLED_UP = const(0xA)


class Esp32Player(Tape):
    """Plays a tape on `bus`, which is the microcontroller's parallel peripheral."""

    oe_pad = 0  # the address of OE's IO_MUX register, if that pin blanks the panel

    def __init__(self, plan: "Any", lease: "Lease") -> None:
        super().__init__(plan)
        self.bus, self._lease = lease.bus, lease

    def play(self, first: int) -> None:
        self.bus.start(self.descriptor(first))

    def now(self) -> int:
        return time.ticks_us()  # type: ignore[return-value]

    def span(self, ticks: int) -> int:
        return ticks * 1_000_000 // self.tick_hz

    def step(self) -> None:
        time.sleep_us(50)

    def refresh(self) -> None:
        """Do nothing, as DMA refreshes the panel."""

    def blank_in_light_sleep(self, blank: bool) -> None:
        """Choose whether light sleep releases OE and pulls it to its dark level. If already dark, driving is safer."""
        if self.oe_pad and self.pins:
            pull, bits = (Pin.PULL_UP, _SLEEP_PULLED_UP) if self.dark else (Pin.PULL_DOWN, _SLEEP_PULLED_DOWN)
            Pin(self.pins[0], pull=pull * blank)  # the ESP32's RTC pads ignore the pulls in IO_MUX
            mem32[self.oe_pad] = mem32[self.oe_pad] & ~_SLEEP_BITS | bits * blank

    def owned(self) -> bool:
        return self._lease.owned()

    def last_address(self) -> int:
        if not self.owned():
            raise OSError("the panel's refresh has stopped: other code took I2S(%d)" % self.bus.unit)
        return self.bus.last_address()

    def close(self) -> None:
        self.park(1)
        self.blank_in_light_sleep(False)
        self._lease.stop()
        self.park()
        self._lease.release()
        self.pins, self.blocks = (), []
