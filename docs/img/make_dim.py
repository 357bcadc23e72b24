"""Makes the picture of light.md: a ramp and a scene on a simulated panel at 2 %, with and without what keeps greys."""

from pathlib import Path
from typing import Any

import numpy as np
from ledwire_tools.sim import Board
from ledwire_tools.view.render import dots
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

PANEL = {"width": 64, "height": 64, "pins": "pico", "brightness": 0.02}
COLUMNS = {
    "HUB75, dither=False": {"chip": "hub75", "dither": False},
    "HUB75": {"chip": "hub75"},
    "DP3246B": {"chip": "dp3246b"},
}
SIDE, GAP, TITLE = 256, 8, 24


def picture() -> NDArray[np.uint8]:
    """Hills and a lake at dusk, above a ramp of greys from 0 to 127."""
    y, x = np.mgrid[:64, :64] / 63
    glow = np.exp(-np.hypot((x - 0.65) * 2, (y - 0.5) * 3.5))[..., None]
    scene = (1 - y[..., None]) * (15, 25, 80) + y[..., None] * (120, 60, 70) + glow * (230, 150, 40)
    for base, wave, shade in ((0.47, 7, 0.55), (0.56, 11, 0.3)):
        scene[y > base + 0.06 * np.sin(wave * x + wave)] *= shade + 0.25
    scene[42:54] = 0.6 * scene[30:18:-1]
    scene[54:] = 127 * x[54:, :, None]
    return scene.clip(0, 255).astype(np.uint8)


def photograph(options: dict[str, Any]) -> Image.Image:
    with Board(PANEL | options) as board:
        board.exec(f"import ledwire; panel = ledwire.open({PANEL | options})")
        panel = board.globals["panel"]
        panel.show_rgb888(picture().tobytes())
        board.run_ms(35)
        light = board.expose(1000 / board.model.refresh_hz) / (panel.brightness * panel.lit_share)
    return dots(light).resize((SIDE, SIDE), Image.Resampling.BOX)


if __name__ == "__main__":
    sheet = Image.new("RGB", (len(COLUMNS) * (SIDE + GAP) - GAP, SIDE + TITLE))
    for number, (title, options) in enumerate(COLUMNS.items()):
        sheet.paste(photograph(options), (number * (SIDE + GAP), TITLE))
        ImageDraw.Draw(sheet).text((number * (SIDE + GAP) + 4, 4), title, font=ImageFont.load_default(15))
    sheet.save(Path(__file__).with_name("dim.png"), optimize=True)
