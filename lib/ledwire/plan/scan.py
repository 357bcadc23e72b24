"""The scan scheduler for panels whose greys come from bit planes, lit for binary-weighted times.

A *refresh* shows every bit plane once, in one or more passes. A *pass* visits every row in order and plays its slots
there. A *slot* shifts one plane of that row, latches it during blanking, and lights it while the next slot shifts.
A long plane may be cut into *pieces*, each with a slot of its own.

The *unit* is the on-time of plane 0. Dithering lights the dimmest planes in only some refreshes of a short cycle, and
each refresh of that cycle is a *turn*. All times are in the port's ticks.
"""

from micropython import const

from ledwire.check import refuse
from ledwire.plan.records import Record

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.plan.options import Options

    Slot = tuple[int, int, int]  # the plane, the piece's index, and the plane's number of pieces

_DEFAULT_HZ = const(300)
_CAMERA_HZ = const(1000)  # At this many passes a second, a camera shows no bands.
_SLOWEST_CYCLE_HZ = const(71)  # A dither cycle that repeats at least this often does not flicker.
_UNIT_BITS = const(4)  # The unit is a fixed-point number with this many fraction bits.
OUTPUT_OFF_NS = const(250)  # the time from OE's rise until the slowest chip's outputs are off


class Costs(Record):
    """The time that each step takes on a port, in its ticks."""

    tick_hz: int
    shift: int  # the least time from one latch to the next
    lead: int  # the blanking from a latch until the light
    trail: int  # the blanking from the end of the light until a latch may begin
    latch: int  # the latch itself
    row: int  # what a change of row adds to `trail`
    restart: int  # the time that is lost once in each refresh
    shortest: int  # the shortest pulse of light
    longest: int  # the longest pulse of light


class Schedule(Record):
    """The order and the lengths of the slots in one refresh."""

    passes: "list[list[Slot]]"
    totals: "list[int]"  # each plane's on-time in a refresh, at full brightness
    period: int  # the ticks of one refresh
    refresh_hz: float
    lit_share: float  # the share of the time for which white is lit


def schedule_scan(options: "Options", scan: int, costs: Costs) -> Schedule:
    """Return the brightest schedule that refreshes `options.refresh_hz` times a second or more."""
    depth, floor_hz, second_latch = options.depth, options.refresh_hz, options.second_latch
    # A smaller unit would make plane 0 too short for the chip. Without refresh_hz, it would also leave the panel mostly
    # dark, so the top plane then lasts at least as long as two shifts.
    least = costs.shortest << _UNIT_BITS
    if floor_hz is None:
        least = max(least, (costs.shift << _UNIT_BITS + 2) >> depth)
    # The 0.1 % margin covers the longer LAT pulses that mark rows.
    budget = int(costs.tick_hz * 0.999 / (floor_hz or _DEFAULT_HZ))
    # The first guess at the unit lets the light take 4/5 of the time.
    likely = max(least, (budget * 4 // 5 // scan << _UNIT_BITS) >> depth)

    count = options.split or 1
    if not options.split and floor_hz is None and depth > 8:
        length = max(budget, scan * ((least << depth >> _UNIT_BITS) + depth * costs.shift))
        while count < 8 and count * costs.tick_hz < _CAMERA_HZ * length:
            count *= 2
    count = min(count, 1 << depth - 1)

    def period(unit: int) -> int:
        return scan * sum(_row_ticks(slots, unit, costs, second_latch) for slots in passes) + costs.restart

    passes = _arrange(depth, count, likely, costs.shift << _UNIT_BITS, second_latch)
    if period(least) > budget:
        # With the least unit, there are fewer pieces to shift.
        passes = _arrange(depth, count, least, costs.shift << _UNIT_BITS, second_latch)
        if floor_hz is not None and period(least) > budget:
            fastest = costs.tick_hz * 0.999 // period(least)
            raise refuse(
                "refresh_hz", floor_hz, "at most %d here; a lower depth or a faster clock allows more" % fastest
            )

    weight = max((1 << plane) // pieces for slots in passes for plane, _, pieces in slots)
    most = (costs.longest << _UNIT_BITS) // weight
    low, high = min(least, most), min(most, (budget // scan << _UNIT_BITS) // ((1 << depth) - 1))
    # Bisection finds the longest unit that fits the budget, to within 1/256.
    while high - low > low >> 8:
        middle = low + high + 1 >> 1
        low, high = (middle, high) if period(middle) <= budget else (low, middle - 1)

    totals, ticks = [low << plane >> _UNIT_BITS for plane in range(depth)], period(low)
    lit_share = scan * sum(totals) / ticks
    return Schedule(passes=passes, totals=totals, period=ticks, refresh_hz=costs.tick_hz / ticks, lit_share=lit_share)


def dither_turns(options: "Options", refresh_hz: float) -> bytes:
    """Return the turns of the dither cycle, in the order in which a plane that is too dim for all of them gets them."""
    turns = int(refresh_hz) // _SLOWEST_CYCLE_HZ * options.dither
    return b"\0\2\1\3" if turns >= 4 else b"\0\1" if turns >= 2 else b"\0"


def _arrange(depth: int, count: int, unit: int, shift: int, second_latch: bool) -> "list[list[Slot]]":
    """Cut the long planes into pieces and deal all planes out evenly to `count` passes."""
    # A piece should last while the next line is shifted, or with the second latch while the next two are.
    piece = 0
    while unit << piece < shift << second_latch:
        piece += 1
    passes: list[list[Slot]] = [[] for _ in range(count)]
    loads = [0] * count
    for plane in range(depth - 1, -1, -1):
        pieces = min(1 << max(0, plane - piece), count * 4 if second_latch else count)
        if plane == depth - 1:
            pieces = max(pieces, count)
        stride = max(1, count // pieces)
        first = min(range(stride), key=lambda first: max(loads[n] for n in range(first, count, stride)))
        for index in range(pieces):
            into = (first + index * stride) % count
            passes[into].append((plane, index, pieces))
            loads[into] += max(shift, (unit << plane) // pieces)
    # Sorting by falling length puts a short slot last, and the row can change in its dark time at no cost.
    for slots in passes:
        slots.sort(key=lambda slot: (slot[2] * 4096 >> slot[0], slot[1], -slot[0]))  # MicroPython's sort is not stable.
        if second_latch:
            slots[:] = [slots[-1 - n // 2] if n & 1 else slots[n // 2] for n in range(len(slots))]
    return passes


def _row_ticks(slots: "list[Slot]", unit: int, costs: Costs, second_latch: bool) -> int:
    """Return the ticks of one visit to a row. Each line is latched once it is shifted in and the latch is free."""
    lights = [((unit << plane >> _UNIT_BITS) + index) // pieces for plane, index, pieces in slots]
    lights[-1] += costs.row
    if not second_latch:
        dark = costs.lead + costs.trail + costs.latch
        return sum(max(costs.shift, light + dark) for light in lights)
    # The first latch is free as soon as the line before begins to shine. The pace settles within two rows, so the
    # result is the mean of the next two.
    latched = begun = 0
    ends = []
    for _ in range(4):
        for light in lights:
            latched = max(latched + costs.shift, begun + costs.latch)
            begun = max(begun + light + costs.trail, latched) + costs.lead
        ends.append(begun)
    return ends[3] - ends[1] + 1 >> 1
