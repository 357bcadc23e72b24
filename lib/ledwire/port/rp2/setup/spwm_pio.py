"""The state machines of an S-PWM panel. They meet on every tick, so a starved DMA pauses both and neither loses count.

The row machine sets the pace and raises TICK. The data machine answers with a clock edge and TAKEN.
A tick takes `cycles` cycles, from 10 to 16.
"""

from micropython import const
from rp2 import PIO

from ledwire.port.rp2.setup.claim import EDGE, assembled

_TICK = const(7)
_TAKEN = const(6)
PULSE_LOOP = const(5)  # instructions that a grey clock puts before the row program's entry


def spwm_data_program(cycles, field, per_word, double_edge):
    """Takes a header (8 bits of ticks with LE high, 24 of those before it - 1), then a field for each tick."""
    tick, taken, edge = _TICK, _TAKEN, EDGE  # the assembler hides globals
    high = cycles // 2

    def program():
        def clock_low(instruction):
            return instruction if double_edge else instruction.side(0)

        def send_field():
            clock_low(out(pins, field))
            wait(1, irq, tick)
            if double_edge:
                irq(taken)
                irq(edge)
            else:
                irq(taken).side(1)

        out(y, 8)
        out(x, 24)
        clock_low(set(pins, 0))
        label("body")
        send_field()
        jmp(x_dec, "again")
        label("more")
        jmp(y_dec, "tail")[high - 5]
        wrap()
        label("again")
        jmp("body")[high - 3]
        label("tail")
        nop()[1]
        clock_low(set(pins, 1))
        send_field()
        jmp("more")

    return assembled(
        program,
        sideset_init=None if double_edge else PIO.OUT_LOW,
        autopull=True,
        pull_thresh=field * per_word,
        out_shiftdir=PIO.SHIFT_RIGHT,
        fifo_join=PIO.JOIN_TX,
    )


def spwm_row_program(cycles, after, grey_clock):
    """Takes three halfwords a segment: ticks - 1, the wide address range, and an instruction that sets the rest.

    `after` is that instruction's delay. With `grey_clock` it may instead jump to "pulse", for a pulse in every tick.
    Those ticks do not wait for the data machine, which a soft reset stops: a grey clock cut short leaves a row lit.
    """
    tick, taken = _TICK, _TAKEN

    def program():
        if grey_clock:
            label("rise")
            nop()[2]
            nop().side(1)[after]
            label("pulse")
            irq(tick)[2]
            irq(clear, taken).side(0)[cycles - 9 - after]
            jmp(x_dec, "rise")
            wrap_target()
        out(x, 16)
        out(pins, 16)
        out(exec, 16)
        label("tick")
        irq(tick)[2]
        wait(1, irq, taken)[cycles - 9 - after]
        jmp(x_dec, "again")
        wrap()
        label("again")
        jmp("tick")[3 + after]

    return assembled(
        program,
        sideset_init=PIO.OUT_LOW,
        autopull=True,
        pull_thresh=16,
        out_shiftdir=PIO.SHIFT_RIGHT,
        fifo_join=PIO.JOIN_TX,
    )
