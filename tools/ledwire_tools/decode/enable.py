"""The three things that a panel's OE line may carry: blanking, a pulse for each row, or a grey clock."""

from typing import NamedTuple

import numpy as np

from ledwire_tools.decode.capture import Capture, Counts, Pulses, commonest, share
from ledwire_tools.decode.shifts import usual_period
from ledwire_tools.models.base import Times
from ledwire_tools.models.panel import CHANNELS

_SAMPLE_PULSES = 20_000  # This many pulses are enough to recognise a kind.
_MAX_PULSES = 1_000_000
_SHORTEST_BURST = 60  # A grey clock comes in bursts of at least this many pulses. The FM6363's rows have 74.


def _clocks_in(pulses: Pulses, clocks: Times) -> Counts:
    return np.searchsorted(clocks, pulses.ends) - np.searchsorted(clocks, pulses.starts)


def row_pulse_score(pulses: Pulses, clocks: Times) -> float:
    """Score from 0 to 1 how much these look like row pulses: 4 or 12 clocks wide, and more than a word apart."""
    widths, apart = _clocks_in(pulses, clocks), np.diff(np.searchsorted(clocks, pulses.starts), prepend=-100)
    fitting = np.where(np.isin(widths, (4, 12)), 1, 0.7 * np.isin(widths, (3, 5))) * (apart > CHANNELS + 1)
    return float(fitting.mean()) * (1 if (widths > 8).any() else 0.95) if len(widths) else 0.0


def grey_clock_score(capture: Capture, channel: int, clocks: Times) -> float:
    """Score from 0 to 1 how much a channel looks like a grey clock: long runs of even, fast pulses."""
    rises = capture.rises(channel, _SAMPLE_PULSES)
    period = usual_period(rises, capture.step_ps)
    if len(rises) < _SHORTEST_BURST or period > 12 * usual_period(clocks, capture.step_ps):
        return 0.0
    even = share(np.abs(np.diff(rises) - period) <= period / 3 + capture.step_ps)
    return even if even > 0.9 else 0.0


class Scan(NamedTuple):
    """How an S-PWM chip is stepped through its rows."""

    slots: Times  # A row is certainly lit at these times.
    grey_clock: Times | None = None  # These are the times of the grey clock's rising edges.
    active_low: bool = False
    description: str = ""
    row_pulses: Pulses | None = None


def spwm_scan(capture: Capture, oe: int, clocks: Times) -> Scan | None:
    """Return how OE steps through the rows, or None if it carries neither a grey clock nor row pulses."""
    if grey_clock_score(capture, oe, clocks):
        rises = capture.rises(oe, _MAX_PULSES)
        return Scan(rises[8::16], rises)
    pulses = capture.pulses(oe, 1, _MAX_PULSES), capture.pulses(oe, 0, _MAX_PULSES)
    shares = [row_pulse_score(each, clocks) for each in pulses]
    if max(shares) < 0.5:
        return None
    active_low = shares[1] > shares[0]
    starts = pulses[active_low].starts
    widths, apart = _clocks_in(pulses[active_low], clocks), commonest(np.diff(np.searchsorted(clocks, starts)))
    description = f"a {'low' if active_low else 'high'} pulse of {commonest(widths)} clocks for each row, {apart} apart"
    if len(wide := widths[widths > 8]):
        description += f"; {len(wide)} of {len(widths)} are {commonest(wide)} wide"
    return Scan(starts[:-1] + np.diff(starts) * 3 // 8, None, active_low, description, pulses[active_low])


def pulses_per_row(capture: Capture, grey_clock: Times, first_address_line: int | None) -> int:
    """Count a row's grey clock pulses, between changes of the address or else between pauses. Neither gives 0."""
    if first_address_line is None:
        period = usual_period(grey_clock, capture.step_ps)
        marks = np.flatnonzero(np.diff(grey_clock) > 2 * period + capture.step_ps)
        counts = np.diff(marks)
        return commonest(counts[counts > CHANNELS])
    # A glitch at a row's end moves every other edge of the line, so rows are counted from one edge to the next but one.
    counts = np.diff(np.searchsorted(grey_clock, capture.edges(first_address_line)))
    pulses, rows = counts[:-1] + counts[1:], (counts[:-1] > CHANNELS).astype(int) + (counts[1:] > CHANNELS)
    return commonest(pulses[rows > 0] // rows[rows > 0])
