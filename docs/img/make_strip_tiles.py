"""Makes the picture of strips.md that shows the path of the wire. The places are those that the driver gives."""

from pathlib import Path

from ledwire_tools.sim import Board
from PIL import Image, ImageDraw, ImageFont

STEP, CELL = 36, (400, 290)
RING = [[None, 0, 1, None], [7, None, None, 2], [6, None, None, 3], [None, 5, 4, None]]
TILES = [(2, 2), (2, 2, "serpentine"), (2, 2, "bottom-left"), None]
FONT = ImageFont.load_default(15)


def main() -> None:
    with Board() as board:
        mapped_fold = board.module("ledwire.start.strip_map").mapped_fold
    image = Image.new("RGB", (2 * CELL[0], 2 * CELL[1]), "white")
    draw = ImageDraw.Draw(image)
    for at, tiles in enumerate(TILES):
        left, top = at % 2 * CELL[0] + 50, at // 2 * CELL[1] + 60
        fold = mapped_fold(
            1, None, (4, 3, True) if tiles else (None, None, False), tiles, None if tiles else RING, 0, 0
        )
        draw.text((left - 14, top - 36), f"tiles={tiles}" if tiles else "pixel_map", "#222", FONT, "lm")
        spots = [(left + place % fold.width * STEP, top + place // fold.width * STEP) for place in fold.places()]
        draw.line(spots, "#c22", 2)
        for led, spot in enumerate(spots):
            draw.circle(spot, 13, ("#cfe3f7", "#fbe0b8", "#cdeccd", "#ead5f2")[led // 12], "#222")
            draw.text(spot, str(led), "#222", FONT, "mm")
    image.quantize(48).save(Path(__file__).with_name("strip_tiles.png"), optimize=True)


if __name__ == "__main__":
    main()
