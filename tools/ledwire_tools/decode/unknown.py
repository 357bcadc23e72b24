"""Describes a capture of no known display: what each channel does, and the bytes of a clocked bus."""

import numpy as np

from ledwire_tools.decode.capture import Capture, share
from ledwire_tools.decode.finding import Finding, hertz
from ledwire_tools.decode.names import Roles
from ledwire_tools.decode.shifts import usual_period

_MAX_BURSTS = 12
_MAX_BYTES = 24


def _activity(capture: Capture, channel: int) -> str:
    starts, ends = capture.pulses(channel, limit=100_000)
    text = f"  {capture.names[channel]:<12} {capture.edge_counts[channel]:>9} edges"
    if len(starts) < 2:
        return text
    rate = hertz(1e12 / usual_period(starts, capture.step_ps))
    return f"{text}, mostly at {rate} and high for {np.median(ends - starts) / 1e6:.4g} us"


def _bursts(capture: Capture, clk: int, data: int) -> list[str]:
    """List the first bytes of some bursts, or nothing unless the clock comes in bursts of whole bytes."""
    clocks = capture.rises(clk, 1_000_000)
    pauses = np.flatnonzero(np.diff(clocks) > 20 * usual_period(clocks, capture.step_ps)) + 1
    if share(np.diff(pauses) % 8 == 0) < 0.8:
        return []
    lines = ["", f"Bytes on {capture.names[data]} as {capture.names[clk]} rises, the first bit highest:"]
    for burst in np.split(clocks, pauses[: _MAX_BURSTS + 1])[1:-1]:
        start = np.packbits(capture.level_at(data, burst[: 8 * _MAX_BYTES])).tobytes().hex(" ").upper()
        lines.append(
            f"  {burst[0] / 1e6:10.1f} us {len(burst):6} bits  {start}{' ...' * (len(burst) > 8 * _MAX_BYTES)}"
        )
    return lines


def read(capture: Capture, named: Roles) -> Finding:
    finding = Finding({"family": "none that ledwire knows"})
    finding.listing = [
        "The channels that change:",
        *(_activity(capture, channel) for channel in sorted(capture.active)),
    ]
    clk = named.get("clk", capture.active[0])
    others = [channel for channel in capture.active if channel != clk]
    if others:
        finding.listing += _bursts(capture, clk, named.get("din", others[0]))
    if "lat" in named and capture.edge_counts[named["lat"]] < 4:
        finding.doubts.append("The chip: LAT hardly pulses. Capture the power-up, or while the picture changes.")
    elif {"clk", "lat"} <= named.keys():
        finding.doubts.append(
            "The chip: CLK and LAT do not behave as a panel's. Check those two probes and the ground."
        )
    finding.doubts.append(
        "What this is. A panel needs CLK and LAT in the capture, with 2.4 samples or more for each clock; --channels"
        " names them. A strip needs 4 MHz."
    )
    return finding
