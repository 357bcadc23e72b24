"""Plays a tape by DMA on an ESP32 or ESP32-S3, with no CPU and no interrupt.

Stock firmware has no call that gives DMA memory or a DMA channel. A `machine.I2S` object takes both, keeps them from
SPI and TLS, and stops the transfer before it frees them, at a soft reset too. So one is made and held, never used, and
its buffers are blocks of the tape. ram.py says which others come from Python's heap.
"""

import time

from machine import I2S, Pin, freq, mem32
from micropython import const
from uctypes import addressof, bytearray_at

from ledwire.check import refuse
from ledwire.port import park
from ledwire.port.esp32.ram import BLOCK_COST, firmware_blocks, heap_room, share_out
from ledwire.port.tape import BLOCK_BYTES, Tape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.plan.wiring import Wiring
    from ledwire.port.esp32 import Bus
    from ledwire.records import Options

_FASTEST_WORD_HZ = const(20_000_000)
_PLL_NEEDS_HZ = const(80_000_000)
_INVERT = const(0x200)
_CLOCK_BIT = const(6)

_players: "list[Esp32Player]" = []


class Esp32Player(Tape):
    """`bus` is the chip's parallel peripheral. Where its own clock will not do, a data line makes one."""

    duty = 1
    rest_ticks = 1 << 24
    block_cost = BLOCK_COST

    def __init__(self, options: "Options", wiring: "Wiring", bus: "Bus", gated: bool) -> None:
        super().__init__()
        if freq() < _PLL_NEEDS_HZ:
            raise refuse("machine.freq()", freq(), "80 MHz or more, or the pixel clock stops; or use backend='gpio'")
        self.bus, self.wiring, self._invert_clock = bus, wiring, options.invert_clock
        self._i2s: I2S | None = None
        self._pins: Sequence[int] = ()
        self._dark = 1
        self._taken = False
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

    def _reachable(self, address: int) -> bool:
        return self.bus.RAM[0] <= address <= self.bus.RAM[1] - BLOCK_BYTES and not address & 3

    def free_bytes(self) -> int:
        return BLOCK_COST * firmware_blocks() + heap_room() * self._reachable(addressof(bytearray(4)))

    def allocate(self, blocks: int) -> None:
        self.blocks = share_out(blocks, self._reachable)  # type: ignore[assignment]
        self._count = blocks - len(self.blocks)  # the I2S object's share

    def load(self, dark: int, period: int) -> None:
        bus, wiring = self.bus, self.wiring
        unit = bus.free_unit([player.bus for player in _players])
        _players.append(self)
        self.patience = 1_000_000 + 4 * self.span(period)
        lent = (wiring.rgb + [wiring.clk, wiring.lat])[:3]  # they carry audio clocks for a moment, unseen
        sck, ws, sd = map(Pin, lent)
        if self._count > firmware_blocks():
            raise MemoryError("other code has just taken the internal RAM that the panel was to have")
        # After a soft reset the pins still follow the peripheral, which is about to be reset.
        self._dark, self._pins = dark, wiring.all
        park(wiring.all, dark)
        for pin in wiring.enable:
            Pin(pin, Pin.OUT, value=1)
        size = self._count * BLOCK_BYTES
        try:
            self._i2s = I2S(unit, sck=sck, ws=ws, sd=sd, mode=I2S.TX, bits=32, format=I2S.STEREO, rate=8000, ibuf=size)
        except OSError as error:
            raise OSError("machine.I2S could not get a DMA channel and %d bytes for the panel: %r" % (size, error))
        park(lent, 0)
        first = bus.take_over()
        self._taken = True
        ring = self._walk(first)
        self.addresses = [addressof(block) for block in self.blocks] + ring
        self.blocks += [bytearray_at(address, BLOCK_BYTES) for address in ring]

    def _walk(self, first: int) -> "list[int]":
        """The buffers of ESP-IDF's ring, if it is just what was asked for."""
        low, high = self.bus.RAM
        found: list[int] = []
        at = first
        while len(found) < self._count and low <= at <= high - 12 and not at & 3:
            control, buffer, at = mem32[at], mem32[at + 4], mem32[at + 8]
            overlaps = any(abs(buffer - other) < BLOCK_BYTES for other in found)
            if control & 0xFFFFFF != BLOCK_BYTES << 12 | BLOCK_BYTES or overlaps or not self._reachable(buffer):
                break
            found.append(buffer)
        if len(found) != self._count or at != first:
            raise OSError("this firmware's machine.I2S is not built as ledwire expects; use backend='gpio'")
        return found

    def play(self, first: int, rests: int, ticks: int) -> None:
        bus, wiring = self.bus, self.wiring
        data = bus.data_signal()
        routes = [(pin, data + line | _INVERT * wiring.data_active_low) for pin, line in zip(wiring.rgb, wiring.lines)]
        routes += list(zip(wiring.addr, range(data + 8, data + 14)))
        clock = data + _CLOCK_BIT | _INVERT if self.wide else bus.clock_signal() ^ _INVERT * self._invert_clock
        routes += [(wiring.lat, data + 14), (wiring.oe, data + 15 | _INVERT * self._dark), (wiring.clk, clock)]
        for pin, signal in routes:
            mem32[bus.SELECTORS + 4 * pin] = signal
        bus.start(self.descriptor(first))

    def owned(self) -> bool:
        """False once other code has made or closed an I2S object of our unit, which frees the blocks."""
        return self._taken and self.bus.held()

    def last_address(self) -> int:
        if not self.owned():
            raise OSError("the panel's refresh has stopped: other code took I2S(%d)" % self.bus.unit)
        return self.bus.last_address()

    def close(self) -> None:
        park(self._pins[:1], self._dark)
        if self._taken and not self.bus.held():
            self._i2s = None  # the firmware has one object for each unit, and it is now somebody else's
        if self._taken:
            self.bus.stop(self._i2s is not None)
            self._taken = False
        park(self._pins, self._dark)
        if self._i2s:
            self._i2s.deinit()
        self._i2s, self._pins, self.blocks = None, (), []
        if self in _players:
            _players.remove(self)
