"""The greys of dimmed 64x64 bit-plane panels, on the register models."""

from typing import Any

from ledwire_tools.bench.esp32 import BOARDS
from ledwire_tools.bench.figure import Figure
from ledwire_tools.bench.ramp import read_ramp, white_error
from ledwire_tools.sim import Board

_BRIGHTNESSES = (1, 0.1, 0.05, 0.01)
_CASES: tuple[tuple[str, str, dict[str, int]], ...] = (
    ("esp32", "dp3246b", {}),
    ("esp32s3", "dp3246b", {}),
    ("esp32s3", "dp3246b", {"depth": 10}),
    ("esp32", "hub75", {}),
    ("esp32s3", "hub75", {"refresh_hz": 150}),
)


def _ramp(mcu: str, chip: str, options: dict[str, int]) -> list[Figure]:
    config: dict[str, Any] = {"chip": chip, "width": 64, "height": 64, "pins": BOARDS[mcu], **options}
    name = " ".join([mcu, chip, *(f"{option}={value}" for option, value in options.items())])
    figures, seen = [], {}
    with Board(config, mcu) as board, board.module("ledwire").open(config) as panel:
        panel.show_rgb888(bytes(level for level in range(256) for _ in "rgb") * 16)
        for brightness in _BRIGHTNESSES:
            panel.brightness = brightness
            board.run_ms(4000 / panel.refresh_hz)
            seen[brightness] = greys = read_ramp(board)
            figures.append(Figure(f"{name}: levels at {brightness}", greys.levels, ""))
        if board.violations:
            raise RuntimeError(f"rules were broken: {board.violations[:3]}")
        for brightness in _BRIGHTNESSES[2:]:
            figures.append(Figure(f"{name}: white's error at {brightness}", white_error(seen, brightness), "%"))
        return [
            *figures,
            Figure(f"{name}: steps at which light falls", sum(greys.falls for greys in seen.values()), "", 0),
            Figure(f"{name}: refresh", board.model.refresh_hz, "Hz", 70, at_most=False),
            Figure(f"{name}: DMA memory", sum(map(len, panel._port.tape.blocks)) / 1000, "kB"),
        ]


def measure() -> list[Figure]:
    return [figure for case in _CASES for figure in _ramp(*case)]
