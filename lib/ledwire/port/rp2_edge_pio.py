"""For double-edge transfer: a state machine that turns CLK over each time a flag is raised."""

from rp2 import PIO

from ledwire.port.rp2_claim import assembled

SET_UP_ONLY = True


def edge_program(flag):
    def program():
        wait(1, irq, flag).side(0)
        wait(1, irq, flag).side(1)

    return assembled(program, sideset_init=PIO.OUT_LOW)
