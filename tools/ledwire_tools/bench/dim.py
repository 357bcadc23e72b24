"""64x64 bit-plane panels at their default options, on stock firmware."""

from ledwire_tools.bench.board_code import TIME_OF_CALL
from ledwire_tools.bench.figure import Figure
from ledwire_tools.bench.panel_rig import PanelRig
from ledwire_tools.bench.ramp import read_ramp, white_error

PANEL = {"width": 64, "height": 64, "pins": "interstate75"}
# For each brightness, a ramp of 256 greys must show at least this many distinct levels.
_LEVELS: dict[str, dict[float, int | None]] = {
    "dp3246b": {1: 230, 0.1: 200, 0.05: 180, 0.01: 30},
    "hub75": {1: None, 0.1: None, 0.05: 120, 0.01: None},
}
_FRAMES = """
frames = {name: bytes(4096 * size) for name, size in (("rgb565-be", 2), ("rgb888", 3), ("xrgb8888", 4))}
"""


def measure() -> list[Figure]:
    figures = []
    for chip in _LEVELS:
        rig = PanelRig({**PANEL, "chip": chip})
        if chip == "dp3246b":
            figures += [Figure("heap with the canvas", rig.heap_kb, "kB"), *_shows(rig, "")]
        figures += _ramps(rig, chip)
    balanced = PanelRig({**PANEL, "chip": "dp3246b", "white_balance": (1, 0.9, 0.7), "gamma": "cie"})
    return [*figures, Figure("white_balance: heap", balanced.heap_kb, "kB"), *_shows(balanced, "white_balance: ")]


def _shows(rig: PanelRig, prefix: str) -> list[Figure]:
    def ms(call: str) -> float:
        """Time a call after a pause, so that it does not have to wait for the frame before it."""
        return rig.value(f"time.sleep_ms(8) or ms({call})")

    rig.pico.exec(TIME_OF_CALL + _FRAMES)
    show = ms("panel.show")
    figures = [Figure(f"{prefix}show()", show, "ms", 1.2)]
    first = ms("panel.show_frame, frames['rgb888'], 'rgb888'")
    figures.append(Figure(f"{prefix}the first show_frame(), which loads its code", first, "ms"))
    for name in ("rgb565-be", "rgb888", "xrgb8888"):
        ratio = ms(f"panel.show_frame, frames[{name!r}], {name!r}") / show
        figures.append(Figure(f"{prefix}show_frame(), {name}", ratio, "x show()", 1.3))
    return figures


def _ramps(rig: PanelRig, chip: str) -> list[Figure]:
    pico, model = rig.pico, rig.pico.model
    pico.exec("panel.show_rgb888(bytes(level for level in range(256) for _ in 'rgb') * 16)")
    figures, seen, cycles = [], {}, []
    for brightness, target in _LEVELS[chip].items():
        pico.exec(f"panel.brightness = {brightness}")
        pico.run_ms(35)
        if brightness == 1:
            figures.append(Figure(f"{chip}: time lit", 100 * model.lit_share, "%"))
        cycles.append(model.refresh_hz)
        seen[brightness] = greys = read_ramp(pico)
        figures.append(Figure(f"{chip}: levels at {brightness}", greys.levels, "", target, at_most=False))
    if pico.violations:
        raise RuntimeError(f"rules were broken: {pico.violations[:3]}")
    return [
        *figures,
        Figure(f"{chip}: steps at which light falls", sum(greys.falls for greys in seen.values()), "", 0),
        Figure(f"{chip}: white's largest error", max(white_error(seen, each) for each in seen), "%", 5),
        Figure(f"{chip}: slowest cycle", min(cycles), "Hz", 70, at_most=False),
    ]
