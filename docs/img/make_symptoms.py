"""Makes the pictures of troubleshooting.md: the test card on a simulated panel, driven with wrong settings."""

from pathlib import Path
from typing import Any

from ledwire_tools.sim import Board
from ledwire_tools.view.render import dots
from PIL import Image

PANEL = {"chip": "hub75", "width": 64, "height": 32, "pins": "pico"}
PINS = {"rgb": [0, 1, 2, 3, 4, 5], "addr": [6, 7, 8, 9], "clk": 11, "lat": 12, "oe": 13}
PITCH = 5

# name: (how the panel differs from PANEL, how the config does)
SYMPTOMS: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "right": ({}, {}),
    "right-16": ({"width": 16, "height": 16}, {"width": 16, "height": 16}),
    "chip": ({"chip": "dp3246b"}, {}),
    "order": ({"order": "BGR"}, {}),
    "rotation": ({"rotation": 180}, {}),
    "mirror": ({"mirror": True}, {}),
    "rows-serial": ({"rows": "sm5368"}, {}),
    "rows-binary": ({}, {"rows": "sm5368"}),
    "scan": ({"layout": "stripe"}, {}),
    "layout": ({"layout": "zstripe"}, {"layout": "stripe"}),
    "width": ({}, {"width": 32}),
    "address-loose": ({"pins": PINS | {"addr": [6, 7, 8, 20]}}, {}),
    "address-swapped": ({"pins": PINS | {"addr": [8, 7, 6, 9]}}, {}),
    "colour-loose": ({"pins": PINS | {"rgb": [0, 1, 2, 3, 20, 5]}}, {}),
}


def photograph(panel: dict[str, Any], config: dict[str, Any]) -> Image.Image:
    with Board(PANEL | panel) as board:
        board.exec(f"import ledwire, ledwire.app.card; ledwire.app.card.show_card(ledwire.open({PANEL | config}))")
        board.run_ms(10)
        light = board.expose(60)
    height, width, _ = light.shape
    picture = dots(light / (light.max() or 1)).resize((PITCH * width, PITCH * height), Image.Resampling.BOX)
    return picture.quantize(128, dither=Image.Dither.NONE)


if __name__ == "__main__":
    for name, (panel, config) in SYMPTOMS.items():
        photograph(panel, config).save(Path(__file__).with_name(f"card-{name}.png"), optimize=True)
