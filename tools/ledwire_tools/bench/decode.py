"""`ledwire decode` on 20 million samples, on this PC."""

import tempfile
from pathlib import Path

import numpy as np

from ledwire_tools.bench.command_cost import command_cost
from ledwire_tools.bench.figure import Figure
from ledwire_tools.decode.analyser import Samples, sample, write_csv, write_sr, write_vcd
from ledwire_tools.sim import Board

_CONFIG = {"chip": "dp3365s", "width": 128, "height": 64, "pins": "interstate75", "heal": True}
_SAMPLES = 20_000_000
_SAMPLES_PER_CLOCK = 2.4


def busiest_capture() -> tuple[Samples, float]:
    """Return samples and their rate. They show noise in every frame, so that nearly every sample is a change."""
    with Board(_CONFIG) as board:
        panel = board.module("ledwire").open(_CONFIG)
        panel.show_rgb888(np.random.default_rng(0).bytes(128 * 64 * 3))
        board.run_ms(2000 / panel.frame_hz)
        trace, pins = board.record(1000 / panel.frame_hz), list(board.model.pins.values())
        rate_hz = _SAMPLES_PER_CLOCK * panel.clock_hz
    return np.resize(sample(trace, pins, rate_hz), _SAMPLES), rate_hz


def run_decode(path: Path) -> tuple[float, float]:
    """Return the command's seconds of CPU time, start-up included, and its peak memory in MB."""
    seconds, megabytes, report = command_cost(["decode", str(path), "--png", f"{path}.png", "--force"])
    if "128x64" not in report or "DP3365S family" not in report:
        raise RuntimeError(f"the capture that was timed was misread:\n{report}")
    return seconds, megabytes


def measure() -> list[Figure]:
    samples, rate_hz = busiest_capture()
    figures = []
    for suffix, write in (("sr", write_sr), ("vcd", write_vcd), ("csv", write_csv)):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"capture.{suffix}")
            write(path, samples, [f"D{channel}" for channel in range(14)], rate_hz)
            name = f"20 million samples, .{suffix} of {path.stat().st_size / 1e6:.0f} MB"
            seconds, megabytes = run_decode(path)
        figures += [Figure(f"{name}: CPU time", seconds, "s", 30), Figure(f"{name}: memory", megabytes, "MB", 1000)]
    return figures
