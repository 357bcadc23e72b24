"""A scan schedule as points in time, for ports that cannot let a latch and a pulse wait for each other."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True


class Timeline:
    """One refresh, which begins and ends dark with nothing latched. Slots and row visits are in the order played."""

    def __init__(self, schedule: "Any", costs: "Any", scan: int, second_latch: bool) -> None:
        self.changes = array("I")  # for each visit to a row: when the light before it has ended
        self.latches = array("I")  # for each slot: when its latch is over
        self.lights = array("I")  # and when its light begins
        latched = begun = ended = 0
        for slots in schedule.passes:
            lengths = [schedule.exposure.ticks(*slot) for slot in slots]
            for _ in range(scan):
                self.changes.append(ended)
                ended += costs.row
                for length in lengths:
                    dark = ended + costs.trail
                    latched = max(latched + costs.shift, (begun if second_latch else dark) + costs.latch)
                    begun = max(dark, latched) + costs.lead
                    ended = begun + length
                    self.latches.append(latched)
                    self.lights.append(begun)
        self.period = ended + costs.trail
