"""Makes the picture of layouts.md. The clocks are those that the planner gives."""

import json
from pathlib import Path

from ledwire_tools.sim.wiring import library_module
from PIL import Image, ImageDraw, ImageFont

WIDTH, CELL = 16, 44
LAYOUTS = [
    {"block": 4, "rows": [0, 1]},
    {"block": 4, "rows": [1, 0], "backwards": [0]},
    {"block": 2, "rows": [0, 1, 1, 0]},
    {"block": 8, "rows": [0, 1], "bare": [8, 9, 26, 27]},
    {"block": 4, "rows": [[2, 3], [0, 1]]},
]
FONT = ImageFont.load_default(18)


def main() -> None:
    blocks = library_module("ledwire.plan.layout_blocks")
    image, top = Image.new("RGB", (CELL * (WIDTH + 2), CELL * 18), "white"), 0
    draw = ImageDraw.Draw(image)
    for layout in LAYOUTS:
        draw.text((10, CELL * (top + 0.6)), json.dumps(layout), "#222", FONT, "lm")
        lanes = blocks.lane_clocks(blocks.complete_layout(layout, WIDTH, 16), WIDTH)
        spots = {}
        for row, clocks in enumerate(lanes):
            draw.text((10, CELL * (top + row + 1.5)), f"row {row}", "#666", FONT, "lm")
            spots |= {clock: (CELL * (x + 2), CELL * (top + row + 1.5)) for x, clock in enumerate(clocks)}
        draw.line([spots[clock] for clock in sorted(spots)], "#c22", 2)
        for clock, spot in spots.items():
            draw.circle(spot, 15, "#cfe3f7", "#222")
            draw.text(spot, str(clock), "#222", FONT, "mm")
        top += len(lanes) + 1
    image.quantize(32).save(Path(__file__).with_name("layouts.png"), optimize=True)


if __name__ == "__main__":
    main()
