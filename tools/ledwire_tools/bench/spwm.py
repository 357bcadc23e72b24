"""A 128x64 DP3365S panel at 12.5 MHz, on stock firmware."""

import numpy as np

from ledwire_tools.bench.figure import Figure
from ledwire_tools.bench.panel_rig import PanelRig

_PANEL = {"chip": "dp3365s", "width": 128, "height": 64, "pins": "interstate75", "clock_hz": 12_500_000}
_FRAMES = 8


def measure() -> list[Figure]:
    rig = PanelRig(_PANEL)
    show, show_rgb888 = rig.show_ms(45)
    pico = rig.pico
    pico.model.take_light()
    before = len(pico.model.frames)
    pico.exec(f"for x in range({_FRAMES}): panel.pixel(x, 1, 0xFFFF); panel.show()")
    pico.expose(40)
    model = pico.model
    frames = list(model.frames)[before:]
    counts = [int((frame.grey[1, :, 0] == 8191).sum()) for frame in frames]
    arrivals = [frames[counts.index(count)].time_ns for count in range(1, _FRAMES + 1)]
    if pico.violations:  # among them: a VSYNC before every group was shown
        raise RuntimeError(f"rules were broken: {pico.violations[:3]}")
    rises = pico.record(20).edges(model.pins["oe"], 1)
    return [
        Figure("show()", show, "ms", 5.5, peer="4.9 ms, Rust on a 150 MHz RP2350"),
        Figure("show_rgb888()", show_rgb888, "ms", 5.5),
        Figure("new frames", 1e9 / np.diff(arrivals).max(), "/s", 60, at_most=False, peer="64, dark 17 % of the time"),
        Figure("longest time between ROW pulses", np.diff(rises).max() / np.median(np.diff(rises)), "rows", 2),
        Figure("heap with the canvas", rig.heap_kb, "kB", 118, peer="160 kB"),
    ]
