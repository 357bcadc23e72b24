"""Plays a tape with the CPU, on any pins of any board. A timer pumps it, unless the program does so itself.

Between two pumps the panel is dark, so whatever holds them up costs light, but never leaves a row lit.
"""

import gc
import os
import sys
import time
from array import array
from struct import pack_into

import machine
from micropython import const

from ledwire.check import refuse
from ledwire.kernel.tape_viper import cell_at
from ledwire.port import park
from ledwire.port.gpio.play_viper import (
    PLAY_AT,
    PLAY_CELL,
    PLAY_CLOCK,
    PLAY_DARK,
    PLAY_DELAY,
    PLAY_DOUBLE,
    PLAY_END,
    PLAY_FINISHED,
    PLAY_MASKS,
    PLAY_TIME,
    PLAY_WORDS,
    Pump,
    play_pins,
    play_registers,
)
from ledwire.port.mcu import esp32_model
from ledwire.port.tape import BLOCK_BYTES, REST, Tape

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.hints import Options
    from ledwire.plan.wiring import Wiring

_PIN_CALLS = const(9)  # in each tick of `play_pins`
_QUICK_PUMP_HZ = const(1000)  # shorter refreshes go several to a pump

# For each bank of 32 pins, the registers that set and that clear them.
_GPIO_REGISTERS: "dict[str, Sequence[tuple[int, int]]]" = {
    "RP2040": ((0xD0000014, 0xD0000018),),
    "RP2350": ((0xD0000018, 0xD0000020), (0xD000001C, 0xD0000024)),
    "ESP32": ((0x3FF44008, 0x3FF4400C), (0x3FF44014, 0x3FF44018)),
    "ESP32S2": ((0x3F404008, 0x3F40400C), (0x3F404014, 0x3F404018)),
    "ESP32S3": ((0x60004008, 0x6000400C), (0x60004014, 0x60004018)),
    "ESP32C3": ((0x60004008, 0x6000400C),),
    "ESP32C6": ((0x60091008, 0x6009100C),),
}

_pumped: "list[GpioPlayer]" = []


def _timer_numbers() -> "Sequence[int]":
    """Those that may serve, the least likely to be the program's first. -1 makes a new one each time."""
    model, version = esp32_model(), sys.implementation.version[:2]
    if not model or version >= (1, 29):
        return (-1,)
    if model in ("ESP32", "ESP32S2", "ESP32S3"):
        return (3, 2, 1, 0)
    return (1, 0) if version >= (1, 25) else (2, 0)


