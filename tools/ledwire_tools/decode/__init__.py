"""Tells from a logic analyser's capture which display a controller drives, and how."""

from ledwire_tools.decode import clocked, names, panel, strips, two_wire, unknown
from ledwire_tools.decode.capture import Capture
from ledwire_tools.decode.finding import Finding, hertz
from ledwire_tools.decode.formats import read_capture
from ledwire_tools.decode.noise import without_noise
from ledwire_tools.errors import UserError

__all__ = ["Capture", "Finding", "decode", "read_capture"]


def decode(capture: Capture, channels: str = "") -> Finding:
    """Return what a capture holds. `channels` names signals, as in "clk=D0,lat=D1"."""
    named = names.assign(capture.names, channels)
    sampled = f" at {hertz(capture.rate_hz)}" if capture.rate_hz else ""
    lasts = f"{capture.end_ps / 1e9:.4g} ms" if capture.end_ps < 1e12 else f"{capture.end_ps / 1e12:.4g} s"
    summary = f"{lasts}{sampled}; channels: {len(capture.names)}"
    capture = without_noise(capture)
    if not capture.active:
        raise UserError("no channel ever changes: check the probes and their ground, and that the controller runs")
    finding = two_wire.read(capture, named) if "lat" not in named else None
    # With more lines, a slow panel's bursts of clocks could pass for a strip's.
    if "lat" not in named and len(capture.active) == 2:
        finding = finding or clocked.read(capture, named)
    finding = finding or panel.read(capture, named)
    finding = finding or (strips.read(capture, names.data_inputs(named)) if "clk" not in named else None)
    finding = finding or unknown.read(capture, named)
    finding.facts = {"capture": summary} | finding.facts
    finding.doubts += capture.left_out
    return finding
