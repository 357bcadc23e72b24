"""Plays a tape with the CPU, on any pins of any board. A timer pumps it, unless the program does so itself.

Between two pumps the panel is dark, so whatever holds them up costs light, but never leaves a row lit.
"""

import gc
import sys
from array import array

import machine
from micropython import const

from ledwire.kernel.tape import BLOCK_BYTES
from ledwire.kernel.tape_viper import cell_at
from ledwire.port import MCU, park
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
from ledwire.port.mcu import drive_in_light_sleep
from ledwire.port.tape import Tape

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.plan.tape import TapeSetup

_QUICK_PUMP_HZ = const(1000)  # shorter refreshes go several to a pump

# For each bank of 32 pins, the registers that set and that clear them.
BANKS: "Sequence[tuple[int, int]]" = {
    "rp2040": ((0xD0000014, 0xD0000018),),
    "rp2350": ((0xD0000018, 0xD0000020), (0xD000001C, 0xD0000024)),
    "esp32": ((0x3FF44008, 0x3FF4400C), (0x3FF44014, 0x3FF44018)),
    "esp32s2": ((0x3F404008, 0x3F40400C), (0x3F404014, 0x3F404018)),
    "esp32s3": ((0x60004008, 0x6000400C), (0x60004014, 0x60004018)),
    "esp32c3": ((0x60004008, 0x6000400C),),
    "esp32c6": ((0x60091008, 0x6009100C),),
}.get(MCU, ())

_pumped: "list[GpioPlayer]" = []


def _timer_numbers() -> "Sequence[int]":
    """Those that may serve, the least likely to be the program's first. -1 makes a new one each time."""
    version = sys.implementation.version[:2]
    if sys.platform != "esp32" or version >= (1, 29):
        return (-1,)
    if MCU in ("esp32", "esp32s2", "esp32s3"):
        return (3, 2, 1, 0)
    return (1, 0) if version >= (1, 25) else (2, 0)


def new_pump() -> Pump:
    return Pump(play_registers if BANKS else play_pins, array("I", bytes(4 * PLAY_WORDS)), None, None)


def register_outputs(first_tables: "list[array]", second_tables: "list[array]", clk: int) -> "list[object]":
    """Return the `outputs` of `play_registers`."""
    return [output for part in (BANKS[0], first_tables, BANKS[-1], second_tables, BANKS[clk >> 5]) for output in part]


def seek(pump: Pump, descriptor: int) -> None:
    """Make the pump go on from the descriptor at this byte of its memory."""
    state, cell = pump.state, descriptor >> 2
    state[PLAY_CELL], state[PLAY_AT] = cell, cell_at(pump.memory, cell + 1) >> 1
    state[PLAY_END] = state[PLAY_AT] + (cell_at(pump.memory, cell) >> 13 & 0x7FF)


class GpioPlayer(Tape):
    def __init__(self, plan: "Any") -> None:
        super().__init__(plan)
        self._timer: machine.Timer | None = None
        self._timer_number = -1
        self._pump = new_pump()
        self._state = state = self._pump.state
        state[PLAY_DOUBLE], state[PLAY_DELAY] = plan.setup.format.double_edge, plan.setup.format.delay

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

    def load(self, plan: "Any") -> None:
        wiring, state, dark = plan.setup.wiring, self._state, self._dark
        self.patience = 4 * plan.period + self.tick_hz
        for pin in wiring.all + wiring.enable:
            drive_in_light_sleep(pin)
        self._pins = wiring.all
        park(wiring.all, dark)
        for pin in wiring.enable:
            machine.Pin(pin, machine.Pin.OUT, value=1)
        if sys.platform == "rp2":
            # A soft reset can stop the second core in mid-row. ledwire_guard.py explains these marks in GPIOn_CTRL.
            first = 0x40028004 if len(BANKS) > 1 else 0x40014004
            for pin, role in [(wiring.oe, 1 - dark)] + [(wiring.lat, 2), (wiring.clk, 3)] * plan.setup.grey_clock:
                machine.mem32[first + 8 * pin] |= 2 << 28 | role << 16
        # The pin for each bit of a word. The clock rests high, so a STILL word keeps it so.
        clock = None if BANKS and state[PLAY_DOUBLE] else wiring.clk
        colours, low = dict(zip(wiring.lines, wiring.rgb)), wiring.data_active_low
        lines = [colours.get(line) for line in range(6)] + [clock, None]
        lines += wiring.addr + [None] * (6 - len(wiring.addr)) + [wiring.lat, wiring.oe]
        if not BANKS:
            self._pump.outputs = [_output(pin, low and pin in wiring.rgb) for pin in lines]
            state[PLAY_DARK] = dark
            return
        tables = []
        for bank in range(1 + (max(wiring.all) > 31)):
            bits = [1 << pin % 32 if pin is not None and pin >> 5 == bank else 0 for pin in lines]
            state[PLAY_MASKS + bank] = sum(bits)
            tables.append([_pin_table(bits[:7], sum(bits[:6]) * low), _pin_table(bits[8:], bits[15] * dark)])
        self._pump.outputs = register_outputs(tables[0], tables[-1], wiring.clk)
        state[PLAY_CLOCK] = 1 << wiring.clk % 32

    def play(self, setup: "TapeSetup", first: int, rests: int, ticks: int) -> None:
        pump = self._pump
        seek(pump, self.descriptor(first))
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
