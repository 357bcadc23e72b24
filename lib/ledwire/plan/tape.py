"""What the plans for a tape share. kernel/tape.py describes a tape."""

from array import array

from micropython import const

from ledwire.kernel.tape import PARK_TICKS
from ledwire.plan.records import Record, Setup

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from ledwire.plan.spec import Spec
    from ledwire.plan.tape_format import Format
    from ledwire.plan.wiring import Wiring

_NO_PLANE = const(16)  # no level has this bit, so a lane that carries it stays dark


class TapeSetup(Setup):
    format: "Format"
    wiring: "Wiring"
    park: int  # the place of the park on the tape
    blanks: bool  # whether OE at its dark level darkens the panel, as it does without S-PWM
    grey_clock: bool  # whether OE carries the chips' grey clock, GCLK


class Lanes(Record):
    """How pixels become colour lines. A row is first gathered as a byte for each clock and lane."""

    planes: bytes  # the bit plane that each lane carries
    step: int  # bytes from clock to clock
    apart: int  # bytes from lane 0 to lane 8
    runs: array  # as `gather_row` takes them
    levels: array
    heap_bytes: int


def plan_lanes(spec: "Spec", planes: "list[int]", position: "Callable[[int], int]", step: int = 16) -> Lanes:
    """Plan how a row is gathered. A lane is one bit plane of the six colour lines.

    `position(clock)` is that clock's place in the gathered row. With a `step` of 8, lanes lie in groups of eight.
    """
    planes = planes + [_NO_PLANE] * (-len(planes) % 8)
    clocks = spec.geometry.clocks
    runs = array(
        "H", [value & 0xFFFF for run in spec.geometry.runs() for value in run[1:] + (position(run[0]) * step // 4,)]
    )
    heap_bytes = len(spec.levels) * len(planes) // 2 + clocks * max(step, len(planes))
    apart = 8 * clocks if step == 8 else 8
    return Lanes(planes=bytes(planes), step=step, apart=apart, runs=runs, levels=spec.levels, heap_bytes=heap_bytes)


def place_park(tape: "Format", place: int) -> "tuple[int, int]":
    """Return the first place from `place` on where the park fits one block, and the first descriptor after the park."""
    size = tape.block_ticks()
    if place % size + PARK_TICKS > size:
        place += -place % size
    return place, tape.number_after(place + PARK_TICKS)
