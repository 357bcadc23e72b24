"""What `ledwire sim --gif` costs this PC for a 64x64 panel at 30 frames a second, start-up included."""

import tempfile
from pathlib import Path

from ledwire_tools.bench.command_cost import command_cost
from ledwire_tools.bench.figure import Figure

_SECONDS = 10
_SCRIPT = """
import ledwire, random, time
display = ledwire.open()
noise = memoryview(bytes(random.getrandbits(8) for _ in range(2 * len(display.buffer))))
for frame in range(1_000_000):
    {draw}
    display.show()
    time.sleep_ms((frame + 1) * 100 // 3 - time.ticks_ms())
"""
_TEXT = 'display.fill(0); display.text("Hello, world", 64 - frame % 160, 28, 0xFD00)'
_NOISE = "display.buffer[:] = noise[frame:][: len(display.buffer)]"
_WIRINGS = {
    "HUB75": "--chip hub75",
    "HUB75 at brightness 0.3": "--chip hub75 --set brightness=0.3",
    "DP3365S": "--chip dp3365s",
    "FM6373": "--chip fm6373",
    "ICN2053": "--chip icn2053",
    "HUB75 on an ESP32": "--chip hub75 --board trinity",
    "DP3246B on an ESP32-S3": "--chip dp3246b --board matrixportal_s3",
    "DP3365S on an ESP32-S3": "--chip dp3365s --board matrixportal_s3",
}


def _cost(draw: str, options: str, seconds: float = _SECONDS) -> tuple[float, float]:
    """Return the CPU time for each second of board time, and the peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        (script := Path(folder, "script.py")).write_text(_SCRIPT.format(draw=draw))
        arguments = [
            "sim",
            str(script),
            "--gif",
            f"{script}.gif",
            *f"--size 64x64 --seconds {seconds} {options}".split(),
        ]
        cpu, peak_mb, _ = command_cost(arguments)
    return cpu / seconds, peak_mb


def measure() -> list[Figure]:
    panel, unit = "--chip dp3246b", "s per s"
    for options in (panel, *_WIRINGS.values()):  # These short runs compile the simulator, if need be.
        _cost(_TEXT, options, 0.3)
    cpu, memory = _cost(_TEXT, panel)
    return [
        Figure("DP3246B, scrolling text", cpu, unit, 1.5),
        Figure("its peak of memory", memory, "MB"),
        Figure("more memory for a run three times as long", _cost(_TEXT, panel, 3 * _SECONDS)[1] - memory, "MB", 20),
        *(Figure(f"{name}, scrolling text", _cost(_TEXT, options)[0], unit, 1.5) for name, options in _WIRINGS.items()),
        Figure("DP3246B, every pixel new in every frame", _cost(_NOISE, panel)[0], unit, 1.5),
        Figure("DP3365S, every pixel new in every frame", _cost(_NOISE, _WIRINGS["DP3365S"])[0], unit, 1.5),
        Figure("DP3246B, scrolling text, --exhaustive", _cost(_TEXT, f"{panel} --exhaustive", 3)[0], unit),
    ]
