"""The PIO programs of panels. A *row machine* drives OE and the address, and a *data machine* the other pins."""

from micropython import const

from ledwire.plan.pio import (
    EXEC_ISR,
    EXEC_OUT,
    ISR,
    NO_SIDE,
    NOP,
    NOT_Y,
    PINS,
    SIDE_ALWAYS,
    SIDE_OPTIONAL,
    X_DEC,
    Y_DEC,
    Program,
    X,
    Y,
    await_flag,
    clear_flag,
    out,
    raise_flag,
    set_,
)

# The state machines keep in step through these IRQ flags.
GO = const(7)  # The row machine asks for the line to be latched, or on an S-PWM panel for one tick.
DONE = const(6)  # The data machine answers that it has done so.
EDGE = const(5)  # The data machine asks for CLK to be toggled.


def edge_program() -> Program:
    """Return the program of a third state machine, which toggles CLK at each EDGE for double-edge transfer."""
    program = Program(SIDE_ALWAYS)
    program.add(await_flag(EDGE), side=0)
    program.add(await_flag(EDGE), side=1)
    return program


def scan_data_program(cycles: int, double_edge: bool) -> Program:
    """Return a bit-plane panel's data program. It shifts a line, waits for GO, latches the line and raises DONE.

    A clock takes `cycles` cycles, and CLK is the side-set pin. A line is a header word and then a word for each clock,
    of which one field (one bit plane) is sent. The header holds a 16-bit instruction that skips to that field, 11 bits
    of (clocks before LAT - 1), and 5 bits of the clocks during which LAT is high.
    """
    program, low = Program(NO_SIDE if double_edge else SIDE_OPTIONAL, long_fifo=True), cycles // 2

    def send_field(target: str, condition: int = 0) -> None:
        program.add(EXEC_ISR)  # This takes two cycles, as it runs the header's instruction.
        if double_edge:
            program.add(out(PINS, 32), delay=low - 3)
            program.add(raise_flag(EDGE))
            program.jump(target, condition, delay=cycles - low - 2)
        else:
            program.add(out(PINS, 32), side=0, delay=low - 1)
            program.jump(target, condition, side=1, delay=cycles - low - 3)

    program.label("header")
    program.add(out(ISR, 16))
    program.add(out(X, 11))
    program.add(out(Y, 5))
    program.label("body")
    send_field("body", X_DEC)
    program.label("latch")
    program.add(await_flag(GO), delay=1)
    program.add(set_(PINS, 1), side=0, delay=low - 1)
    program.label("more")
    program.jump("tail", Y_DEC)
    program.label("done")
    program.add(raise_flag(DONE))
    program.label("release")
    program.add(set_(PINS, 0), side=0)
    program.label("wrap")
    program.label("tail")
    send_field("more")
    program.label("end")
    return program


def scan_row_program(second_latch: bool) -> Program:
    """Return a bit-plane panel's row program, whose side-set pin is OE.

    It runs commands of two halfwords: a value for X, and an instruction to execute. A jump to "light" waits X cycles
    and reads two more halfwords: the cycles for which OE is low, and the cycles of blanking that follow.
    The state machine never waits for its FIFO while OE is low, so a starved DMA leaves the panel dark.
    """
    program = Program(SIDE_ALWAYS)
    program.label("light")
    program.jump("light", X_DEC, side=1)
    program.add(out(Y, 16), side=1)
    program.add(out(X, 16), side=1)
    if second_latch:
        program.add(raise_flag(GO), side=1)  # The fall of OE is about to free the first latch.
    program.jump("idle", NOT_Y, side=1)
    program.label("shine")
    program.jump("shine", Y_DEC, side=0)
    program.label("idle")
    program.jump("idle", X_DEC, side=1)
    program.label("wrap_target")
    program.add(out(X, 16), side=1)
    program.add(EXEC_OUT, side=1)
    program.label("end")
    return program


def spwm_data_program(cycles: int, field: int, per_word: int, double_edge: bool) -> Program:
    """Return an S-PWM panel's data program, which answers each GO with a clock edge and DONE.

    A tick takes `cycles` cycles, from 10 to 16. The program reads segments. Each begins with a header, which holds
    8 bits of the ticks during which LE is high and 24 bits of (ticks before those - 1). A field of `field` bits follows
    for each tick, packed `per_word` to a word.
    """
    program, high = Program(NO_SIDE if double_edge else SIDE_OPTIONAL, field * per_word, long_fifo=True), cycles // 2

    def send_field() -> None:
        program.add(out(PINS, field), side=0)
        program.add(await_flag(GO))
        program.add(raise_flag(DONE), side=1)
        if double_edge:
            program.add(raise_flag(EDGE))

    # The delays make CLK fall `high` cycles after it rose, on each of the three ways back to `send_field`.
    program.add(out(Y, 8))
    program.add(out(X, 24))
    program.add(set_(PINS, 0), side=0)
    program.label("body")
    send_field()
    program.jump("again", X_DEC)
    program.label("more")
    program.jump("tail", Y_DEC, delay=high - 5)
    program.label("wrap")
    program.label("again")
    program.jump("body", delay=high - 3)
    program.label("tail")
    program.add(NOP, delay=1)
    program.add(set_(PINS, 1), side=0)
    send_field()
    program.jump("more")
    return program


def spwm_row_program(cycles: int, pin_delay: int, grey_clock: bool) -> Program:
    """Return an S-PWM panel's row program, which sets the pace.

    In each tick it raises GO and waits for DONE, so that a starved DMA pauses both machines.

    A segment is three halfwords: ticks - 1, the wide address range, and an instruction that sets the other pins and
    has a delay of `pin_delay`. With `grey_clock` that may instead be a jump to "pulse", for a pulse in every tick.
    Those ticks do not wait for the data machine, which a soft reset stops: a grey clock cut short leaves a row lit.
    """
    # Undelayed, a tick takes 9 cycles.
    program, spare = Program(SIDE_OPTIONAL, 16, long_fifo=True), cycles - 9 - pin_delay
    if grey_clock:
        program.label("rise")
        program.add(NOP, delay=2)
        program.add(NOP, side=1, delay=pin_delay)
        program.label("pulse")
        program.add(raise_flag(GO), delay=2)
        program.add(clear_flag(DONE), side=0, delay=spare)
        program.jump("rise", X_DEC)
    program.label("wrap_target")
    program.add(out(X, 16))
    program.add(out(PINS, 16))
    program.add(EXEC_OUT)
    program.label("tick")
    program.add(raise_flag(GO), delay=2)
    program.add(await_flag(DONE), delay=spare)
    program.jump("again", X_DEC)
    program.label("wrap")
    program.label("again")
    program.jump("tick", delay=3 + pin_delay)  # This takes as long as reading a new segment.
    program.label("end")
    return program
