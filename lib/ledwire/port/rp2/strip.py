"""A strip on rp2. DMA feeds a state machine, so nothing that the CPU does can put a gap into a frame.

A frame is a word with the ticks of the reset, a word with the number of steps less one, and the steps. The reset goes
first, so that it holds between any two frames, also after one that a soft reset cut short.
"""

from time import sleep_us

from machine import Pin, freq, mem32
from micropython import const

from ledwire.check import refuse
from ledwire.port import MCU
from ledwire.port.pulses import fit_ticks
from ledwire.port.rp2.feed import Feed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.port.pulses import Windows

# PIO instructions. A jump's target and an `out`'s number of bits are added to these, and a delay is in bits 8 to 12.
_OUT_Y = const(0x6040)
_OUT_X = const(0x6020)
_OUT_NULL = const(0x6060)
_JUMP = const(0x0000)
_JUMP_UNLESS_X = const(0x0020)
_JUMP_Y_DEC = const(0x0080)
_PINS_HIGH = const(0xA00B)
_PINS_FROM_X = const(0xA001)
_PINS_LOW = const(0xA003)
_NOP = const(0xA042)
_STRIP_EXECCTRL = const(0xCC)
_PAD_PIO0 = const(6)


class Rp2Strip(Feed):
    """A DmaPort for one strip of `size` bytes. A step is one bit."""

    backend = "dma"
    _setting: "int | None" = None

    def __init__(self, pins: "list[int]", windows: "Windows", reset_us: int, size: int) -> None:
        if max(pins) - min(pins) > 7 or max(pins) > 31:
            raise refuse("pin", pins, "up to 8, below 32 and within 8 consecutive GPIOs")
        super().__init__()
        self._data, self._size, self._hz = pins, size, freq()
        tick_ns = self._fit(windows, 1e9 / self._hz)
        if not tick_ns:
            asked = tuple([(low + high) // 2 for low, high in windows])
            raise refuse("timing", asked, "times that PIO can make at a system clock of %d Hz" % self._hz)
        self.timing = times = tuple([round(ticks * tick_ns) for ticks in self._ticks] + [reset_us])
        bit_ns = max(times[0] + times[1], times[2] + times[3])
        self._frame_ms = (8 * size * bit_ns // 1000 + reset_us) // 1000 + 1
        self._tail_us = 33 * bit_ns // 1000 + 1

    def _fit(self, windows: "Windows", cycle_ns: float) -> float:
        """Choose the whole divider that comes closest. Return the ns of one of `_ticks`, or 0 if none will do."""
        tick_ns, least = 0.0, 1.0
        first = max(1, int(max(windows)[0] / 32 / cycle_ns))
        for divider in range(first, 2 * first + 4):
            error, ticks = fit_ticks(windows, divider * cycle_ns, len(self._data) > 1)
            if error < least and 2 <= ticks[0] < ticks[2] and min(ticks[1], ticks[3]) >= 4 and max(ticks) <= 32:
                self._divider, self._ticks, tick_ns, least = divider, ticks, divider * cycle_ns, error
        return tick_ns

    def _step_code(self, bits: int) -> "list[int]":
        """Return the instructions from address 3 on, which send one step. They wait for data only while low."""
        high0, low0, high1, low1 = self._ticks
        longer = high1 - high0 - 1 << 8
        if high0 + low0 == high1 + low1:
            pulse = [_PINS_HIGH | high0 - 1 << 8, _PINS_FROM_X | longer, _PINS_LOW | low1 - 3 << 8]
        else:
            one = [_NOP | longer, _PINS_LOW | low1 - 4 << 8, _JUMP | 10]
            pulse = [_PINS_HIGH | high0 - 2 << 8, _JUMP_UNLESS_X | 9] + one + [_PINS_LOW | low0 - 3 << 8]
        return [_OUT_X | bits] + pulse + [_JUMP_Y_DEC | 3]

    def start(self) -> None:
        self.wire = self._start_machine(self._step_code(1), self._size)
        self.running = True

    def _start_machine(self, step: "list[int]", size: int) -> memoryview:
        """Start with a frame that has `size` bytes of steps, and return those bytes."""
        padding = -size % 4
        frame = bytearray(8 + size + padding)
        reset_ticks = int(self._hz / 1e6 * self.timing[4] / self._divider) + 1
        frame[:8] = (reset_ticks << 32 | 8 * self._size - 1).to_bytes(8, "big")
        code = [_OUT_Y, _JUMP_Y_DEC | 1, _OUT_Y] + step + ([_OUT_NULL | 8 * padding] if padding else [])
        self._claim(code, frame, self._data, [], 1)
        for pin in self._data:
            self.connect(pin)
        self._launch(self._divider)
        self._execctrl = self.register(_STRIP_EXECCTRL, self.machines[0])
        self._pad = (0x40028004 if MCU == "rp2350" else 0x40014004) + 8 * self._data[0]  # GPIO_CTRL
        self._setting = mem32[self._execctrl]
        return memoryview(frame)[8 : 8 + size]

    def intact(self) -> bool:
        """Python may set up any state machine unasked. That rewrites EXECCTRL, where ours has a mark."""
        return self._setting is not None and mem32[self._execctrl] == self._setting and freq() == self._hz

    def take_pins(self) -> None:
        if mem32[self._pad] != _PAD_PIO0 + self.block:
            Pin(self._data[0], Pin.ALT, alt=_PAD_PIO0 + self.block)

    def leave_pins(self) -> None:
        Feed.flush(self)
        self._park()

    def flush(self) -> None:
        Feed.flush(self)
        sleep_us(self.timing[4])

    def send(self) -> None:
        channel = self._channel
        channel.read = self._address
        channel.active(1)

    def close(self) -> None:
        if self._setting is not None and mem32[self._execctrl] != self._setting:
            self.machines = []  # it runs on for its new owner
        self._setting = None
        super().close()
        self.wire = memoryview(b"")
