"""The state machine of a two-wire bus. It takes what `two_wire_words` makes; CLK is its side-set pin."""

from rp2 import PIO

from ledwire.port.rp2.setup.claim import assembled


def two_wire_program():
    """A bit is 8 ticks: CLK is low for 4, with DIN changing after the first, and high for 4."""

    def program():
        out(y, 32).side(1)[4]
        mov(pins, null).side(1)[3]  # START
        label("bit")
        nop().side(0)
        out(pins, 32).side(0)[2]
        jmp(y_dec, "bit").side(1)[3]
        mov(pins, invert(null)).side(1)  # STOP

    return assembled(program, autopull=True, fifo_join=PIO.JOIN_TX, sideset_init=PIO.OUT_HIGH)
