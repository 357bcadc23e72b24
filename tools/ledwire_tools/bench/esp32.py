"""The ESP32 and ESP32-S3 on their register models, in virtual time, with a 10 MHz clock."""

from typing import Any

import numpy as np

from ledwire_tools.bench.figure import Figure
from ledwire_tools.sim import Board

BOARDS = {"esp32": "trinity", "esp32s3": "matrixportal_s3"}


def _run(mcu: str, chip: str, width: int, height: int) -> dict[str, float]:
    """Shows noise, checks it at the pins, and counts DMA memory, the canvas and the tables, but not code."""
    config: dict[str, Any] = {"chip": chip, "width": width, "height": height, "pins": BOARDS[mcu]}
    config |= {"clock_hz": 10_000_000, "gamma": 1}
    picture = np.random.default_rng(0).integers(256, size=(height, width, 3), dtype=np.uint8)
    with Board(config, mcu) as board, board.module("ledwire").open(config) as panel:
        panel.show_rgb888(picture.tobytes())
        board.heap.collect()
        size = board.resources()["internal_bytes"] + board.heap.used
        spwm = hasattr(panel, "frame_hz")
        board.run_ms(4000 / (panel.frame_hz if spwm else panel.refresh_hz))
        model = board.model
        shown = model.frames[-1].grey / ((1 << panel.depth) - 1) if spwm else model.picture()
        if board.violations or np.abs(255 * shown - picture).max() > 1:
            raise RuntimeError(f"the {chip} panel does not show the frame that was measured: {board.violations}")
        return {"hz": model.refresh_hz, "lit": 100 * model.lit_share, "kB": size / 1000}


def measure() -> list[Figure]:
    small, large = _run("esp32", "dp3246b", 64, 32), _run("esp32", "dp3246b", 64, 64)
    spwm, wide = _run("esp32", "dp3365s", 64, 64), _run("esp32s3", "dp3365s", 128, 64)
    return [
        Figure("ESP32, 64x32, depth 8: refresh", small["hz"], "Hz", 200, at_most=False),
        Figure("ESP32, 64x32, depth 8: time lit", small["lit"], "%"),
        Figure("ESP32, 64x32, depth 8: buffers, tables and canvas", small["kB"], "kB", 64),
        Figure("ESP32, 64x64, depth 8: refresh", large["hz"], "Hz", 100, at_most=False),
        Figure("ESP32, 64x64, depth 8: time lit", large["lit"], "%"),
        Figure("ESP32, 64x64, depth 8: buffers, tables and canvas", large["kB"], "kB"),
        Figure("ESP32, DP3365S 64x64: buffers, tables and canvas", spwm["kB"], "kB"),
        Figure("ESP32-S3, DP3365S 128x64: buffers, tables and canvas", wide["kB"], "kB"),
    ]