class GpioPlayer(Tape):
    duty = 0.75  # the rest is the program's
    gated = True
    block_cost = BLOCK_BYTES + 24

    def __init__(self, options: "Options", wiring: "Wiring") -> None:
        super().__init__()
        if options.invert_clock:
            raise refuse("invert_clock", True, "False except with an ESP32's DMA: plain pins have an exact phase")
        self._wiring = wiring
        self._pins: Sequence[int] = ()
        self._dark = 1
        self._timer: machine.Timer | None = None
        self._timer_number = -1
        chip = ("RP2350" if "RP2350" in os.uname().machine else "RP2040") if sys.platform == "rp2" else esp32_model()
        self._banks = _GPIO_REGISTERS.get(chip, ())
        self._state = state = array("I", bytes(4 * PLAY_WORDS))
        state[PLAY_DOUBLE] = options.double_edge
        self._pump = Pump(play_registers if self._banks else play_pins, state, None, None)
        edges = 1 + options.double_edge
        self.tick_hz = self._calibrate(1e6 / (options.clock_hz * edges))
        self.clock_hz = self.tick_hz // edges
        self.rest_ticks = self.tick_hz // 1000

    def _calibrate(self, shortest_us: float) -> int:
        """Time the kernel with stores that move no pin, and slow it down to the clock's ceiling."""
        state, calls_us = self._state, 0.0
        if self._banks:
            nothing = [array("I", [0])] * 2  # the calibration's words are zero, apart from REST
            self._pump.outputs = self._registers(nothing, nothing)
            # The kernel serves the second bank only for a mask. Its bit 31 is a pin on no chip.
            state[PLAY_MASKS + 1] = (max(self._wiring.all) > 31) << 31
        else:
            self._pump.outputs = [abs] * 16
            read, began = machine.Pin(self._wiring.clk), time.ticks_us()
            for _ in range(8):
                read(), read(), read(), read(), read(), read(), read(), read()
            calls_us = time.ticks_diff(time.ticks_us(), began) * _PIN_CALLS / 64
        tick_us = self._tick_us() + calls_us
        while tick_us < shortest_us:  # each try falls short, as only part of a tick is delay
            state[PLAY_DELAY] = int(state[PLAY_DELAY] * shortest_us / tick_us) + 1
            tick_us = self._tick_us() + calls_us
        return int(1e6 / tick_us)

    def _registers(self, first_tables: "list[array]", second_tables: "list[array]") -> "list[object]":
        banks = self._banks
        parts = (banks[0], first_tables, banks[-1], second_tables, banks[self._wiring.clk >> 5])
        return [output for part in parts for output in part]

    def _tick_us(self) -> float:
        """From two runs, so that the calls around the kernel cancel out."""
        pump, spans = self._pump, []
        pump.memory = memory = bytearray(12 + 2 * 320)
        memory[12] = REST
        for ticks in (2, 64, 320):  # the first fills the cache
            pack_into("<III", memory, 0, ticks << 13, 12, 0)
            self._seek(memory, 0)
            began = time.ticks_us()
            pump.run(1)
            spans.append(time.ticks_diff(pump.ended, began))
        pump.memory = None
        return max(1, spans[2] - spans[1]) / 256

    def _seek(self, memory: bytearray, descriptor: int) -> None:
        state, cell = self._state, descriptor >> 2
        state[PLAY_CELL], state[PLAY_AT] = cell, cell_at(memory, cell + 1) >> 1
        state[PLAY_END] = state[PLAY_AT] + (cell_at(memory, cell) >> 13 & 0x7FF)

    def ticks(self, ns: int) -> int:
        """One more than on a steady clock, because the pins of a tick do not move together."""
        return ns and 1 - (-ns * self.tick_hz // 1_000_000_000)

    def now(self) -> int:
        return self._state[PLAY_TIME]

    def span(self, ticks: int) -> int:
        return ticks

    def step(self) -> None:
        self._pump.run(1)

    def refresh(self) -> None:
        self._pump.run(self._pump.rests)

    def free_bytes(self) -> int:
        return gc.mem_free()

    def allocate(self, blocks: int) -> None:
        self._pump.memory = memory = bytearray(BLOCK_BYTES * blocks)
        self.addresses = list(range(0, len(memory), BLOCK_BYTES))
        self.blocks = [memoryview(memory)[at : at + BLOCK_BYTES] for at in self.addresses]

    def load(self, dark: int, period: int) -> None:
        wiring, state = self._wiring, self._state
        self.patience = 4 * period + self.tick_hz
        self._dark, self._pins = dark, wiring.all
        park(wiring.all, dark)
        for pin in wiring.enable:
            machine.Pin(pin, machine.Pin.OUT, value=1)
        if sys.platform == "rp2":
            # A soft reset can stop the second core in mid-row. ledwire_guard.py explains these marks in GPIOn_CTRL.
            first = 0x40028004 if len(self._banks) > 1 else 0x40014004
            for pin, role in [(wiring.oe, 1 - dark)] + [(wiring.lat, 2), (wiring.clk, 3)] * self.grey_clock:
                machine.mem32[first + 8 * pin] |= 2 << 28 | role << 16
        # The pin for each bit of a word. The clock rests high, so a STILL word keeps it so.
        clock = None if self._banks and state[PLAY_DOUBLE] else wiring.clk
        colours, low = dict(zip(wiring.lines, wiring.rgb)), wiring.data_active_low
        lines = [colours.get(line) for line in range(6)] + [clock, None]
        lines += wiring.addr + [None] * (6 - len(wiring.addr)) + [wiring.lat, wiring.oe]
        if not self._banks:
            self._pump.outputs = [_output(pin, low and pin in wiring.rgb) for pin in lines]
            state[PLAY_DARK] = dark
            return
        tables = []
        for bank in range(1 + (max(wiring.all) > 31)):
            bits = [1 << pin % 32 if pin is not None and pin >> 5 == bank else 0 for pin in lines]
            state[PLAY_MASKS + bank] = sum(bits)
            tables.append([_pin_table(bits[:7], sum(bits[:6]) * low), _pin_table(bits[8:], bits[15] * dark)])
        self._pump.outputs = self._registers(tables[0], tables[-1])
        state[PLAY_CLOCK] = 1 << wiring.clk % 32

    def play(self, first: int, rests: int, ticks: int) -> None:
        pump = self._pump
        self._seek(pump.memory, self.descriptor(first))
        repeats = max(1, self.tick_hz // (_QUICK_PUMP_HZ * ticks))
        pump_hz = self.tick_hz * self.duty / (repeats * ticks)
        pump.rests, pump.pause_us = repeats * rests, int(1e6 / 16 / pump_hz)
        taken = [other._timer_number for other in _pumped]
        free = [number for number in _timer_numbers() if number < 0 or number not in taken]
        _pumped.append(self)
        if free and hasattr(machine, "Timer"):
            self._timer_number = free[0]
            try:
                self._timer = machine.Timer(free[0])
            except ValueError:
                return  # this platform has no virtual timer, so the program must call refresh()
            self._timer.init(mode=machine.Timer.PERIODIC, freq=pump_hz, callback=pump.on_timer)  # type: ignore

    def owned(self) -> bool:
        return True

    def last_address(self) -> int:
        return self._state[PLAY_FINISHED]

    def close(self) -> None:
        self._pump.rests = 0  # a tick of the timer may be waiting in the queue
        if self._timer:
            self._timer.deinit()
        self._timer = None
        park(self._pins, self._dark)
        self._pins, self.blocks = (), []
        self._pump.memory = None
        if self in _pumped:
            _pumped.remove(self)


def _output(number: "int | None", inverted: bool) -> object:
    """What sets a line to a bit."""
    if number is None:
        return abs
    pin = machine.Pin(number)
    return (lambda bit: pin(1 - bit)) if inverted else pin


def _pin_table(bits: "list[int]", inverted: int) -> array:
    """For each value of a byte, the pins that are high."""
    table = array("I", [inverted])
    for bit in bits:
        table.extend(array("I", (entry ^ bit for entry in table)))
    return table
