"""128x64 S-PWM panels at 12.5 MHz, on stock firmware."""

import numpy as np

from ledwire_tools.bench.figure import Figure
from ledwire_tools.bench.panel_rig import PanelRig

_PANEL = {"width": 128, "height": 64, "pins": "interstate75", "clock_hz": 12_500_000}
_FRAMES = 8
_HEAP_KB = 118


def measure() -> list[Figure]:
    return _dp3365s() + _fm6373()


def _dp3365s() -> list[Figure]:
    rig = PanelRig({"chip": "dp3365s", **_PANEL})
    show, show_rgb888 = rig.show_ms(45)
    new_hz, model = _new_frames_hz(rig), rig.pico.model
    rises = rig.pico.record(20).edges(model.pins["oe"], 1)
    fastest = PanelRig({"chip": "dp3365s", "row_clocks": 61, **_PANEL})
    return [
        Figure("DP3365S: show()", show, "ms", 5, peer="4.9 ms, Rust on a 150 MHz RP2350"),
        Figure("DP3365S: show_rgb888()", show_rgb888, "ms", 5.5),
        Figure("DP3365S: new frames", new_hz, "/s", 60, at_most=False, peer="64, dark 17 % of the time"),
        Figure("DP3365S: new frames with row_clocks=61", _new_frames_hz(fastest), "/s", 100, at_most=False),
        Figure("DP3365S: groups in each", model.pass_hz / model.frame_hz, "", 63.99, at_most=False),
        Figure("DP3365S: longest time between ROW pulses", np.diff(rises).max() / np.median(np.diff(rises)), "rows", 2),
    ]


def _fm6373() -> list[Figure]:
    rig = PanelRig({"chip": "fm6373", **_PANEL})
    show, show_rgb888 = rig.show_ms(45)
    return [
        Figure("FM6373: show()", show, "ms", 5),
        Figure("FM6373: show_rgb888()", show_rgb888, "ms", 5.5),
        Figure("FM6373: new frames", _new_frames_hz(rig), "/s", 60, at_most=False),
        Figure("FM6373: heap with the canvas", rig.heap_kb, "kB", _HEAP_KB),
    ]


def _new_frames_hz(rig: PanelRig) -> float:
    """Return the rate of new pictures, from the longest wait between some that are shown as fast as possible.

    Each picture has one more white pixel than the one before, which tells them apart.
    """
    pico = rig.pico
    pico.model.take_light()
    before = len(pico.model.frames)
    pico.exec(f"for x in range({_FRAMES}): panel.pixel(x, 1, 0xFFFF); panel.show()")
    pico.expose(40)
    frames = list(pico.model.frames)[before:]
    counts = [int((frame.grey[1, :, 0] == 8191).sum()) for frame in frames]
    arrivals = [frames[counts.index(count)].time_ns for count in range(1, _FRAMES + 1)]
    if pico.violations or counts[counts.index(1) :] != sorted(counts[counts.index(1) :]):
        raise RuntimeError(f"an old picture came back, or rules were broken: {counts} {pico.violations[:3]}")
    return 1e9 / np.diff(arrivals).max()
