"""Makes the README's moving picture: the light of a simulated panel while the README's program runs."""

import contextlib
import re
from pathlib import Path

import numpy as np
from ledwire_tools.models.base import Light
from ledwire_tools.sim import Board, TimeUp
from ledwire_tools.view.render import led_colours
from PIL import Image

PANEL = {"chip": "dp3246b", "width": 64, "height": 32, "pins": "interstate75"}
START_MS, FRAME_MS, FRAMES = 1000, 80, 32
# The simulator's round dots in 127 colours would make a file of megabytes, so these LEDs are square.
PITCH, COLOURS = 7, 31


def film(program: str) -> list[Light]:
    """Return the panel's light in each frame of the GIF."""
    frames: list[Light] = []
    with Board(PANEL, quick=True, realistic=True) as board:
        for index in range(FRAMES + 1):
            board.after(START_MS + index * FRAME_MS, lambda: frames.append(board.model.take_light()))
        with contextlib.suppress(TimeUp):
            board.exec(program, limit_ms=START_MS + (FRAMES + 1) * FRAME_MS)
        assert not board.violations
    return frames[1:]  # The first exposure covers the start.


def pictures(frames: list[Light]) -> list[Image.Image]:
    """Draw each LED as a square on a black grid. All frames share one palette."""
    light = np.concatenate(frames)
    leds = Image.fromarray(led_colours(light / light.max())).quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=8)
    indices = np.array(leds).repeat(PITCH, 0).repeat(PITCH, 1)
    indices[::PITCH] = indices[:, ::PITCH] = COLOURS
    images = [Image.fromarray(frame) for frame in np.split(indices, len(frames))]
    for image in images:
        image.putpalette(leds.getpalette()[: 3 * COLOURS] + [0, 0, 0])
    return images


if __name__ == "__main__":
    (program,) = re.findall(r"```python\n(.*?)```", (Path(__file__).parents[2] / "README.md").read_text(), re.DOTALL)
    first, *rest = pictures(film(program))
    first.save(Path(__file__).with_name("readme.gif"), save_all=True, append_images=rest, duration=FRAME_MS, loop=0)
