"""The state machine of a strip. A frame is: ticks of reset, the number of steps less one, then the steps.

The reset goes first, so it holds between any two frames, also after one that a soft reset cut short.
"""

from rp2 import PIO

from ledwire.port.rp2.setup.claim import assembled


def strip_program(ticks, step_bits, padding_bits, sampled):
    """A step is one bit for each strip; or, if `sampled`, the pins' levels for the next `ticks` ticks."""

    def program():
        out(y, 32)
        label("reset")
        jmp(y_dec, "reset")
        out(y, 32)
        label("step")
        if sampled:
            out(pins, 8)[ticks // 2 - 1]
            jmp(y_dec, "step")[(ticks - 1) // 2]
        else:
            high0, low0, high1, low1 = ticks
            out(x, step_bits)  # the only place to wait for data, and the line is low
            if high0 + low0 == high1 + low1:
                mov(pins, invert(null))[high0 - 1]
                mov(pins, x)[high1 - high0 - 1]
                mov(pins, null)[low1 - 3]
            else:
                mov(pins, invert(null))[high0 - 2]
                jmp(not_x, "zero")
                nop()[high1 - high0 - 1]
                mov(pins, null)[low1 - 4]
                jmp("next")
                label("zero")
                mov(pins, null)[low0 - 3]
                label("next")
            jmp(y_dec, "step")
        if padding_bits:
            out(null, padding_bits)

    return assembled(program, autopull=True, fifo_join=PIO.JOIN_TX)
