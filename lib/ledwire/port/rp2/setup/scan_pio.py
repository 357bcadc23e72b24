"""The state machines of a bit-plane panel. They meet twice for each word, so neither can lose step.

The data machine shifts a word, waits for GO, latches it and raises DONE. The row machine waits for DONE and
lights the word. It never waits for its FIFO while OE is low, so a starved DMA leaves the panel dark.
"""

from rp2 import PIO

from ledwire.port.rp2.setup.claim import EDGE, assembled
from ledwire.port.rp2.setup.scan_code import DONE, GO


def data_program(low, high, double_edge):
    """Takes a header, then a word for each clock, of which it sends one field.

    Header: 16 bits of an instruction that skips to the field, 11 of (clocks before LAT - 1), 5 of clocks under LAT.
    Each word takes `low` + `high` cycles.
    """
    go, done, edge = GO, DONE, EDGE  # the assembler hides globals

    def program():
        def clock_low(instruction):
            return instruction if double_edge else instruction.side(0)

        def send_field(*then):
            mov(exec, isr)
            if double_edge:
                out(pins, 32)[low - 3]
                irq(edge)
                jmp(*then)[high - 2]
            else:
                out(pins, 32).side(0)[low - 1]
                jmp(*then).side(1)[high - 3]

        out(isr, 16)
        out(x, 11)
        out(y, 5)
        label("body")
        send_field(x_dec, "body")
        wait(1, irq, go)[1]
        clock_low(set(pins, 1))[low - 1]
        label("more")
        jmp(y_dec, "tail")
        irq(done)
        clock_low(set(pins, 0))
        wrap()
        label("tail")
        send_field("more")

    side = None if double_edge else PIO.OUT_LOW
    return assembled(program, sideset_init=side, autopull=True, out_shiftdir=PIO.SHIFT_RIGHT, fifo_join=PIO.JOIN_TX)


def row_program(second_latch):
    """Runs commands of two halfwords: a value for X, and an instruction. OE is its side-set pin.

    A jump to its start waits X cycles and takes two more halfwords: the cycles to shine, and to stay dark.
    """
    go = GO

    def program():
        label("light")
        jmp(x_dec, "light").side(1)
        out(y, 16).side(1)
        out(x, 16).side(1)
        if second_latch:
            irq(go).side(1)  # OE's fall is about to empty the first latch
        jmp(not_y, "idle").side(1)
        label("shine")
        jmp(y_dec, "shine").side(0)
        label("idle")
        jmp(x_dec, "idle").side(1)
        wrap_target()
        out(x, 16).side(1)
        out(exec, 16).side(1)

    return assembled(program, sideset_init=PIO.OUT_HIGH, autopull=True, out_shiftdir=PIO.SHIFT_RIGHT)
