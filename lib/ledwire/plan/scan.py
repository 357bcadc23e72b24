"""The scan scheduler for panels whose greys come from bit planes, lit for binary-weighted times.

A refresh is one or more passes. A pass visits every row in order and there plays its slots. A slot shifts one
plane of that row, latches it in the dark and lights it while the next slot shifts. All times are in the port's ticks.
"""

from micropython import const

from ledwire.check import refuse
from ledwire.plan.records import Record

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.plan.options import Options

    Slot = tuple[int, int, int]  # plane, which piece of it, of how many

_DEFAULT_HZ = const(300)
_CAMERA_HZ = const(1000)  # at this many passes a second, a camera shows no bands
_SLOWEST_CYCLE_HZ = const(71)  # a dither cycle that repeats at least this often does not flicker
_FINE = const(4)  # fraction bits of the unit, the on-time of plane 0
OUTPUT_OFF_NS = const(250)  # from OE's rise until the slowest chip's outputs are off


class Costs(Record):
    """The time that each step takes on a port, in its ticks."""

    tick_hz: int
    shift: int  # from one latch to the next, at best
    lead: int  # from a latch to its light
    trail: int  # from the end of light until a latch may begin
    latch: int  # the latch itself
    row: int  # a change of row, beyond `trail`
    restart: int  # lost once a refresh
    shortest: int  # the shortest and the longest pulse of light
    longest: int


class Schedule(Record):
    passes: "list[list[Slot]]"
    totals: "list[int]"  # each plane's on-time in a refresh, at full brightness
    period: int
    refresh_hz: float
    lit_share: float


def schedule_scan(options: "Options", scan: int, costs: Costs) -> Schedule:
    """Return the brightest schedule that refreshes `options.refresh_hz` times a second or more."""
    depth, floor_hz, second_latch = options.depth, options.refresh_hz, options.second_latch
    # Below this unit plane 0 is too short for the chip; the default also avoids a mostly dark panel.
    least = costs.shortest << _FINE
    if floor_hz is None:
        least = max(least, (costs.shift << _FINE + 2) >> depth)
    budget = int(costs.tick_hz * 0.999 / (floor_hz or _DEFAULT_HZ))  # the margin covers longer row marks
    likely = max(least, (budget * 4 // 5 // scan << _FINE) >> depth)

    count = options.split or 1
    if not options.split and floor_hz is None and depth > 8:
        length = max(budget, scan * ((least << depth >> _FINE) + depth * costs.shift))
        while count < 8 and count * costs.tick_hz < _CAMERA_HZ * length:
            count *= 2
    count = min(count, 1 << depth - 1)

    def period(unit: int) -> int:
        return scan * sum(_row_ticks(slots, unit, costs, second_latch) for slots in passes) + costs.restart

    passes = _arrange(depth, count, likely, costs.shift << _FINE, second_latch)
    if period(least) > budget:
        passes = _arrange(depth, count, least, costs.shift << _FINE, second_latch)  # fewer pieces to shift
        if floor_hz is not None and period(least) > budget:
            fastest = costs.tick_hz * 0.999 // period(least)
            raise refuse(
                "refresh_hz", floor_hz, "at most %d here; a lower depth or a faster clock allows more" % fastest
            )

    weight = max((1 << plane) // pieces for slots in passes for plane, _, pieces in slots)
    most = (costs.longest << _FINE) // weight
    low, high = min(least, most), min(most, (budget // scan << _FINE) // ((1 << depth) - 1))
    while high - low > low >> 8:
        middle = low + high + 1 >> 1
        low, high = (middle, high) if period(middle) <= budget else (low, middle - 1)

    totals, ticks = [low << plane >> _FINE for plane in range(depth)], period(low)
    lit_share = scan * sum(totals) / ticks
    return Schedule(passes=passes, totals=totals, period=ticks, refresh_hz=costs.tick_hz / ticks, lit_share=lit_share)


def dither_turns(options: "Options", refresh_hz: float) -> bytes:
    """Return the refreshes of a dither cycle, in the order in which they light a plane that is too dim for all."""
    turns = int(refresh_hz) // _SLOWEST_CYCLE_HZ * options.dither
    return b"\0\2\1\3" if turns >= 4 else b"\0\1" if turns >= 2 else b"\0"


def _arrange(depth: int, count: int, unit: int, shift: int, second_latch: bool) -> "list[list[Slot]]":
    """Cut the long planes into pieces and deal all planes out evenly to `count` passes."""
    # A piece should last while the next word is shifted, or with the second latch the next two.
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
    # Longest first puts a short slot last, in whose dark time the row can change for free.
    for slots in passes:
        slots.sort(key=lambda slot: (slot[2] * 4096 >> slot[0], slot[1], -slot[0]))  # MicroPython's sort is not stable
        if second_latch:
            slots[:] = [slots[-1 - n // 2] if n & 1 else slots[n // 2] for n in range(len(slots))]
    return passes


def _row_ticks(slots: "list[Slot]", unit: int, costs: Costs, second_latch: bool) -> int:
    """Return the ticks of one visit to a row. Each line is latched once it is shifted in and the latch is free."""
    lights = [((unit << plane >> _FINE) + index) // pieces for plane, index, pieces in slots]
    lights[-1] += costs.row
    if not second_latch:
        dark = costs.lead + costs.trail + costs.latch
        return sum(max(costs.shift, light + dark) for light in lights)
    # The first latch is free as soon as the word before begins to shine. Run rows until the pace settles.
    latched = begun = 0
    ends = []
    for _ in range(4):
        for light in lights:
            latched = max(latched + costs.shift, begun + costs.latch)
            begun = max(begun + light + costs.trail, latched) + costs.lead
        ends.append(begun)
    return ends[3] - ends[1] + 1 >> 1
