"""Finds the refresh rate in a log of OE pulses."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .listener import ROUNDING_PS, SECOND


class Pulse(NamedTuple):
    """One stretch for which the outputs were on."""

    start_ps: int
    length_ps: int
    row: int  # This is -1 if no row or several were selected.
    # The word has a byte for each place in the chain, in the order of clocking. Bit 0 is R1, and bit 5 is B2.
    word: bytes


class RefreshTiming(NamedTuple):
    """A refresh is the sequence of pulses that repeats, and a pass is one visit to every row."""

    pulses: int = 0
    refresh_hz: float = 0.0
    pass_hz: float = 0.0
    lit_share: float = 0.0


def _period(pulses: Sequence[Pulse], tolerance: float) -> int:
    """Return the period, in pulses, that explains the longest tail of the log, or 0 if none was seen twice."""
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


def find_refresh(pulses: Sequence[Pulse], now: int) -> RefreshTiming:
    """Return the timing of the last refresh.

    It is all zeros unless the log ends in two matching refreshes and the scan is still running.
    """
    # The second try, with a wide tolerance, is for pulses that software or a fractional divider has timed.
    count = (_period(pulses, 0.02) or _period(pulses, 0.35)) if pulses else 0
    if not count:
        return RefreshTiming()
    period = pulses[-1].start_ps - pulses[-1 - count].start_ps
    if not period or now - pulses[-1].start_ps > 2 * period:
        return RefreshTiming()
    last = pulses[-count:]
    visits = Counter(pulse.row for index, pulse in enumerate(last) if pulse.row != last[index - 1].row)
    hz = SECOND / period
    return RefreshTiming(
        count, hz, hz * min(visits.values(), default=1), sum(pulse.length_ps for pulse in last) / period
    )
