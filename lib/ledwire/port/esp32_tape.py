"""Plays a tape by DMA on an ESP32 or ESP32-S3, with no CPU and no interrupt.

Stock firmware has no call that gives DMA memory or a DMA channel. A `machine.I2S` object takes both, keeps them from
SPI and TLS, and stops the transfer before it frees them, at a soft reset too. So one is made and held, never used, and
its buffers are the tape's blocks. Without PSRAM, Python's heap can add some.
"""

import gc
import time

from esp32 import idf_heap_info  # type: ignore[import-not-found]
from machine import I2S, Pin, freq, mem32
from micropython import const
from uctypes import addressof, bytearray_at

from ledwire.check import refuse
from ledwire.port.tape import BLOCK_BYTES, Tape, park_pins

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FASTEST_WORD_HZ = const(20_000_000)
_PLL_NEEDS_HZ = const(80_000_000)
_DMA_CAPABLE = const(8)
_DEFAULT_CAPABLE = const(0x1000)
_BLOCK_COST = const(2096)  # with ESP-IDF's descriptor, its records and the allocator's headers
_LEAST_BLOCKS = const(2)  # of an I2S object
_SPARE_HEAP = const(8192)
_SPARE_BLOCKS = const(2)  # for the I2S driver itself
_INVERT = const(0x200)
_CLOCK_BIT = const(6)

_players: "list[Esp32Tape]" = []


class Esp32Tape(Tape):
    """`bus` is the chip's parallel peripheral. Where its own clock will not do, a data line makes one."""

    duty = 1
    rest_ticks = 1 << 24

    def __init__(self, spec: "Any", bus: "Any", gated: bool) -> None:
        super().__init__()
        if freq() < _PLL_NEEDS_HZ:
            raise refuse("machine.freq()", freq(), "80 MHz or more, or the pixel clock stops; or use backend='gpio'")
        self.bus, self.wiring, self._invert_clock = bus, spec.wiring, spec.invert_clock
        self._i2s: Any = None
        self._blocks_needed: Any = None
        self._pins: Any = ()
        self._taken = False
        self.gated, self.swap, self.wide = gated, bus.SWAP, int(gated or spec.double_edge)
        self.clock_pattern = 0b1001 if spec.double_edge else 0b0101 * gated
        if self.wide and spec.invert_clock:
            raise refuse("invert_clock", True, "False here: with this chip or double_edge, the phase is exact")
        words = (1 + self.wide) * (1 + spec.double_edge)  # in a clock period
        word_hz = bus.divide(min(spec.clock_hz * words, _FASTEST_WORD_HZ))
        self.tick_hz, self.clock_hz = word_hz >> self.wide, word_hz // words

    def ticks(self, ns: int) -> int:
        return -(-ns * self.tick_hz // 1_000_000_000)

    def now(self) -> "Any":
        return time.ticks_us()

    def span(self, ticks: int) -> int:
        return ticks * 1_000_000 // self.tick_hz

    def step(self) -> None:
        time.sleep_us(50)

    def refresh(self) -> None:
        """DMA does it."""

    def heap_bytes(self, blocks: int) -> int:
        return 48 * blocks

    def reserve(self, blocks_needed: "Any", depth: int) -> None:
        """Memory is taken in `load`, last of all, since Python's heap grows into the same RAM."""
        self._blocks_needed, self._depth = blocks_needed, depth

    def _firmware_blocks(self) -> int:
        """How many the I2S object can safely ask for. Firmware 1.23 restarts the chip if it finds too few."""
        return max(0, sum(area[2] // _BLOCK_COST for area in idf_heap_info(_DMA_CAPABLE)) - _SPARE_BLOCKS)

    def _reachable(self, address: int) -> bool:
        return self.bus.RAM[0] <= address <= self.bus.RAM[1] - BLOCK_BYTES and not address & 3

    def _heap_blocks(self) -> int:
        """How many Python's heap can spare without growing. None if it lies in PSRAM."""
        if not self._reachable(addressof(bytearray(4))):
            return 0
        growth = max(area[2] for area in idf_heap_info(_DEFAULT_CAPABLE))  # gc.mem_free() counts it in
        return max(0, gc.mem_free() - growth - _SPARE_HEAP) // _BLOCK_COST

    def _borrow(self) -> None:
        """Make up from Python's heap what the firmware lacks, and leave the I2S object's share in `_count`."""
        blocks_needed, depth, self._blocks_needed = self._blocks_needed, self._depth, None
        count = blocks_needed(depth)
        gc.collect()  # it hands empty areas of Python's heap back
        free = self._firmware_blocks()
        free += self._heap_blocks() if free >= _LEAST_BLOCKS else -free
        if count <= free:
            self.blocks = [bytearray(BLOCK_BYTES) for _ in range(count - self._firmware_blocks())]
            self._count = count - len(self.blocks)
            usable = sum(self._reachable(addressof(block)) for block in self.blocks)
            free = usable + self._firmware_blocks()  # a fragmented heap may have grown after all
        if count > free:
            self.blocks = ()
            while depth and blocks_needed(depth) > free:
                depth -= 1
            remedy = "depth=%d would fit" % depth if depth else "no lower depth fits: use fewer pixels or tiles"
            text = "the panel needs %d bytes of internal RAM for DMA and %d are free; %s"
            raise MemoryError(text % (count * _BLOCK_COST, free * _BLOCK_COST, remedy))

    def load(self, dark: int, period: int) -> None:
        bus, wiring = self.bus, self.wiring
        unit = bus.free_unit([player.bus for player in _players])
        _players.append(self)
        self.patience = 1_000_000 + 4 * self.span(period)
        sck, ws, sd = (Pin(pin) for pin in wiring.rgb[:3])  # they carry audio clocks for a moment, unseen
        self._borrow()
        # After a soft reset the pins still follow the peripheral, which is about to be reset.
        self._dark, self._pins = dark, wiring.all
        park_pins(wiring.all, dark)
        size = self._count * BLOCK_BYTES
        try:
            self._i2s = I2S(unit, sck=sck, ws=ws, sd=sd, mode=I2S.TX, bits=32, format=I2S.STEREO, rate=8000, ibuf=size)
        except OSError as error:
            raise OSError("machine.I2S could not get a DMA channel and %d bytes for the panel: %r" % (size, error))
        park_pins(wiring.rgb[:3], 0)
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
        routes = list(zip(wiring.rgb, range(data, data + 6))) + list(zip(wiring.addr, range(data + 8, data + 14)))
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
        park_pins(self._pins[:1], self._pins and self._dark)
        if self._taken and not self.bus.held():
            self._i2s = None  # the firmware has one object for each unit, and it is now somebody else's
        if self._taken:
            self.bus.stop(self._i2s is not None)
            self._taken = False
        park_pins(self._pins, self._pins and self._dark)
        if self._i2s:
            self._i2s.deinit()
        self._i2s, self._pins, self.blocks = None, (), ()
        if self in _players:
            _players.remove(self)
