"""The scan scheduler for panels whose greys come from bit planes, lit for binary-weighted times.

A refresh is one or more passes. A pass visits every row in order and there plays its slots. A slot shifts one
plane of that row, latches it in the dark and lights it while the next slot shifts. All times are in the port's ticks.
"""

from micropython import const

from ledwire.check import refuse
from ledwire.core.exposure import Exposure

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Slot = tuple[int, int, int]  # plane, which piece of it, of how many

SET_UP_ONLY = True

_DEFAULT_HZ = const(300)
_CAMERA_HZ = const(1000)  # passes a second at which a camera shows no bands
_FINE = const(4)  # fraction bits of the unit, the on-time of plane 0
OUTPUT_OFF_NS = const(250)  # from OE's rise until the slowest chip's outputs are off


class Costs:
    """What a port's steps take."""

    tick_hz = 1
    shift = 0  # from one latch to the next, at best
    lead = 0  # from a latch to its light
    trail = 0  # from the end of light until a latch may begin
    latch = 0  # the latch itself
    row = 0  # a change of row, beyond `trail`
    restart = 0  # lost once a refresh
    shortest = 1  # pulses of light
    longest = 60_000

    def ticks(self, ns: int) -> int:
        return -(-ns * self.tick_hz // 1_000_000_000) if ns else 0


class Schedule:
    """The brightest schedule that refreshes `spec.refresh_hz` times a second or more."""

    def __init__(self, spec: "Any", costs: Costs) -> None:
        self._costs = costs
        self._scan = scan = spec.geometry.scan
        self._second_latch = spec.second_latch
        depth, floor_hz = spec.depth, spec.refresh_hz
        # Below this unit plane 0 is too short for the chip; the default also avoids a mostly dark panel.
        least = costs.shortest << _FINE
        if floor_hz is None:
            least = max(least, (costs.shift << _FINE + 2) >> depth)
        budget = int(costs.tick_hz * 0.999 / (floor_hz or _DEFAULT_HZ))  # the margin covers longer row marks
        likely = max(least, (budget * 4 // 5 // scan << _FINE) >> depth)

        count = spec.split or 1
        if not spec.split and floor_hz is None and depth > 8:
            period = max(budget, scan * ((least << depth >> _FINE) + depth * costs.shift))
            while count < 8 and count * costs.tick_hz < _CAMERA_HZ * period:
                count *= 2
        count = min(count, 1 << depth - 1)
        self.passes = self._arrange(depth, count, likely)
        if self._period(least) > budget:
            self.passes = self._arrange(depth, count, least)  # fewer pieces, so fewer words to shift
            shortest = self._period(least)
            if floor_hz is not None and shortest > budget:
                most = costs.tick_hz * 0.999 // shortest
                raise refuse(
                    "refresh_hz", floor_hz, "at most %d here; a lower depth or a faster clock allows more" % most
                )

        weight = max((1 << plane) // pieces for slots in self.passes for plane, _, pieces in slots)
        most = (costs.longest << _FINE) // weight
        low, high = min(least, most), min(most, (budget // scan << _FINE) // ((1 << depth) - 1))
        while high - low > low >> 8:
            middle = low + high + 1 >> 1
            low, high = (middle, high) if self._period(middle) <= budget else (low, middle - 1)

        self.period = self._period(low)
        self.refresh_hz = costs.tick_hz / self.period
        self.exposure = Exposure([low << plane >> _FINE for plane in range(depth)], costs.shortest)
        self.lit_share = scan * sum(self.exposure.totals) / self.period

    def _arrange(self, depth: int, count: int, unit: int) -> "list[list[Slot]]":
        """Cut the long planes into pieces and deal all planes out evenly to `count` passes."""
        shift = self._costs.shift << _FINE
        # A piece should last while the next word is shifted, or with the second latch the next two.
        piece = 0
        while unit << piece < shift << self._second_latch:
            piece += 1
        passes: list[list[Slot]] = [[] for _ in range(count)]
        loads = [0] * count
        for plane in range(depth - 1, -1, -1):
            pieces = min(1 << max(0, plane - piece), count * 4 if self._second_latch else count)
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
            slots.sort(key=lambda slot: (slot[2] * 4096 >> slot[0], slot[1]))
            if self._second_latch:
                slots[:] = [slots[-1 - n // 2] if n & 1 else slots[n // 2] for n in range(len(slots))]
        return passes

    def _period(self, unit: int) -> int:
        """The length of a refresh: each word is latched once it is shifted in and the latch is free."""
        costs, total = self._costs, 0
        for slots in self.passes:
            lights = [((unit << plane >> _FINE) + index) // pieces for plane, index, pieces in slots]
            lights[-1] += costs.row
            if self._second_latch:
                total += self._row_with_second_latch(lights)
            else:
                dark = costs.lead + costs.trail + costs.latch
                total += sum(max(costs.shift, light + dark) for light in lights)
        return total * self._scan + costs.restart

    def _row_with_second_latch(self, lights: "list[int]") -> int:
        """The first latch is free as soon as the word before begins to shine. Runs rows until the pace settles."""
        costs = self._costs
        latched = begun = 0
        ends = []
        for _ in range(4):
            for light in lights:
                latched = max(latched + costs.shift, begun + costs.latch)
                begun = max(begun + light + costs.trail, latched) + costs.lead
            ends.append(begun)
        return ends[3] - ends[1] + 1 >> 1
