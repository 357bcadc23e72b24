"""Tells whether an S-PWM panel's pass over its rows has the timing of the pass before. The data may differ."""

import numpy as np
from numba import njit

from .bus import CLOCKS, COMMAND, KIND, OPEN_LATCH, PERIOD, TIME, VALUE, Events
from .listener import ROUNDING_PS
from .spwm_panel import DATA_LATCH

_MAX_EVENTS = 1 << 12  # If a pass has more events than this, the scan has stopped.


@njit(cache=True)
def _append_timing(events: Events, timing: Events, count: int) -> int:
    """Append all events but the data latches to `timing`, which holds `count` so far. Return the new count."""
    for event in events:
        is_data = event[KIND] == OPEN_LATCH or event[KIND] == COMMAND and event[VALUE] == DATA_LATCH
        if not is_data and count < len(timing):
            for field in range(len(event)):
                timing[count, field] = event[field]
            count += 1
    return count


@njit(cache=True)
def _alike(one: Events, other: Events, count: int) -> bool:
    for at in range(count):
        if (
            one[at, KIND] != other[at, KIND]
            or one[at, VALUE] != other[at, VALUE]
            or one[at, CLOCKS] - one[0, CLOCKS] != other[at, CLOCKS] - other[0, CLOCKS]
            or abs(one[at, TIME] - one[0, TIME] - other[at, TIME] + other[0, TIME]) > ROUNDING_PS
            or abs(one[at, PERIOD] - other[at, PERIOD]) > ROUNDING_PS
        ):
            return False
    return True


class Passes:
    def __init__(self) -> None:
        self._timing, self._before = np.empty((2, _MAX_EVENTS, PERIOD + 1), np.int64)
        self._count = self._count_before = 0

    def add(self, events: Events) -> None:
        """Add events to the pass under way."""
        self._count = _append_timing(events, self._timing, self._count)

    def end(self, events: Events) -> bool:
        """Add a pass's last events and the next pass's first.

        Tell whether its timing matched that of the pass before.
        """
        count, self._count = _append_timing(events, self._timing, self._count), 0
        if count == self._count_before < _MAX_EVENTS and _alike(self._timing, self._before, count):
            return True
        self._timing, self._before, self._count_before = self._before, self._timing, count
        return False
