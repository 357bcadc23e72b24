"""Strips on rp2: DMA feeds a state machine, so nothing that the CPU does can put a gap into a frame."""

from array import array
from struct import pack_into
from time import sleep_us

import micropython
from machine import Pin, freq, mem32
from micropython import const

from ledwire.check import refuse
from ledwire.kernel.strip import repeat_pixel, sample_lane, spread_lane
from ledwire.port.pulses import plan_samples, plan_steps, sample_divider
from ledwire.port.rp2 import RP2350
from ledwire.port.rp2.feed import Feed
from ledwire.port.rp2.strip_pio import strip_program

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.port.pulses import Windows

_STRIP_HEADER = 8
_STRIP_EXECCTRL = 0xCC  # + 0x18 x machine
_PAD_PIO0 = 6


class Rp2Strip(Feed):
    """One strip takes a bit of the frame for each bit on the wire. Parallel strips take a byte, a lane each.

    Where a 0 and a 1 differ in length, parallel strips drift apart, so the frame holds samples of their levels.
    """

    backend = "dma"
    _setting: "int | None" = None

    def __init__(self, pins: "list[int]", windows: "Windows", reset_us: int, size: int) -> None:
        if max(pins) - min(pins) > 7 or max(pins) > 31:
            raise refuse(
                "pin", pins, "up to 8, below 32 and within 8 consecutive GPIOs, which one state machine writes at once"
            )
        self._data, self._size, self._parallel = pins, size, len(pins) > 1
        self._hz = freq()
        cycle_ns = 1e9 / self._hz
        plan = plan_steps(windows, cycle_ns, self._parallel)
        self._sampled = self._parallel and not plan
        plan = plan_samples(windows, cycle_ns) if self._sampled else plan
        if not plan:
            asked = tuple((low + high) // 2 for low, high in windows)
            raise refuse("timing", asked, "times that PIO can make at a system clock of %d Hz" % freq())
        cycles, self._ticks = plan
        # A sample is up to 64 ticks of the machine.
        self._divider = sample_divider(cycles) if self._sampled else cycles
        self._sample_ticks = cycles // self._divider
        self._reset_ticks = int(1000 * reset_us / cycle_ns / self._divider) + 1
        times = [round(ticks * cycles * cycle_ns) for ticks in self._ticks]
        self.timing = tuple(times + [reset_us])
        bit_ns = max(times[0] + times[1], times[2] + times[3])
        self._frame_ms = (8 * size * bit_ns // 1000 + reset_us) // 1000 + 1
        self._tail_us = 33 * bit_ns // 1000 + 1

    def start(self) -> None:
        size, ticks = self._size, self._ticks
        body = 8 * size if self._parallel else size
        if self._sampled:
            self._job = array("i", [size] + ticks)
            body *= max(ticks[0] + ticks[1], ticks[2] + ticks[3])
        padding = -body % 4
        frame = bytearray(_STRIP_HEADER + body + padding)
        pack_into(">II", frame, 0, self._reset_ticks, 8 * size - 1)
        self._body = self.wire = memoryview(frame)[_STRIP_HEADER : _STRIP_HEADER + body]
        if self._parallel:
            self.wire = wire = memoryview(bytearray(size * len(self._data)))
            self._lanes = [(wire[n * size : (n + 1) * size], pin - min(self._data)) for n, pin in enumerate(self._data)]
        program = strip_program(
            self._sample_ticks if self._sampled else ticks, 8 if self._parallel else 1, 8 * padding, self._sampled
        )
        self._run(program, self._divider, frame, self._data, bswap=1)
        self._register = self._hardware.register(_STRIP_EXECCTRL + 0x18 * self._hardware.machines[0])
        self._function = _PAD_PIO0 + self._hardware.block
        self._pad = (0x40028004 if RP2350 else 0x40014004) + 8 * self._data[0]  # GPIO_CTRL
        self._setting = mem32[self._register]

    @micropython.native
    def intact(self) -> bool:
        """Python may set up any state machine unasked. That rewrites this register, where ours has a mark."""
        return self._setting is not None and mem32[self._register] == self._setting and freq() == self._hz

    @micropython.native
    def take_pins(self) -> None:
        if self._parallel or mem32[self._pad] != self._function:
            for pin in self._data:
                Pin(pin, Pin.ALT, alt=self._function)

    def leave_pins(self) -> None:
        Feed.flush(self)
        for pin in self._data:
            Pin(pin, Pin.OUT, value=0)

    def flush(self) -> None:
        Feed.flush(self)
        sleep_us(self.timing[4])

    @micropython.native
    def send(self) -> None:
        if self._sampled:
            self._sample()
        elif self._parallel:
            self._spread()
        channel = self._channel
        channel.read = self._address
        channel.active(1)

    @micropython.native
    def _spread(self) -> None:
        for wire, lane in self._lanes:
            spread_lane(self._body, wire, self._size, lane)

    @micropython.native
    def _sample(self) -> None:
        body = self._body
        body[0] = 0
        repeat_pixel(body, len(body), 1)
        samples = 0
        for wire, lane in self._lanes:
            samples = max(samples, sample_lane(body, wire, self._job, 1 << lane))
        words = samples + 3 >> 2
        for byte in range(4):
            self._frame[7 - byte] = 4 * words - 1 >> 8 * byte & 255
        self._channel.count = _STRIP_HEADER // 4 + words

    def close(self) -> None:
        if self._setting is not None and mem32[self._register] != self._setting:
            self._hardware.machines = ()  # it runs on for its new owner
        self._setting = None
        super().close()
        self._body = self.wire = memoryview(b"")
        self._lanes = []
