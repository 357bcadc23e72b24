"""Makes the picture of panels.md that shows how chains hang. The places are those that the planner gives."""

import json
from itertools import pairwise
from pathlib import Path

from ledwire_tools.sim.wiring import library_module
from PIL import Image, ImageDraw, ImageFont

PANEL = 32, 16
ZOOM, GAP = 8, 22  # pixels of the drawing for an LED, and around a panel
CELL = 750, 540
CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")
CHAINS = [
    *([2, 3, corner] for corner in CORNERS[:3]),
    [2, 3],
    *([2, 3, "serpentine", corner] for corner in CORNERS),
    [2, 2, "serpentine"],
    [2, 3, "serpentine"],
    [[32, 0], [0, 0], [0, 16, 270]],
    [[32, 0, 90], [16, 0, 270], [0, 0, 90]],
]
UPRIGHT, TURNED, CABLE, INK = "#cfe3f7", "#fbe0b8", "#c22", "#222"
FONT, LARGE = ImageFont.load_default(36), ImageFont.load_default(48)


def panel(number: int, turn: int) -> Image.Image:
    image = Image.new("RGB", (ZOOM * PANEL[0] - GAP, ZOOM * PANEL[1] - GAP), TURNED if turn else UPRIGHT)
    draw = ImageDraw.Draw(image)
    draw.rectangle((0, 0, image.width - 1, image.height - 1), outline=INK, width=2)
    draw.text((image.width / 2, image.height / 2), f"No. {number}", INK, LARGE, "mm")
    return image.rotate(-turn, expand=True)


def chain(tiles: list) -> Image.Image:
    image = Image.new("RGB", CELL, "white")
    draw = ImageDraw.Draw(image)
    draw.text((CELL[0] / 2, 50), json.dumps(tiles), INK, FONT, "mm")
    places = library_module("ledwire.plan.chains").chain_places(tiles, *PANEL)[::-1]
    plugs = []  # of each panel: its input, its output, and the way that leads out of the input
    for number, (x, y, turn) in enumerate(places, 1):
        drawn, corner = panel(number, turn), complex(130 + ZOOM * x, 110 + ZOOM * y)
        image.paste(drawn, (int(corner.real), int(corner.imag)))
        middle, way = corner + complex(*drawn.size) / 2, 1j ** (turn // 90)
        reach = way * (ZOOM * PANEL[0] - GAP - 36) / 2
        plugs.append((middle + reach, middle - reach, way))
    first, _, way = plugs[0]
    cables = [[first + 70 * way, first]]
    for (_, start, away), (end, _, way) in pairwise(plugs):
        out, back = start - 34 * away, end + 34 * way
        between = (start.imag + end.imag) / 2 * 1j
        detour = [out.real + between, back.real + between] if away == way and start.imag != end.imag else []
        cables.append([start, end] if abs(start - end) < 70 else [start, out, *detour, back, end])
    for cable in cables:
        draw.line([(point.real, point.imag) for point in cable], CABLE, 6, "curve")
        draw.circle((cable[-1].real, cable[-1].imag), 10, CABLE)
    board = cables[0][0]
    draw.rectangle((board.real - 16, board.imag - 16, board.real + 16, board.imag + 16), INK)
    return image


def main() -> None:
    sheet = Image.new("RGB", (4 * CELL[0], len(CHAINS) // 4 * CELL[1]), "white")
    for at, tiles in enumerate(CHAINS):
        sheet.paste(chain(tiles), (at % 4 * CELL[0], at // 4 * CELL[1]))
    sheet.reduce(3).quantize(32).save(Path(__file__).with_name("chains.png"), optimize=True)


if __name__ == "__main__":
    main()
