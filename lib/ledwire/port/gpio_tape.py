"""Plays a tape with the CPU, on any pins of any board. A timer pumps it, unless the program does so itself.

Between two pumps the panel is dark, so whatever holds them up costs light, but never leaves a row lit.
"""

import os
import sys
import time
from array import array
from struct import pack_into

import machine
from micropython import const

from ledwire.core.check import refuse
from ledwire.port.esp32_chip import esp32_model
from ledwire.port.gpio_viper import (
    BANK_CLEAR,
    BANK_COLOURS,
    BANK_CONTROL,
    BANK_MASK,
    BANK_SET,
    BANK_WORDS,
    PLAY_AT,
    PLAY_BANKS,
    PLAY_CELL,
    PLAY_CLOCK,
    PLAY_DELAY,
    PLAY_EDGE,
    PLAY_END,
    PLAY_FINISHED,
    PLAY_FLIP,
    PLAY_OE,
    PLAY_TIME,
    Pump,
    play_pins,
    play_registers,
)
from ledwire.port.tape import BLOCK_BYTES, REST, Tape, park_pins
from ledwire.port.tape_viper import cell_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PIN_CALLS = const(9)  # in each tick of `play_pins`
_SHORTEST_PUMP_HZ = const(500)

# The address of the GPIO registers, and for each bank the words that clear and set pins.
_ESP32_BANKS = ((3, 2), (6, 5))
_GPIO_REGISTERS = {
    "RP2040": (0xD0000000, ((6, 5),)),
    "RP2350": (0xD0000000, ((8, 6), (9, 7))),
    "ESP32": (0x3FF44000, _ESP32_BANKS),
    "ESP32S3": (0x60004000, _ESP32_BANKS),
    "ESP32C3": (0x60004000, _ESP32_BANKS[:1]),
}

_pumped: "list[GpioTape]" = []


def _timer_numbers() -> "Any":
    """Those that may serve, the least likely to be the program's first. -1 makes a new one each time."""
    model, version = esp32_model(), sys.implementation.version[:2]
    if not model or version >= (1, 29):
        return (-1,)
    if model in ("ESP32", "ESP32S2", "ESP32S3"):
        return (3, 2, 1, 0)
    return (1, 0) if version >= (1, 25) else (2, 0)


