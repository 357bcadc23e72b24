"""For double-edge transfer: a state machine that turns CLK over each time a flag is raised."""

from rp2 import PIO, asm_pio

SET_UP_ONLY = True


def edge_program(flag):
    @asm_pio(sideset_init=PIO.OUT_LOW)
    def program():
        wait(1, irq, flag).side(0)
        wait(1, irq, flag).side(1)

    return program
