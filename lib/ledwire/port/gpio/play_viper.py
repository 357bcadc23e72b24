"""Plays a tape on plain pins. kernel/tape.py describes the tape, and start/gpio_tape.py makes the state.

Every tick does the same work, so that the lit pulses keep their proportions. Nothing here is bytecode, so no
callback and no Ctrl-C can come between two REST words.
"""

from time import ticks_us

import micropython
from machine import disable_irq, enable_irq
from micropython import const

# These are the indices of the array `state`.
PLAY_AT = const(0)  # the index of the next word to play
PLAY_END = const(1)  # the end of this descriptor's words
PLAY_CELL = const(2)  # where this descriptor lies, in 32-bit words
PLAY_FINISHED = const(3)  # where the last marked descriptor that was played lies, in bytes
PLAY_TIME = const(4)  # the sum of the ticks played so far
PLAY_DELAY = const(5)  # how often a delay loop runs in each tick
PLAY_DOUBLE = const(6)  # 1 if both clock edges count
PLAY_CLOCK = const(7)  # the clock's bit in its bank
PLAY_MASKS = const(8)  # for each of the two banks of 32 pins, the mask of those that the tape drives
PLAY_DARK = const(10)  # OE's level when the panel is dark, for `play_pins`
PLAY_LAST = const(11)  # the word that was played last, for `play_pins`
PLAY_WORDS = const(12)


@micropython.viper
def play_registers(at: int, word: int, state: ptr32, outputs, memory):
    """Play up to the next REST word. `at` and `word` are arguments only so that they get the CPU's registers.

    `outputs` has for both banks the registers that set and clear pins, and the pins that a word's low and high byte
    set. Then come the registers that set and clear the clock. Pins are set before others are cleared, which
    shortens every lit pulse a little. The other order would lengthen them, so that the short bit planes together could
    outshine the next one.
    """
    words = ptr16(memory)
    set_pins = ptr32(outputs[0])
    clear_pins = ptr32(outputs[1])
    by_low = ptr32(outputs[2])
    by_high = ptr32(outputs[3])
    mask = state[PLAY_MASKS]
    clock = state[PLAY_CLOCK]
    edge = ptr32(outputs[8])
    end = state[PLAY_END]
    more = state[PLAY_DELAY] | state[PLAY_DOUBLE] | state[PLAY_MASKS + 1]
    set_more = ptr32(outputs[4])
    clear_more = ptr32(outputs[5])
    more_by_low = ptr32(outputs[6])
    more_by_high = ptr32(outputs[7])
    rise = edge
    fall = ptr32(outputs[9])
    cells = ptr32(memory)
    at = state[PLAY_AT]
    word = words[at + 0]  # firmware 1.26 and 1.27 would scale a bare `at` in place
    while True:
        bits = by_low[word & 127] | by_high[word >> 8]
        set_pins[0] = bits
        bits ^= mask
        clear_pins[0] = bits
        clear_pins[0] = bits  # this second write keeps the clock low for long enough on the fastest CPU
        if more:
            if state[PLAY_MASKS + 1]:
                bits = more_by_low[word & 127] | more_by_high[word >> 8]
                set_more[0] = bits
                clear_more[0] = bits ^ state[PLAY_MASKS + 1]
            bits = state[PLAY_DELAY]
            while bits:
                bits -= 1
            edge = rise
            if at & state[PLAY_DOUBLE]:
                edge = fall
        edge[0] = clock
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
        word = words[at + 0]
        if word & 0x80:
            break
    state[PLAY_AT] = at
    state[PLAY_END] = end


@micropython.viper
def play_pins(at: int, word: int, state: ptr32, pins, memory):
    """Do what `play_registers` does through Pin objects. `pins` has one for each bit of a word; bit 6 is the clock."""
    words = ptr16(memory)
    cells = ptr32(memory)
    clock = pins[6]
    enable = pins[15]
    at = state[PLAY_AT]
    word = words[at + 0]  # firmware 1.26 and 1.27 would scale a bare `at` in place
    while True:
        level = at & state[PLAY_DOUBLE]
        enable(state[PLAY_DARK] ^ word >> 15)
        clock(level | word >> 6 & 1)
        for bit in range(6):
            pins[bit](word >> bit & 1)
        changed = word ^ state[PLAY_LAST]
        state[PLAY_LAST] = word
        if changed & 0x7F00:  # the address and LAT change seldom, and mostly in the dark
            for bit in range(8, 15):
                if changed >> bit & 1:
                    pins[bit](word >> bit & 1)
        turns = state[PLAY_DELAY]
        while turns:
            turns -= 1
        clock(level ^ 1)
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
        word = words[at + 0]
        if word & 0x80:
            break
    state[PLAY_AT] = at


class Pump:
    """Runs one of the two kernels above, when the program or a timer asks for it."""

    def __init__(self, kernel, state, outputs, memory):
        self.kernel, self.state, self.outputs, self.memory = kernel, state, outputs, memory
        self.rests = self.pause_us = self.ended = 0

    @micropython.viper
    def run(self, rests: int):
        """Play until `rests` REST words have come. Interrupts run only at those, so none can lengthen a lit pulse."""
        while rests:
            masked = disable_irq()
            self.kernel(0, 0, self.state, self.outputs, self.memory)
            enable_irq(masked)
            rests -= 1
        self.ended = ticks_us()

    @micropython.viper
    def on_timer(self, timer):
        """Play a refresh, unless one has just ended: calls that queued up behind it would starve the program."""
        if int(ticks_us()) - int(self.ended) & 0x3FFFFFFF >= int(self.pause_us):
            self.run(self.rests)
