"""Plays a tape on plain pins. port/tape.py describes the tape, and port/gpio_tape.py fills in the state.

Every tick does the same work, so that lights keep their proportions. Nothing here is bytecode, so no callback and
no Ctrl-C can come between two REST words.
"""

from time import ticks_us

import micropython
from machine import disable_irq, enable_irq
from micropython import const

# Words of the state.
PLAY_AT = const(0)  # the next word
PLAY_END = const(1)  # of this descriptor's words
PLAY_CELL = const(2)  # this descriptor, in 32-bit words
PLAY_FINISHED = const(3)  # the last marked descriptor, in bytes
PLAY_TIME = const(4)  # ticks of all descriptors played
PLAY_DELAY = const(5)  # turns of a loop in each half of a tick
PLAY_EDGE = const(6)  # the register, or on Pin objects the level, that makes the next clock edge
PLAY_FLIP = const(7)  # what that differs by from tick to tick
PLAY_LAST = const(8)  # on Pin objects, the word before
PLAY_OE = const(9)  # the mask; the register or level for dark; that for active
PLAY_CLOCK = const(12)  # the mask; nothing, for a STILL tick
PLAY_BANKS = const(14)  # for each bank of 32 pins:
BANK_CLEAR = const(0)  # registers
BANK_SET = const(1)
BANK_MASK = const(2)  # the pins that are low unless a table sets them
BANK_COLOURS = const(3)  # by a word's bits 5:0
BANK_CONTROL = const(67)  # by its bits 14:8
BANK_WORDS = const(195)
_HIGH = const(PLAY_BANKS + BANK_WORDS)


@micropython.viper
def play_registers(state: ptr32, registers: ptr32, memory):
    """Up to the next REST word."""
    words = ptr16(memory)
    cells = ptr32(memory)
    at = state[PLAY_AT]
    end = state[PLAY_END]
    edge = state[PLAY_EDGE]
    word = words[at]
    while True:
        registers[state[PLAY_OE + 1 + (word >> 15)]] = state[PLAY_OE]
        colours = word & 63
        control = word >> 8 & 127
        bits = state[PLAY_BANKS + BANK_COLOURS + colours] | state[PLAY_BANKS + BANK_CONTROL + control]
        registers[state[PLAY_BANKS + BANK_CLEAR]] = state[PLAY_BANKS + BANK_MASK] ^ bits
        registers[state[PLAY_BANKS + BANK_SET]] = bits
        if state[_HIGH + BANK_MASK]:
            bits = state[_HIGH + BANK_COLOURS + colours] | state[_HIGH + BANK_CONTROL + control]
            registers[state[_HIGH + BANK_CLEAR]] = state[_HIGH + BANK_MASK] ^ bits
            registers[state[_HIGH + BANK_SET]] = bits
        turns = state[PLAY_DELAY]
        while turns:
            turns -= 1
        registers[edge] = state[PLAY_CLOCK + (word >> 6 & 1)]
        edge ^= state[PLAY_FLIP]
        turns = state[PLAY_DELAY]
        while turns:
            turns -= 1
        at += 1
        if at == end:
            cell = state[PLAY_CELL]
            state[PLAY_TIME] = state[PLAY_TIME] + (cells[cell] >> 13 & 0x7FF) & 0x3FFFFFFF
            if cells[cell] >> 30 & 1:
                state[PLAY_FINISHED] = cell << 2
            cell = cells[cell + 2] >> 2
            state[PLAY_CELL] = cell
            at = cells[cell + 1] >> 1
            end = at + (cells[cell] >> 13 & 0x7FF)
        word = words[at]
        if word & 0x80:
            break
    state[PLAY_AT] = at
    state[PLAY_END] = end
    state[PLAY_EDGE] = edge


@micropython.viper
def play_pins(state: ptr32, pins, memory):
    """The same through Pin objects, listed by their bit in a word, with the clock as bit 6."""
    words = ptr16(memory)
    cells = ptr32(memory)
    clock = pins[6]
    enable = pins[15]
    at = state[PLAY_AT]
    word = words[at]
    while True:
        enable(state[PLAY_OE + 1 + (word >> 15)])
        clock(state[PLAY_EDGE] ^ 1)
        for bit in range(6):
            pins[bit](word >> bit & 1)
        changed = word ^ state[PLAY_LAST]
        state[PLAY_LAST] = word
        if changed & 0x7F00:  # rare, and mostly in the dark
            for bit in range(8, 15):
                if changed >> bit & 1:
                    pins[bit](word >> bit & 1)
        turns = state[PLAY_DELAY]
        while turns:
            turns -= 1
        clock(state[PLAY_EDGE] ^ (word >> 6 & 1))
        state[PLAY_EDGE] = state[PLAY_EDGE] ^ state[PLAY_FLIP]
        turns = state[PLAY_DELAY]
        while turns:
            turns -= 1
        at += 1
        if at == state[PLAY_END]:
            cell = state[PLAY_CELL]
            state[PLAY_TIME] = state[PLAY_TIME] + (cells[cell] >> 13 & 0x7FF) & 0x3FFFFFFF
            if cells[cell] >> 30 & 1:
                state[PLAY_FINISHED] = cell << 2
            cell = cells[cell + 2] >> 2
            state[PLAY_CELL] = cell
            at = cells[cell + 1] >> 1
            state[PLAY_END] = at + (cells[cell] >> 13 & 0x7FF)
        word = words[at]
        if word & 0x80:
            break
    state[PLAY_AT] = at


class Pump:
    def __init__(self, kernel, state, outputs, memory):
        self.kernel, self.state, self.outputs, self.memory = kernel, state, outputs, memory
        self.rests = self.pause_us = self.ended = 0

    @micropython.viper
    def run(self, rests: int):
        """Interrupts wait for a REST word, so that none can stretch a light."""
        while rests:
            masked = disable_irq()
            self.kernel(self.state, self.outputs, self.memory)
            enable_irq(masked)
            rests -= 1
        self.ended = ticks_us()

    @micropython.viper
    def on_timer(self, timer):
        """Ticks that queued up behind a slow refresh are dropped, or the program would never run."""
        if int(ticks_us()) - int(self.ended) & 0x3FFFFFFF >= int(self.pause_us):
            self.run(self.rests)
