"""Sets the CPU up to play a tape on plain pins."""

import gc
import sys
from array import array

import machine
from micropython import const

from ledwire.kernel.tape import BLOCK_BYTES
from ledwire.kernel.tape_viper import cell_at
from ledwire.port import GPIO_CTRL, MCU
from ledwire.port.gpio.play_viper import (
    PLAY_AT,
    PLAY_CELL,
    PLAY_CLOCK,
    PLAY_DARK,
    PLAY_DELAY,
    PLAY_DOUBLE,
    PLAY_END,
    PLAY_MASKS,
    PLAY_WORDS,
    Pump,
    play_pins,
    play_registers,
)
from ledwire.port.gpio.player import GpioPlayer, pumped
from ledwire.port.mcu import drive_in_light_sleep

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_QUICK_PUMP_HZ = const(1000)  # if refreshes are faster than this, one pump plays several

# For each bank of 32 pins, these are the registers that set and that clear them.
BANKS: "Sequence[tuple[int, int]]" = {
    "rp2040": ((0xD0000014, 0xD0000018),),
    "rp2350": ((0xD0000018, 0xD0000020), (0xD000001C, 0xD0000024)),
    "esp32": ((0x3FF44008, 0x3FF4400C), (0x3FF44014, 0x3FF44018)),
    "esp32s2": ((0x3F404008, 0x3F40400C), (0x3F404014, 0x3F404018)),
    "esp32s3": ((0x60004008, 0x6000400C), (0x60004014, 0x60004018)),
    "esp32c3": ((0x60004008, 0x6000400C),),
    "esp32c6": ((0x60091008, 0x6009100C),),
}.get(MCU, ())


def _timer_numbers() -> "Sequence[int]":
    """Return the timers to try, beginning with the one that programs use least. -1 is a new virtual timer."""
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


class GpioOutput:
    """Starts a tape on plain pins. start/contract.pyi describes the methods, under TapeOutput."""

    def __init__(self, plan: "Any") -> None:
        pump = new_pump()
        pump.state[PLAY_DOUBLE], pump.state[PLAY_DELAY] = plan.setup.format.double_edge, plan.setup.format.delay
        self._plan, self.tape = plan, GpioPlayer(plan, pump)

    def free_bytes(self) -> int:
        return gc.mem_free()

    def allocate(self, blocks: int) -> None:
        tape = self.tape
        tape.pump.memory = memory = bytearray(BLOCK_BYTES * blocks)
        tape.addresses = list(range(0, len(memory), BLOCK_BYTES))
        tape.blocks = [memoryview(memory)[at : at + BLOCK_BYTES] for at in tape.addresses]

    def load(self) -> None:
        tape, plan = self.tape, self._plan
        wiring, state, dark = plan.setup.wiring, tape.pump.state, plan.dark
        tape.patience = 4 * plan.period + tape.tick_hz
        for pin in wiring.all + wiring.enable:
            drive_in_light_sleep(pin)
        tape.pins = wiring.all
        tape.park()
        for pin in wiring.enable:
            machine.Pin(pin, machine.Pin.OUT, value=1)
        if sys.platform == "rp2":
            # A soft reset can stop the second core in mid-row. ledwire_guard.py explains these marks in GPIOn_CTRL.
            for pin, role in [(wiring.oe, 1 - dark)] + [(wiring.lat, 2), (wiring.clk, 3)] * plan.setup.grey_clock:
                machine.mem32[GPIO_CTRL + 8 * pin] |= 2 << 28 | role << 16
        # `lines` has the pin for each bit of a word. The clock rests high, so a STILL word keeps it so.
        clock = None if BANKS and state[PLAY_DOUBLE] else wiring.clk
        colours, low = dict(zip(wiring.lines, wiring.rgb)), wiring.data_active_low
        lines = [colours.get(line) for line in range(6)] + [clock, None]
        lines += wiring.addr + [None] * (6 - len(wiring.addr)) + [wiring.lat, wiring.oe]
        if not BANKS:
            tape.pump.outputs = [_output(pin, low and pin in wiring.rgb) for pin in lines]
            state[PLAY_DARK] = dark
            return
        tables = []
        for bank in range(1 + (max(wiring.all) > 31)):
            bits = [1 << pin % 32 if pin is not None and pin >> 5 == bank else 0 for pin in lines]
            state[PLAY_MASKS + bank] = sum(bits)
            tables.append([_pin_table(bits[:7], sum(bits[:6]) * low), _pin_table(bits[8:], bits[15] * dark)])
        tape.pump.outputs = register_outputs(tables[0], tables[-1], wiring.clk)
        state[PLAY_CLOCK] = 1 << wiring.clk % 32

    def play(self, first: int, rests: int, ticks: int) -> None:
        tape, pump = self.tape, self.tape.pump
        seek(pump, tape.descriptor(first))
        repeats = max(1, tape.tick_hz // (_QUICK_PUMP_HZ * ticks))
        pump_hz = tape.tick_hz * tape.duty / (repeats * ticks)
        pump.rests, pump.pause_us = repeats * rests, int(1e6 / 16 / pump_hz)
        taken = [other.timer_number for other in pumped]
        free = [number for number in _timer_numbers() if number < 0 or number not in taken]
        pumped.append(tape)
        if free and hasattr(machine, "Timer"):
            tape.timer_number = free[0]
            try:
                tape.timer = machine.Timer(free[0])
            except ValueError:
                return  # this platform has no virtual timer, so the program must call refresh()
            tape.timer.init(mode=machine.Timer.PERIODIC, freq=pump_hz, callback=pump.on_timer)


def _output(number: "int | None", inverted: bool) -> object:
    """Return a function that sets the pin to a bit, or ignores it if there is no pin."""
    if number is None:
        return abs
    pin = machine.Pin(number)
    return (lambda bit: pin(1 - bit)) if inverted else pin


def _pin_table(bits: "list[int]", inverted: int) -> array:
    """Return a table that gives, for each value of a byte, the mask of the pins that are high."""
    table = array("I", [inverted])
    for bit in bits:
        table.extend(array("I", (entry ^ bit for entry in table)))
    return table
