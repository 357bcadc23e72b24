"""Single-wire strips: the timing of a 0 and a 1, the length, and the chips that take such pulses."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledwire_tools.decode.capture import Capture, Counts, Pulses, commonest, share
from ledwire_tools.decode.finding import Finding, hertz
from ledwire_tools.decode.names import channel_text
from ledwire_tools.models.listener import NS, US
from ledwire_tools.models.strip import CHIPS

# These are T0H, T0L, T1H and T1L in ns. They are NaN for a bit that never came.
Timing = tuple[float, float, float, float]
_RESET = 9 * US
_FIRST_PIN = 2
_MIN_BITS = 24
_MAX_BITS = 2_000_000
# ledwire itself sends these times. The commoner chips come first.
_USUAL = {
    "ws2812b": (335, 930, 685, 610),
    "ws2811": (300, 950, 900, 350),
    "ws2815": (300, 950, 900, 350),
    "sk6812-rgbw": (300, 925, 620, 620),
    "rz18": (400, 1000, 1000, 1000),
    "rz18-fast": (360, 950, 950, 360),
    "ws2812": (335, 900, 660, 585),
    "ws2813": (340, 950, 900, 360),
    "ws2814": (335, 930, 685, 610),
    "sk6812": (300, 925, 620, 620),
    "sm16703": (300, 900, 900, 300),
    "ucs1903": (500, 2000, 2000, 500),
    "ucs1903b": (400, 850, 800, 450),
    "ucs2904": (400, 850, 800, 450),
}


class _Wire(NamedTuple):
    channel: int
    timing: Timing
    frames: list[NDArray[np.uint8]]  # They all have the same length.
    whole: bool  # This is True if a reset was seen before and after them.
    period_ps: float  # This is the time from one frame to the next.
    pause_ps: float  # This is the shortest pause between two frames.


def _threshold(highs: NDArray[np.int64], period_ps: float, step_ps: float) -> float:
    """Return a time between the high times of a 0 and a 1. Sampling spreads each of them over two steps."""
    short, long = np.percentile(highs, [0.05, 99.95])
    if long - short <= max(1.2 * step_ps, 150 * NS):
        return 0.4 * period_ps if abs(long - 0.4 * period_ps) > 1.2 * step_ps else float(short + long) / 2
    middle = float(short + long) / 2
    for _ in range(4):
        middle = (highs[highs <= middle].mean() + highs[highs > middle].mean()) / 2
    return middle


def _frames(pulses: Pulses, end_ps: int) -> tuple[Counts, int, bool]:
    """Return the first bit of each frame of the usual size, that size, and whether they ran from reset to reset."""
    starts, ends = pulses
    bounds = np.concatenate([[0], np.flatnonzero(starts[1:] - ends[:-1] >= _RESET) + 1, [len(starts)]])
    sizes = np.diff(bounds)
    whole = (sizes % 8 == 0) & (sizes >= _MIN_BITS)
    whole[0] &= starts[0] >= _RESET
    whole[-1] &= end_ps - ends[-1] >= _RESET
    size = commonest(sizes[whole]) if whole.any() else int(sizes.max())
    return bounds[:-1][(sizes == size) & (whole | ~whole.any())], size, bool(whole.any())


def _wire(capture: Capture, channel: int) -> _Wire | None:
    starts, ends = pulses = capture.pulses(channel, limit=_MAX_BITS)
    if len(starts) < _MIN_BITS:
        return None
    firsts, size, whole = _frames(pulses, capture.end_ps if len(starts) < _MAX_BITS else 0)
    bits = firsts[:, None] + np.arange(size)
    highs, periods = (ends - starts)[bits], np.diff(starts[bits])
    in_time = (periods > 700 * NS) & (periods < 3500 * NS)
    if size < _MIN_BITS or share(in_time.ravel()) < 0.9 or bits.size < len(starts) / 20:
        return None
    ones = highs > _threshold(highs, float(np.median(periods)), capture.step_ps)
    means = [each[ones[:, :-1] == bit] for bit in (0, 1) for each in (highs[:, :-1], periods - highs[:, :-1])]
    t0h, t0l, t1h, t1l = (float(times.mean()) / NS if len(times) else np.nan for times in means)
    later = firsts[firsts > 0]
    period = float(np.median(np.diff(starts[firsts]))) if len(firsts) > 1 else 0
    pause = float((starts[later] - ends[later - 1]).min()) if len(later) else 0
    return _Wire(channel, (t0h, t0l, t1h, t1l), list(np.packbits(ones, axis=1)), whole, period, pause)


def _fits(chip: str, timing: Timing, slack_ns: float) -> bool:
    return any(
        not any(
            time < least - slack_ns or time > most + slack_ns
            for time, (least, most) in zip(timing, windows, strict=True)
        )
        for windows in CHIPS[chip].revisions
    )


def _is_ledwire_timing(chip: str, timing: Timing) -> bool:
    return not any(abs(time - usual) > 28 for time, usual in zip(timing, _USUAL[chip], strict=True))


def _bytes_per_pixel(frame: NDArray[np.uint8], timing: Timing) -> int:
    """Return 3 or 4. If the length allows both, choose the one that makes neighbouring pixels more alike."""
    if len(frame) % 12:
        return 4 if len(frame) % 4 == 0 else 3
    three, four = (np.abs(frame[step:].astype(int) - frame[:-step]).mean() for step in (3, 4))
    if max(three, four) > 1.3 * min(three, four):
        return 3 if three < four else 4
    return 4 if _is_ledwire_timing("sk6812-rgbw", timing) and not np.isnan(timing[2]) else 3


def _name_chip(finding: Finding, wire: _Wire, size: int, step_ps: float) -> None:
    slack = min(step_ps / NS / 2, 100) + 10
    chips = [chip for chip in _USUAL if len(CHIPS[chip].order) == size]
    fitting = [chip for chip in chips if _fits(chip, wire.timing, slack)]
    fitting.sort(key=lambda chip: (not _is_ledwire_timing(chip, wire.timing), not _fits(chip, wire.timing, 10)))
    finding.set_chip("single-wire strip", fitting or chips[:1])
    if not fitting and not np.isnan(wire.timing).any():
        finding.facts["chip"] = "none that ledwire knows takes these times, so the config gives them as `timing`"
        finding.config["timing"] = [*(round(time / 5) * 5 for time in wire.timing), 300]


def read(capture: Capture, only: list[int]) -> Finding | None:
    """Decode single-wire strips, or return None if no channel carries a strip's pulses."""
    channels = only or sorted(capture.active)
    wires = [wire for channel in channels if (wire := _wire(capture, channel))]
    if not wires:
        return None
    longest = max(wires, key=lambda wire: len(wire.frames[0]))
    frames = [next((frame for frame in reversed(wire.frames) if frame.any()), wire.frames[-1]) for wire in wires]
    size = _bytes_per_pixel(frames[wires.index(longest)], longest.timing)
    length = len(longest.frames[0]) // size

    finding = Finding({"channels": ",".join(f"din={channel_text(wire.channel, capture.names)}" for wire in wires)})
    _name_chip(finding, longest, size, capture.step_ps)
    pins = list(range(_FIRST_PIN, _FIRST_PIN + len(wires)))
    finding.config |= {"pin": pins if len(pins) > 1 else pins[0], "length": length}
    finding.facts["length"] = f"{length} pixels of {size} bytes" + f", on {len(wires)} strips" * (len(wires) > 1)
    bits = {"0": longest.timing[:2], "1": longest.timing[2:]}
    finding.facts["timing"] = "; ".join(
        f"no {bit} was sent" if np.isnan(high) else f"a {bit} is {high:.0f} ns high and {low:.0f} low"
        for bit, (high, low) in bits.items()
    )
    if longest.period_ps:
        finding.facts["frames"] = f"{hertz(1e12 / longest.period_ps)}, at least {longest.pause_ps / US:.0f} us apart"

    order = CHIPS[finding.config["chip"]].order
    padded = [np.pad(frame, (0, length * size))[: length * size] for frame in frames]
    finding.pixels = np.stack(padded).reshape(-1, length, size) / 255
    finding.doubts.append(f"The order of the colours: it is taken as {order}. --set order=... gives another.")
    if length * size % 12 == 0:
        finding.doubts.append(f"The same bits would serve {length * size // (7 - size)} pixels of {7 - size} bytes.")
    if not longest.whole:
        finding.doubts.append("The length may be greater: no frame was caught from reset to reset.")
    if capture.rate_hz and capture.rate_hz < 8e6:
        finding.doubts.append(f"The times are means of samples {capture.step_ps / NS:.0f} ns apart.")
    return finding
