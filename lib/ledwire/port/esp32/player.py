"""Plays a tape by DMA on an ESP32 or ESP32-S3, with no CPU and no interrupt."""

import gc
import time

from machine import Pin, freq, mem32
from micropython import const

from ledwire.check import refuse
from ledwire.memory import Temporary
from ledwire.port import park
from ledwire.port.esp32 import BLOCK_COST, PLL_NEEDS_HZ
from ledwire.port.tape import Tape

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.hints import Options
    from ledwire.plan.wiring import Wiring
    from ledwire.port.esp32 import Bus
    from ledwire.port.esp32.lease import Lease

_FASTEST_WORD_HZ = const(20_000_000)
_SPARE_WITH_PSRAM = const(70_000)
_INVERT = const(0x200)
_GUARD_MARK = const(0x400)  # ledwire_guard.py looks for it after a soft reset. It changes nothing on an output
_CLOCK_BIT = const(6)
_SLEEP_BITS = const(0xF)  # of IO_MUX: SLP_OE, SLP_SEL, SLP_PD and SLP_PU
_SLEEP_PULLED_DOWN = const(0x6)
_SLEEP_PULLED_UP = const(0xA)


class Esp32Player(Tape):
    """`bus` is the chip's parallel peripheral. Where its own clock will not do, a data line makes one."""

    duty = 1
    rest_ticks = 1 << 24
    block_cost = BLOCK_COST
    _lease: "Lease" = None  # type: ignore[assignment]

    def __init__(self, options: "Options", wiring: "Wiring", bus: "Bus", gated: bool) -> None:
        super().__init__()
        if freq() < PLL_NEEDS_HZ:
            raise refuse("machine.freq()", freq(), "80 MHz or more, or the pixel clock stops; or use backend='gpio'")
        self.bus, self.wiring, self._invert_clock = bus, wiring, options.invert_clock
        self._pins: Sequence[int] = ()
        self._dark = 1
        self.spare_bytes = bus.SPARE_BYTES if gc.mem_free() < 500_000 else _SPARE_WITH_PSRAM
        self.gated, self.swap, self.wide = gated, bus.SWAP, int(gated or options.double_edge)
        self.clock_pattern = 0b1001 if options.double_edge else 0b0101 * gated
        if self.wide and options.invert_clock:
            raise refuse("invert_clock", True, "False here: with this chip or double_edge, the phase is exact")
        words = (1 + self.wide) * (1 + options.double_edge)  # in a clock period
        word_hz = bus.divide(min(int(options.clock_hz) * words, _FASTEST_WORD_HZ))
        self.tick_hz, self.clock_hz = word_hz >> self.wide, word_hz // words

    def ticks(self, ns: int) -> int:
        return -(-ns * self.tick_hz // 1_000_000_000)

    def now(self) -> int:
        return time.ticks_us()  # type: ignore[return-value]

    def span(self, ticks: int) -> int:
        return ticks * 1_000_000 // self.tick_hz

    def step(self) -> None:
        time.sleep_us(50)

    def refresh(self) -> None:
        """DMA does it."""

    def free_bytes(self) -> int:
        return self._leased().free_bytes()

    def _leased(self) -> "Lease":
        """Loaded once the planner has gone, so that its code fills the gaps and not the room for blocks."""
        with Temporary():
            from ledwire.port.esp32.lease import Lease, guests

        while guests:
            guests[0].give_way()
        self._lease = self._lease or Lease(self.bus)
        return self._lease

    def allocate(self, blocks: int) -> None:
        self._leased().allocate(blocks)

    def load(self, dark: int, period: int) -> None:
        lease, wiring = self._lease, self.wiring
        lease.choose_unit()
        self.patience = 1_000_000 + 4 * self.span(period)
        self._dark, self._pins = dark, wiring.all
        park(wiring.all, dark)
        for pin in wiring.enable:
            Pin(pin, Pin.OUT, value=1)
        lease.take((wiring.rgb + [wiring.clk, wiring.lat])[:3])  # what they carry meanwhile is not seen
        self.blocks, self.addresses = lease.blocks, lease.addresses  # type: ignore[assignment]

    def play(self, first: int, rests: int, ticks: int) -> None:
        bus, wiring = self.bus, self.wiring
        data = bus.data_signal()
        routes = [(pin, data + line | _INVERT * wiring.data_active_low) for pin, line in zip(wiring.rgb, wiring.lines)]
        routes += list(zip(wiring.addr, range(data + 8, data + 14)))
        clock = data + _CLOCK_BIT | _INVERT if self.wide else bus.clock_signal() ^ _INVERT * self._invert_clock
        enable, mark = data + 15 | _INVERT * self._dark | _GUARD_MARK, _GUARD_MARK * self.grey_clock
        routes += [(wiring.lat, data + 14 | mark), (wiring.oe, enable), (wiring.clk, clock | mark)]
        for pin, signal in routes:
            mem32[bus.SELECTORS + 4 * pin] = signal
        self.blank_in_light_sleep(True)
        bus.start(self.descriptor(first))

    def blank_in_light_sleep(self, blank: bool) -> None:
        """Have the pad let go of OE in light sleep and pull it dark. A dark panel is safer with OE driven."""
        if self.oe_pad and self._pins:
            pull, bits = (Pin.PULL_UP, _SLEEP_PULLED_UP) if self._dark else (Pin.PULL_DOWN, _SLEEP_PULLED_DOWN)
            Pin(self._pins[0], pull=pull * blank)  # the ESP32's RTC pads ignore the pulls in IO_MUX
            mem32[self.oe_pad] = mem32[self.oe_pad] & ~_SLEEP_BITS | bits * blank

    def owned(self) -> bool:
        return self._lease.owned()

    def last_address(self) -> int:
        if not self.owned():
            raise OSError("the panel's refresh has stopped: other code took I2S(%d)" % self.bus.unit)
        return self.bus.last_address()

    def close(self) -> None:
        if not self._lease:
            return
        park(self._pins[:1], self._dark)
        self.blank_in_light_sleep(False)
        self._lease.stop()
        park(self._pins, self._dark)
        self._lease.release()
        self._pins, self.blocks = (), []
