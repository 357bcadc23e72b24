"""Drives two or three chains of bit-plane panels from one state machine.

A frame buffer has a word for each chain at each clock, with the last chain first. The machine takes one field (the six
colour bits of one plane) from each word, and writes them to the pins together. It sends a clock edge while it gathers
the next fields, so a line has one more set of words than it has clocks. The first edge shifts a surplus bit, which
falls out of the far end of the chain, and the last set of words is never clocked in.
"""

from micropython import const

from ledwire.check import refuse
from ledwire.plan.pio import (
    EXEC_Y,
    ISR,
    NULL,
    PINS,
    SIDE_OPTIONAL,
    X_DEC,
    Program,
    X,
    Y,
    await_flag,
    mov,
    out,
    raise_flag,
    set_,
)
from ledwire.plan.rp2_pio import DONE, GO

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ledwire.hints import Run
    from ledwire.plan.spec import Spec

_OSR = const(7)
_PULL = const(0x80A0)
_IN_FROM_OSR = const(0x40E0)
_IF_PIN = const(6)  # the jump condition `pin`


def check_chains(spec: "Spec", field: int) -> None:
    """Refuse pins and options that do not work with several chains.

    `field` is the number of GPIOs from the first chain's lowest colour pin to its highest.
    """
    options, rgb = spec.options, spec.wiring.rgb
    wrong = [pin for at, pin in enumerate(rgb) if pin != rgb[at % 6] + at // 6 * field]
    if wrong:
        raise refuse("pins['rgb']", wrong, "%d above the same pins of the chain before, as in range(12)" % field)
    if options.double_edge:
        raise refuse("double_edge", True, "False with more than one chain")
    # The two programs would not fit a PIO block's 32 instructions.
    if options.second_latch and spec.geometry.chains > 2:
        raise refuse("second_latch", True, "False with three chains")
    if spec.geometry.clocks > 2047:
        raise refuse("clocks per line", spec.geometry.clocks, "below 2048 with more than one chain")


def chain_runs(spec: "Spec") -> "Iterator[Run]":
    """Yield the runs of all chains. In place of its clock, each run has the index of its word within the line."""
    geometry = spec.geometry
    for chain in range(geometry.chains):
        for run in geometry.runs(geometry.standard, chain):
            yield ((run[0] + 1) * geometry.chains - 1 - chain,) + run[1:]


def chains_data_program(cycles: int, chains: int, field: int, lat: int) -> Program:
    """Return the counterpart of `scan_data_program` for several chains. A clock takes at least 4 x chains + 2 cycles.

    The header is the same, and is kept in Y. There is no room for a second loop, so the clocks during which LAT is high
    run through the same loop as the others. Afterwards, the level of LAT tells the program which kind it has sent.
    """
    program, spare = Program(SIDE_OPTIONAL, long_fifo=True, jump_pin=lat, autopull=False), cycles - 4 * chains - 2
    program.label("header")
    for instruction in (_PULL, mov(Y, _OSR), out(NULL, 16), out(X, 11)):
        program.add(instruction)
    program.label("body")
    for at, instruction in enumerate([_PULL, EXEC_Y, _IN_FROM_OSR | field] * chains):
        rises = at == 2 * chains - 2  # CLK rises halfway through the loop.
        program.add(instruction, side=1 if rises else None, delay=spare // 2 * (at == 3 * chains - 1))
    program.add(mov(PINS, ISR), side=0, delay=spare - spare // 2)
    program.jump("body", X_DEC)
    program.label("latch")
    program.jump("done", _IF_PIN)
    for instruction in (mov(_OSR, Y), out(NULL, 27), out(X, 5)):
        program.add(instruction)
    program.label("go")
    program.add(await_flag(GO), delay=1)
    program.add(set_(PINS, 1), delay=cycles // 2 - 1)
    program.jump("body", X_DEC)
    program.label("done")
    program.add(raise_flag(DONE))
    program.label("release")
    program.add(set_(PINS, 0))
    program.label("wrap")
    return program
