"""Plays a tape by DMA on an ESP32 or ESP32-S3, with no CPU and no interrupt."""

import time

from machine import Pin, freq, mem32
from micropython import const

from ledwire.check import refuse
from ledwire.port import park
from ledwire.port.esp32 import PLL_NEEDS_HZ
from ledwire.port.esp32.lease import Lease, guests
from ledwire.port.mcu import drive_in_light_sleep
from ledwire.port.tape import Tape

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.plan.tape import TapeSetup
    from ledwire.port.esp32 import Bus

_INVERT = const(0x200)
_GUARD_MARK = const(0x400)  # ledwire_guard.py looks for it after a soft reset. It changes nothing on an output
_CLOCK_BIT = const(6)
_SLEEP_BITS = const(0xF)  # of IO_MUX: SLP_OE, SLP_SEL, SLP_PD and SLP_PU
_SLEEP_PULLED_DOWN = const(0x6)
_SLEEP_PULLED_UP = const(0xA)


class Esp32Player(Tape):
    """`bus` is the chip's parallel peripheral."""

    _oe_pad = 0  # the address of OE's IO_MUX register, if that pin blanks the panel

    def __init__(self, plan: "Any", bus_class: "type[Bus]") -> None:
        super().__init__(plan)
        if freq() < PLL_NEEDS_HZ:
            raise refuse("machine.freq()", freq(), "80 MHz or more, or the pixel clock stops; or use backend='gpio'")
        self.bus = bus_class(plan.setup.format.dividers)
        self._lease = Lease(self.bus)

    def now(self) -> int:
        return time.ticks_us()  # type: ignore[return-value]

    def span(self, ticks: int) -> int:
        return ticks * 1_000_000 // self.tick_hz

    def step(self) -> None:
        time.sleep_us(50)

    def refresh(self) -> None:
        """DMA does it."""

    def free_bytes(self) -> int:
        return self._lease.free_bytes()

    def allocate(self, blocks: int) -> None:
        while guests:
            guests[0].give_way()
        self._lease.allocate(blocks)

    def load(self, plan: "Any") -> None:
        lease, wiring = self._lease, plan.setup.wiring
        lease.choose_unit()
        self.patience = 1_000_000 + 4 * self.span(plan.period)
        pads = [drive_in_light_sleep(pin) for pin in wiring.all + wiring.enable]
        self._pins, self._oe_pad = wiring.all, pads[0] * plan.setup.blanks
        park(wiring.all, self._dark)
        for pin in wiring.enable:
            Pin(pin, Pin.OUT, value=1)
        lease.take((wiring.rgb + [wiring.clk, wiring.lat])[:3])  # what they carry meanwhile is not seen
        self.blocks, self.addresses = lease.blocks, lease.addresses  # type: ignore[assignment]

    def play(self, setup: "TapeSetup", first: int, rests: int, ticks: int) -> None:
        bus, wiring = self.bus, setup.wiring
        data = bus.data_signal()
        routes = [(pin, data + line | _INVERT * wiring.data_active_low) for pin, line in zip(wiring.rgb, wiring.lines)]
        routes += list(zip(wiring.addr, range(data + 8, data + 14)))
        clock = data + _CLOCK_BIT | _INVERT if self.wide else bus.clock_signal() ^ _INVERT * setup.format.invert_clock
        enable, mark = data + 15 | _INVERT * self._dark | _GUARD_MARK, _GUARD_MARK * setup.grey_clock
        routes += [(wiring.lat, data + 14 | mark), (wiring.oe, enable), (wiring.clk, clock | mark)]
        for pin, signal in routes:
            mem32[bus.SELECTORS + 4 * pin] = signal
        self.blank_in_light_sleep(True)
        bus.start(self.descriptor(first))

    def blank_in_light_sleep(self, blank: bool) -> None:
        """Have the pad let go of OE in light sleep and pull it dark. A dark panel is safer with OE driven."""
        if self._oe_pad and self._pins:
            pull, bits = (Pin.PULL_UP, _SLEEP_PULLED_UP) if self._dark else (Pin.PULL_DOWN, _SLEEP_PULLED_DOWN)
            Pin(self._pins[0], pull=pull * blank)  # the ESP32's RTC pads ignore the pulls in IO_MUX
            mem32[self._oe_pad] = mem32[self._oe_pad] & ~_SLEEP_BITS | bits * blank

    def owned(self) -> bool:
        return self._lease.owned()

    def last_address(self) -> int:
        if not self.owned():
            raise OSError("the panel's refresh has stopped: other code took I2S(%d)" % self.bus.unit)
        return self.bus.last_address()

    def close(self) -> None:
        park(self._pins[:1], self._dark)
        self.blank_in_light_sleep(False)
        self._lease.stop()
        park(self._pins, self._dark)
        self._lease.release()
        self._pins, self.blocks = (), []
