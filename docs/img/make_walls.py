"""Makes the picture of walls.md that shows how two chains hang."""

from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

FONT = ImageFont.load_default(16)
PANEL, COLOURS, SHARED, INK = "#cfe3f7", "#c22", "#26a", "#222"


def main() -> None:
    image = Image.new("RGB", (760, 270), "white")
    draw = ImageDraw.Draw(image)
    draw.rectangle((680, 20, 750, 230), "#ddd", INK)
    draw.text((715, 125), "Board", INK, FONT, "mm")
    for chain in range(2):
        top = 20 + 110 * chain
        draw.line((100, top + 30, 680, top + 30), COLOURS, 4)
        draw.text((600, top + 16), f"rgb[{6 * chain}:{6 * chain + 6}]", COLOURS, FONT, "mm")
        draw.line((100, top + 70, 490, top + 70), SHARED, 4)
        for left, number in ((20, 2), (240, 1)):
            draw.rectangle((left, top, left + 200, top + 100), PANEL, INK)
            draw.text((left + 100, top + 50), f"Chain {chain + 1}, panel {number}", INK, FONT, "mm")
    draw.line((490, 90, 490, 200, 680, 200), SHARED, 4, "curve")
    draw.text((585, 218), "addr, clk, lat, oe", SHARED, FONT, "mm")
    draw.text((230, 250), "tiles=(2, 1), seen from the front", INK, FONT, "mm")
    image.quantize(32).save(Path(__file__).with_name("walls.png"), optimize=True)


if __name__ == "__main__":
    main()
