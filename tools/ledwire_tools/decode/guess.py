"""Recognises CLK, LE, OE and the data lines by their behaviour, when the channels have no names."""

import numpy as np

from ledwire_tools.decode.capture import Capture, Pulses, commonest, share
from ledwire_tools.decode.enable import grey_clock_score, row_pulse_score
from ledwire_tools.decode.names import DATA, Roles
from ledwire_tools.decode.shifts import Shifts
from ledwire_tools.models.base import Times
from ledwire_tools.models.panel import CHANNELS

_SAMPLE_PULSES = 20_000  # This many pulses are enough to recognise a line.
_BARE_COMMANDS = (3, 11, 12, 14)  # Commands of these LE widths need no word before them.


def free_channels(capture: Capture, roles: Roles) -> list[int]:
    return [channel for channel in capture.active if channel not in roles.values()]


def _has_twin(capture: Capture, channel: int) -> bool:
    """Tell whether other channels have as many edges. White and grey do that to data lines, but not to others."""
    return capture.edge_counts.count(capture.edge_counts[channel]) > 2


def _pulses_too_often(capture: Capture, lat: int, clk: int) -> bool:
    """Tell whether a line pulses too often to have words between its pulses, whatever its name."""
    return capture.edge_counts[lat] > capture.edge_counts[clk] / 6


def _latch_score(pulses: Pulses, clocks: Times) -> float:
    """Score how much these look like LE pulses: a few clocks wide, a word or more apart, and mostly alike."""
    scores = [0.0]
    for ends, starts in (np.searchsorted(clocks, pulses[::-1], side) for side in ("left", "right")):
        widths, after_word = ends - starts, np.diff(ends, prepend=0) >= CHANNELS
        usual, seen = commonest(widths[after_word]), set(widths.tolist())
        sensible = share((widths <= CHANNELS) & (after_word | np.isin(widths, _BARE_COMMANDS)))
        if sensible > 0.95 and 3 in seen and (usual == 1 or 14 in seen) and len(seen) <= 12:
            scores.append(2 * sensible)  # It has an S-PWM chip's commands.
        scores.append(sensible * share(widths[after_word] == usual) * (1 if usual in (0, 1, 3) else 0.7))
    return max(scores)


def clock_and_latch(capture: Capture, roles: Roles) -> Roles | None:
    """Return the channels of CLK and LE, or None. CLK is the busiest line, unless a grey clock is busier."""
    free = free_channels(capture, roles)
    latches = [roles["lat"]] if "lat" in roles else free
    pulses = {channel: capture.pulses(channel, limit=_SAMPLE_PULSES) for channel in latches}
    best, found = 0.0, None
    for rank, clk in enumerate([roles["clk"]] if "clk" in roles else free[:2]):
        clocks = capture.rises(clk)
        for lat, its in pulses.items():
            if lat == clk or len(clocks) < CHANNELS or len(its.starts) < 2 or _pulses_too_often(capture, lat, clk):
                continue
            score = 1.0 if {"clk", "lat"} <= roles.keys() else _latch_score(its, clocks)
            if score > 0.5:
                # Of lines that all fit, LE pulses most often and most briefly.
                width_ps = float(np.median(its.ends - its.starts))
                score *= (
                    capture.edge_counts[lat] ** 0.05 / width_ps**0.02 / (1 + rank / 4 + _has_twin(capture, lat) / 4)
                )
                if score > best:
                    best, found = score, {"clk": clk, "lat": lat}
    return found


def output_enable(capture: Capture, roles: Roles, shifts: Shifts) -> Roles:
    """Find OE, which blanks once for each latch, or else carries an S-PWM chip's row pulses or grey clock."""
    latches, clocks, widths = shifts.starts[:_SAMPLE_PULSES], shifts.rises, shifts.widths
    has_vsync = 3 in widths and (14 in widths or commonest(widths) == 1)
    best, found = 0.6, {}
    for channel in free_channels(capture, roles):
        scores = []
        if has_vsync or commonest(widths) == 1:
            scores += [grey_clock_score(capture, channel, clocks)]
            scores += [row_pulse_score(capture.pulses(channel, level, _SAMPLE_PULSES), clocks) for level in (0, 1)]
        if not has_vsync:
            once = share(np.diff(np.searchsorted(capture.rises(channel), latches)) == 1)
            in_all = capture.edge_counts[channel] / capture.edge_counts[roles["lat"]]
            blanks = share(capture.level_at(channel, latches) == 1)
            scores += [(once + min(in_all, 1 / in_all)) / 2 * (0.9 + 0.1 * blanks)]
        if (score := max(scores) / (1 + _has_twin(capture, channel) / 4)) > best:
            best, found = score, {"oe": channel}
    return found


def moving_with_rows(capture: Capture, roles: Roles) -> list[int]:
    """Return the channels that change only when line A does. They cannot be an S-PWM chip's data lines."""
    steps = capture.edges(roles["a"])
    if len(steps) < 3:
        return []
    found, near = [], np.diff(steps).mean() / 10
    for channel in free_channels(capture, roles):
        if 4 <= capture.edge_counts[channel] <= 2 * len(steps):
            edges = capture.edges(channel)
            following = np.searchsorted(steps, edges).clip(1, len(steps) - 1)
            if share(np.minimum(abs(steps[following] - edges), abs(edges - steps[following - 1])) < near) > 0.95:
                found.append(channel)
    return found


def data_lines(capture: Capture, roles: Roles) -> Roles:
    """Assign the remaining channels to colours, in the connector's order. A missing colour leaves its line idle."""
    free, counts = free_channels(capture, roles), capture.edge_counts
    # A channel with very few edges has only picked up glitches.
    busy = sorted(channel for channel in free[: len(DATA)] if counts[channel] > min(8, counts[free[0]] / 100))
    unused = [channel for channel in range(len(capture.names)) if channel not in roles.values()]
    sixes = [unused[start : start + len(DATA)] for start in range(len(unused) - len(DATA) + 1)]
    fitting = sorted((six for six in sixes if set(busy) <= set(six)), key=lambda six: six[-1] - six[0])
    return dict(zip(DATA, fitting[0] if fitting and len(busy) > 1 else busy, strict=False))
