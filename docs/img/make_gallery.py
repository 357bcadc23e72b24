"""Makes the pictures of examples.md: each example as it runs on a simulated display. Needs host_tests on the path."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any

from ledwire_tools.sim import Board
from ledwire_tools.view.render import dots
from PIL import Image
from support.examples import press, run_example, serving, weather, wired
from support.udp import LOOPBACK, free_port

PANEL = {"chip": "hub75", "width": 64, "height": 32, "pins": "pico", "clock_hz": 4_000_000, "depth": 6}
FOLDED = {"chip": "ws2812b", "pin": 2, "width": 16, "height": 16, "serpentine": True}
STRIP = {"chip": "ws2812b", "pin": 2, "width": 32, "height": 8, "serpentine": True}
PRESSES_MS = (650, 1250, 1950, 2400, 2950)


def photograph(
    file: str, name: str, config: dict[str, Any], ms: float, play: Callable[[Board], object] = id, **settings: Any
) -> None:
    with wired(config, start_time=datetime(2026, 3, 14, 8, 41)) as board:
        play(board)
        run_example(board, name, ms, **settings)
        board.run_ms(20)
        light = board.expose(40)
        assert not board.violations
    height, width, _ = light.shape
    pitch = min(320 // width, 160 // height)
    picture = dots(light / light.max()).resize((pitch * width, pitch * height), Image.Resampling.BOX)
    picture.quantize(128, dither=Image.Dither.NONE).save(Path(__file__).with_name(f"example-{file}.png"), optimize=True)


if __name__ == "__main__":
    photograph("clock", "clock", PANEL, 100)
    photograph("clock-folded", "clock", FOLDED, 100)
    with serving([weather(21.4, 2, 11.9)]) as (url, _):
        photograph("weather", "weather", PANEL, 2100, SERVER=url)
        photograph("weather-folded", "weather", STRIP, 2100, SERVER=url)
    photograph("stacker", "stacker", PANEL, 3200, lambda board: [press(board, 14, ms) for ms in PRESSES_MS])
    photograph("fire", "fire", FOLDED, 1000)
    photograph("receiver", "receiver", PANEL, 2800, HOST=LOOPBACK, PORT=free_port())