class GpioTape(Tape):
    duty = 0.75  # the rest is the program's
    gated = True

    def __init__(self, spec: "Any") -> None:
        super().__init__()
        if spec.invert_clock:
            raise refuse("invert_clock", True, "False with backend='gpio', where the phase is exact")
        self._wiring, self._double_edge = spec.wiring, spec.double_edge
        self._pins: Any = ()
        self._timer: Any = None
        self._timer_number = -1
        chip = ("RP2350" if "RP2350" in os.uname().machine else "RP2040") if sys.platform == "rp2" else esp32_model()
        base, self._banks = _GPIO_REGISTERS.get(chip, (0, ()))
        self._state = state = array("I", bytes(4 * (PLAY_BANKS + 2 * BANK_WORDS)))
        self._pump = Pump(play_registers if base else play_pins, state, base or [abs] * 16, None)
        for bank, (clear, set_) in enumerate(self._banks):
            state[PLAY_BANKS + bank * BANK_WORDS + BANK_CLEAR] = clear
            state[PLAY_BANKS + bank * BANK_WORDS + BANK_SET] = set_
        edges = 1 + spec.double_edge
        self.tick_hz = self._calibrate(1e6 / (spec.clock_hz * edges))
        self.clock_hz = self.tick_hz // edges
        self.rest_ticks = self.tick_hz // 2500

    def _calibrate(self, shortest_us: float) -> int:
        """Time the kernel with stores that move no pin, and slow it down to the clock's ceiling."""
        state, calls_us = self._state, 0.0
        if self._banks:
            state[PLAY_EDGE] = state[PLAY_OE + 1] = self._banks[0][0]
            if any(pin > 31 for pin in self._wiring.all if pin != self._wiring.oe):
                # The kernel serves the second bank only for a mask. Bit 31 of that bank is no pin on any chip.
                state[PLAY_BANKS + BANK_WORDS + BANK_MASK] = 1 << 31
        else:
            read, began = machine.Pin(self._wiring.clk), time.ticks_us()
            for _ in range(8):
                read(), read(), read(), read(), read(), read(), read(), read()
            calls_us = time.ticks_diff(time.ticks_us(), began) * _PIN_CALLS / 64
        state[PLAY_DELAY] = 1
        tick_us = self._tick_us() + calls_us
        while tick_us < shortest_us:  # each try falls short, as only part of a tick is delay
            state[PLAY_DELAY] = int(state[PLAY_DELAY] * shortest_us / tick_us) + 1
            tick_us = self._tick_us() + calls_us
        return int(1e6 / tick_us)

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

    def heap_bytes(self, blocks: int) -> int:
        return (BLOCK_BYTES + 24) * blocks

    def reserve(self, blocks_needed: "Any", depth: int) -> None:
        self._pump.memory = memory = bytearray(BLOCK_BYTES * blocks_needed(depth))
        self.addresses = list(range(0, len(memory), BLOCK_BYTES))
        self.blocks = [memoryview(memory)[at : at + BLOCK_BYTES] for at in self.addresses]

    def load(self, dark: int, period: int) -> None:
        wiring, state = self._wiring, self._state
        self.patience = 4 * period + self.tick_hz
        self._dark, self._pins = dark, wiring.all
        park_pins(wiring.all, dark)
        control = wiring.addr + [None] * (6 - len(wiring.addr)) + [wiring.lat]
        if not self._banks:
            lines = wiring.rgb + [wiring.clk, None] + control + [wiring.oe]
            self._pump.outputs = [abs if pin is None else machine.Pin(pin) for pin in lines]
            state[PLAY_OE + 1], state[PLAY_OE + 2] = dark, 1 - dark
            state[PLAY_EDGE], state[PLAY_FLIP] = 1, self._double_edge
            return
        for bank in range(len(self._banks)):
            first = PLAY_BANKS + bank * BANK_WORDS
            low = wiring.rgb + control + ([] if self._double_edge else [wiring.clk])
            state[first + BANK_MASK] = sum(_bank_bit(pin, bank) for pin in low) | state[first + BANK_MASK]
            for table, pins in ((first + BANK_COLOURS, wiring.rgb), (first + BANK_CONTROL, control)):
                for bit, pin in enumerate(pins):
                    for below in range(table, table + (1 << bit)):
                        state[below + (1 << bit)] = state[below] | _bank_bit(pin, bank)
        registers = self._banks[wiring.oe >> 5]
        state[PLAY_OE], state[PLAY_OE + 1], state[PLAY_OE + 2] = (
            1 << wiring.oe % 32,
            registers[dark],
            registers[1 - dark],
        )
        clear, set_ = self._banks[wiring.clk >> 5]
        state[PLAY_CLOCK], state[PLAY_EDGE] = 1 << wiring.clk % 32, set_
        state[PLAY_FLIP] = (clear ^ set_) * self._double_edge

    def play(self, first: int, rests: int, ticks: int) -> None:
        """A refresh has `rests` REST words and lasts `ticks`."""
        pump = self._pump
        self._seek(pump.memory, self.descriptor(first))
        repeats = -(-self.tick_hz // (_SHORTEST_PUMP_HZ * ticks))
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
            self._timer.init(mode=machine.Timer.PERIODIC, freq=pump_hz, callback=pump.on_timer)

    def owned(self) -> bool:
        return True

    def last_address(self) -> int:
        return self._state[PLAY_FINISHED]

    def close(self) -> None:
        self._pump.rests = 0  # a tick of the timer may be waiting in the queue
        if self._timer:
            self._timer.deinit()
        self._timer = None
        park_pins(self._pins, self._pins and self._dark)
        self._pins = self.blocks = ()
        self._pump.memory = None
        if self in _pumped:
            _pumped.remove(self)


def _bank_bit(pin: "int | None", bank: int) -> int:
    return 1 << pin % 32 if pin is not None and pin >> 5 == bank else 0
