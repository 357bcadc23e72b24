"""Finds the options that repeat a controller's row timing, for S-PWM chips that take one pulse for each row."""

import numpy as np

from ledwire_tools.decode import spwm
from ledwire_tools.decode.capture import Counts, Pulses, commonest
from ledwire_tools.decode.finding import Finding
from ledwire_tools.decode.shifts import Shifts
from ledwire_tools.models.base import Times
from ledwire_tools.models.spwm_panel import PRE_ACT, VSYNC

_WIDE = 8  # A pulse of more clocks than this is a wide one. The two kinds have 4 and 12.
_WORDS = 5  # An FM6373's register write has this many words.


def _address_lead(pulses: Counts, moves: Counts) -> int:
    """Return how many clocks before a row pulse the address usually starts to change."""
    first = np.append(moves, pulses[-1] + 1)[np.searchsorted(moves, pulses[:-1], "right")]
    return commonest((pulses[1:] - first)[first <= pulses[1:]])


def _dp3365s_w12(wide: Counts, count: int, scan: int, frames: Counts) -> str | None:
    """Return the `w12` option. `wide` indexes the wide pulses, and `frames` the first pulse after each VSYNC."""
    if len(wide) > 2:
        return "pass" if commonest(np.diff(wide)) == scan else "cycle"
    if len(wide):
        return "cycle"
    return "never" if ((frames > 0) & (frames < count)).any() else None


def _fm6373_w12(wide_at: Times, shifts: Shifts) -> str | None:
    latest = np.searchsorted(shifts.starts, wide_at, "right")
    writing = [bool(np.isin(shifts.widths[max(0, at - _WORDS) : at], (VSYNC, PRE_ACT)).any()) for at in latest if at]
    return ("before-words" if np.mean(writing) > 0.5 else "after-words") if writing else None


def read(finding: Finding, shifts: Shifts, pulses: Pulses, address: Times, scan: int) -> None:
    """Add the row timing to `finding`. `address` has the times at which any address line changes."""
    starts, ends = np.searchsorted(shifts.rises, pulses, "left")
    if len(starts) < 3:
        return
    wide = np.flatnonzero(ends - starts > _WIDE)
    frames = np.searchsorted(pulses.starts, shifts.times[shifts.widths == VSYNC])
    timing: dict[str, int | str | None] = {
        "row_clocks": commonest(np.diff(starts)),
        "address_lead": _address_lead(starts, np.searchsorted(shifts.rises, address)),
    }
    if finding.config.get("chip") in spwm.DP3365S.chips:  # Its number of groups is in a register.
        timing["w12"] = _dp3365s_w12(wide, len(starts), scan, frames)
    elif finding.config.get("chip") in spwm.FM6373.chips:
        lines = np.diff(frames)
        timing["groups"] = round(commonest(lines[lines > 0]) / scan)
        timing["w12"] = _fm6373_w12(pulses.starts[wide], shifts)
    finding.timing = {key: value for key, value in timing.items() if value}
    finding.facts["timing"] = ", ".join(f"{key}={value}" for key, value in finding.timing.items())
