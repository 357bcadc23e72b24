"""Finds the refresh in a log of OE pulses."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .listener import ROUNDING_PS, SECOND


class Pulse(NamedTuple):
    """One stretch for which the outputs were on."""

    start_ps: int
    length_ps: int
    row: int  # -1 if no row or several were selected
    word: bytes  # a byte for each place in the chain, the first clocked first; bit 0 is R1, bit 5 is B2


class Rhythm(NamedTuple):
    pulses: int = 0
    refresh_hz: float = 0.0
    pass_hz: float = 0.0
    lit_share: float = 0.0


def _period(pulses: Sequence[Pulse], tolerance: float) -> int:
    """The repeat, in pulses, that explains the longest tail of the log. It must have been seen twice."""
    rows = np.array([pulse.row for pulse in reversed(pulses)])
    lengths = np.array([pulse.length_ps for pulse in reversed(pulses)])
    slack = lengths * tolerance + ROUNDING_PS
    _, first_seen = np.unique(np.where(rows < 0, rows[0], rows), return_index=True)
    best = explained = 0
    for period in np.flatnonzero((rows == rows[0]) & (abs(lengths - lengths[0]) <= slack)).tolist():
        if 2 * period > len(rows) or explained == len(rows):
            break
        if period <= first_seen.max() or (best and period % best == 0 and period + best <= explained):
            continue
        same = (rows[period:] == rows[:-period]) & (abs(lengths[period:] - lengths[:-period]) <= slack[period:])
        repeated = len(same) if same.all() else int(same.argmin())
        if repeated >= period and repeated + period > explained:
            best, explained = period, repeated + period
    return best


def find_rhythm(pulses: Sequence[Pulse], now: int) -> Rhythm:
    """All zeros unless the log ends in two like refreshes and the scan still runs."""
    # The loose second try is for pulses timed by software or by a fractional divider.
    count = (_period(pulses, 0.02) or _period(pulses, 0.35)) if pulses else 0
    if not count:
        return Rhythm()
    period = pulses[-1].start_ps - pulses[-1 - count].start_ps
    if not period or now - pulses[-1].start_ps > 2 * period:
        return Rhythm()
    last = pulses[-count:]
    visits = Counter(pulse.row for index, pulse in enumerate(last) if pulse.row != last[index - 1].row)
    hz = SECOND / period
    return Rhythm(count, hz, hz * min(visits.values(), default=1), sum(pulse.length_ps for pulse in last) / period)
