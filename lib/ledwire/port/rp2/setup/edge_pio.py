"""For double-edge transfer: a state machine that turns CLK over each time a flag is raised."""


def edge_program(flag):
    def program():
        wait(1, irq, flag).side(0)
        wait(1, irq, flag).side(1)

    return program
