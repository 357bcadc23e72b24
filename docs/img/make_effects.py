"""Makes the gallery of effects.md: the light of each effect on a simulated panel, strip and C8620."""

from pathlib import Path
from typing import Any

from ledwire_tools.sim import Board
from ledwire_tools.view.render import dots
from PIL import Image, ImageDraw

PANEL = {"chip": "hub75", "width": 64, "height": 32, "pins": "pico", "clock_hz": 8_000_000}
STRIP = {"chip": "ws2812b", "pin": 2, "length": 48}
MATRIX = {"chip": "c8620", "clk": 2, "din": 3}
COLUMNS, CELL = 3, (304, 136)
# The effect runs for 1.6 s of its own time.
RUN = """
effect = fx.Effect(display, {name!r}, speed=10)
for _ in range(16):
    time.sleep_ms(10)
    effect.draw()
display.show()
"""


def photographs(config: dict[str, Any], pitch: int) -> dict[str, Image.Image]:
    found = {}
    with Board(config, quick=True) as board:
        board.exec(f"import random, time, ledwire\nfrom ledwire import fx\ndisplay = ledwire.open({config})")
        board.exec("random.seed(1)")
        for name in board.module("ledwire.fx").NAMES:
            board.exec(RUN.format(name=name))
            board.run_ms(10)
            light = board.expose(20)
            size = (pitch * light.shape[1], pitch * light.shape[0])
            found[name] = dots(light / light.max()).resize(size, Image.Resampling.BOX)
        assert not board.violations
    return found


if __name__ == "__main__":
    panels, strips, matrices = photographs(PANEL, 3), photographs(STRIP, 6), photographs(MATRIX, 11)
    sheet = Image.new("RGB", (COLUMNS * CELL[0], -(-len(panels) // COLUMNS) * CELL[1]), "#181818")
    for index, name in enumerate(panels):
        x, y = index % COLUMNS * CELL[0] + 8, index // COLUMNS * CELL[1] + 4
        ImageDraw.Draw(sheet).text((x, y), name, "white", font_size=13)
        sheet.paste(panels[name], (x, y + 18))
        sheet.paste(matrices[name], (x + 200, y + 22))
        sheet.paste(strips[name], (x, y + 119))
    sheet.save(Path(__file__).with_name("effects.png"), optimize=True)
