"""Strips with a clock line. ledwire drives none of them, but tells their kind, timing and length."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledwire_tools.decode.capture import Capture, commonest, share
from ledwire_tools.decode.finding import Finding, hertz
from ledwire_tools.decode.names import Roles
from ledwire_tools.decode.shifts import usual_period
from ledwire_tools.models.base import Light, Times
from ledwire_tools.models.listener import US

_MAX_BITS = 1_000_000
_WS2801_LATCH = 450 * US
# A frame is 32 zeros and then pixels, each of three ones, five bits of brightness, blue, green and red. The pattern
# matches a byte for each bit.
_APA102_FRAME = re.compile(rb"\x00{32}((?:\x01{3}.{29})+)")


class _Frames(NamedTuple):
    kind: str
    starts: Times
    lights: list[Light]  # They all have the same length.


def _apa102(bits: NDArray[np.uint8], clocks: Times) -> _Frames | None:
    found = list(_APA102_FRAME.finditer(bits.tobytes()))
    size = commonest(np.array([len(frame[1]) for frame in found]))
    found = [frame for frame in found if len(frame[1]) == size]
    if size < 64 or len(found) * (size + 32) < len(bits) / 3:
        return None
    words = np.packbits([bits[slice(*frame.span(1))] for frame in found], axis=1).reshape(len(found), -1, 4)
    if (words[:, -1] == 255).all():  # The end frame looks like a white pixel.
        words = words[:, :-1]
    lights = words[..., :0:-1] / 255 * (words[..., :1] & 31) / 31
    return _Frames("APA102 or SK9822", clocks[[frame.start() for frame in found]], list(lights))


def _ws2801(bits: NDArray[np.uint8], clocks: Times) -> _Frames | None:
    bounds = np.flatnonzero(np.diff(clocks) > _WS2801_LATCH) + 1
    sizes = np.diff(bounds)
    size = commonest(sizes)
    if size < 48 or size % 24 or share(sizes == size) < 0.6:
        return None
    firsts = bounds[:-1][sizes == size]
    lights = [np.packbits(bits[first : first + size]).reshape(-1, 3) / 255 for first in firsts]
    return _Frames("WS2801", clocks[firsts], lights)


def read(capture: Capture, named: Roles) -> Finding | None:
    """Decode a strip with a clock line, or return None if the two busiest lines carry no such frames."""
    clk = named.get("clk", capture.active[0])
    din = named.get("din", next((channel for channel in capture.active if channel != clk), None))
    clocks = capture.rises(clk, _MAX_BITS)
    if din is None or len(clocks) < 2:
        return None
    period_ps = usual_period(clocks, capture.step_ps)
    if share(np.diff(capture.edges(din, limit=_MAX_BITS)) < 0.55 * period_ps) > 0.1:
        return None  # The data pulses within a clock, so these are two single-wire strips.
    bits = capture.level_at(din, clocks).astype(np.uint8)
    frames = _apa102(bits, clocks) or _ws2801(bits, clocks)
    if not frames:
        return None
    light = next((light for light in reversed(frames.lights) if light.any()), frames.lights[-1])
    facts = {
        "channels": f"clk={capture.names[clk]},din={capture.names[din]}",
        "family": f"strip with a clock line, like the {frames.kind}; ledwire has no driver for it",
        "length": f"{len(light)} pixels",
        "clock": hertz(1e12 / period_ps),
    }
    if len(frames.starts) > 1:
        facts["frames"] = hertz(1e12 / np.median(np.diff(frames.starts)))
    return Finding(
        facts, picture=light[None], doubts=["The order of the colours: it is taken as the chip's usual one."]
    )
