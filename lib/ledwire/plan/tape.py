"""What the plans for a tape share. port/tape/__init__.py describes a tape."""

from array import array

from micropython import const

from ledwire.plan.records import Record

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Protocol

    from ledwire.plan import Spec

    class Format(Protocol):
        """How a player lays a tape out and times it."""

        tick_hz: int
        clock_hz: int
        duty: float
        rest_ticks: int
        block_cost: int
        gated: bool
        wide: int
        spare_bytes: int

        def ticks(self, ns: int) -> int: ...
        def span(self, ticks: int) -> int: ...
        def block_ticks(self) -> int: ...
        def number_after(self, place: int) -> int: ...
        def pieces(self, place: int, ticks: int, most: int = ...) -> Iterator[tuple[int, int]]: ...


PER_BLOCK = const(170)  # descriptors
_PARK_TICKS = const(32)
_NO_PLANE = const(16)


class Lanes(Record):
    """How pixels become colour lines. A row is first gathered as a byte for each clock and lane."""

    planes: bytes  # that each lane carries
    step: int  # bytes from clock to clock
    apart: int  # bytes from lane 0 to lane 8
    runs: array  # as `gather_row` takes them
    heap_bytes: int


def plan_lanes(spec: "Spec", planes: "list[int]", position: "Callable[[int], int]", step: int = 16) -> Lanes:
    """`position(clock)` is where in the gathered row that clock's lanes lie. With a `step` of 8, eight at a time."""
    planes = planes + [_NO_PLANE] * (-len(planes) % 8)
    clocks = spec.geometry.clocks
    runs = array(
        "H", [value & 0xFFFF for run in spec.geometry.runs() for value in run[1:] + (position(run[0]) * step // 4,)]
    )
    heap_bytes = len(spec.levels) * len(planes) // 2 + clocks * max(step, len(planes))
    return Lanes(
        planes=bytes(planes), step=step, apart=8 * clocks if step == 8 else 8, runs=runs, heap_bytes=heap_bytes
    )


def place_park(tape: "Format", place: int) -> "tuple[int, int]":
    """The park's place, which must lie within one block, from `place` on; and the first descriptor after it."""
    size = tape.block_ticks()
    if place % size + _PARK_TICKS > size:
        place += -place % size
    return place, tape.number_after(place + _PARK_TICKS)
