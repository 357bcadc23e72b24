"""Fits a strip's timing to a state machine, and starts it.

A frame is a word with the ticks of the reset, a word with the number of steps less one, and the steps. The reset goes
first, so that it holds between any two frames, also after one that a soft reset cut short.
"""

from machine import freq, mem32
from micropython import const

from ledwire.check import refuse
from ledwire.port import GPIO_CTRL
from ledwire.port.rp2.strip import Rp2Strip
from ledwire.start.pulses import fit_ticks
from ledwire.start.rp2_feed import start_feed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.start.pulses import Windows

# These are PIO instructions. A jump's target or an `out`'s bit count is added to them, and a delay goes in bits 8 to
# 12.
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


class Rp2StripStarter:
    """Starts one strip of `size` bytes. A *step* is one pass of the PIO program's loop, which here sends one bit."""

    port: "Any"
    _PORT = Rp2Strip

    def __init__(self, pins: "list[int]", windows: "Windows", reset_us: int, size: int) -> None:
        if max(pins) - min(pins) > 7:
            raise refuse("pin", pins, "up to 8, within 8 consecutive GPIOs")
        self.port = port = self._PORT()
        self._data, self._size, port.hz = pins, size, freq()
        tick_ns = self._fit(windows, 1e9 / port.hz)
        if not tick_ns:
            asked = tuple([(low + high) // 2 for low, high in windows])
            raise refuse("timing", asked, "times that PIO can make at a system clock of %d Hz" % port.hz)
        port.timing = times = tuple([round(ticks * tick_ns) for ticks in self._ticks] + [reset_us])
        bit_ns = max(times[0] + times[1], times[2] + times[3])
        port.timeout_ms += 8 * ((8 * size * bit_ns // 1000 + reset_us) // 1000 + 1)
        port.tail_us = 33 * bit_ns // 1000 + 1  # the shift register holds 32 bits, and one more is on the pin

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
        self.port.wire = self._start_machine(self._step_code(1), self._size)
        self.port.running = True

    def _start_machine(self, step: "list[int]", size: int) -> memoryview:
        """Start with a frame that has `size` bytes of steps, and return those bytes."""
        port, padding = self.port, -size % 4
        port.memory = frame = bytearray(8 + size + padding)
        reset_ticks = int(port.hz / 1e6 * port.timing[4] / self._divider) + 1
        frame[:8] = (reset_ticks << 32 | 8 * self._size - 1).to_bytes(8, "big")
        code = [_OUT_Y, _JUMP_Y_DEC | 1, _OUT_Y] + step + ([_OUT_NULL | 8 * padding] if padding else [])
        start_feed(port, code, self._divider, self._data, [], self._take_pins)
        port.execctrl, port.pad = port.register(_STRIP_EXECCTRL, port.machines[0]), GPIO_CTRL + 8 * self._data[0]
        port.setting = mem32[port.execctrl]
        return memoryview(frame)[8 : 8 + size]

    def _take_pins(self, connect: "Any") -> None:
        for pin in self._data:
            connect(self.port, pin)
