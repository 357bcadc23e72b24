"""How the time of a frame grows with size, mapping and wiring, on stock firmware."""

from ledwire_tools.bench.figure import Figure
from ledwire_tools.bench.panel_rig import PanelRig
from ledwire_tools.bench.panels import PANEL

_SAME_PIXELS: dict[str, dict[str, object]] = {
    "4 serpentine tiles, rotated, mirrored, BGR": {
        "width": 32,
        "height": 32,
        "tiles": (2, 2, "serpentine"),
        "rotation": 90,
        "mirror": True,
        "order": "BGR",
    },
    "8 outdoor 1/4 panels, spiral": {"width": 32, "height": 16, "tiles": (2, 4), "layout": "spiral"},
    "Waveshare's pins, with gaps": {"pins": "waveshare_pico"},
}


def _slower_show_ms(changes: dict[str, object]) -> float:
    return max(PanelRig({**PANEL, **changes}).show_ms(8))


def measure() -> list[Figure]:
    plain = _slower_show_ms({})
    figures = [Figure(name, _slower_show_ms(each) / plain, "x plain", 2) for name, each in _SAME_PIXELS.items()]
    figures.append(Figure("64x64", plain * 1000 / 4096, "ms per 1000 pixels"))
    for width, height in ((64, 32), (128, 64), (160, 64)):
        ms = _slower_show_ms({"width": width, "height": height})
        figures.append(Figure(f"{width}x{height}", ms * 1000 / (width * height), "ms per 1000 pixels"))
    return figures
