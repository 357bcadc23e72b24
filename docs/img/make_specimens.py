"""Makes the pictures of draw.md: every character of each built-in font, as `draw.text` puts it on a canvas."""

from pathlib import Path

import numpy as np
from ledwire_tools.sim import Board
from ledwire_tools.view.render import dots

WIDTH = 200
ASCII = "".join(map(chr, range(0x21, 0x7F)))
LATIN = "".join(map(chr, range(0xA1, 0x100))) + "€‘’‚“”„‹›–—…•"
LATIN += "ĂăĄąĆćČčĎďĐđĘęĚěĞğİıĽľŁłŃńŇňŐőŒœŘřŚśŞşŠšŤťŮůŰűŹźŻżŽžȘșȚț"
SENTENCE = "Grüße! 12:34, 21.5°C – “Quick fjords vex a lazy nymph”, déjà vu for 9,80 €. Missing: Ж"
SPECIMENS = {
    "small": ("Quick fjords vex a lazy nymph. 12:34, 21.5°C, 9,80 €. Missing: Ж", ASCII + "ÄÖÜ"),
    "medium": (SENTENCE, ASCII + LATIN),
    "large": (SENTENCE, ASCII + LATIN),
}


def specimen(font: str, sentence: str, characters: str) -> np.ndarray:
    with Board() as board:
        draw, framebuf = board.module("ledwire.draw"), board.module("framebuf")
        layout = {"font": font, "width": WIDTH - 2, "spacing": 2}
        top = draw.measure(sentence, **layout)[1] + 5
        height = top + draw.measure(characters, **layout)[1] + 1
        pixels = bytearray(WIDTH * height)
        canvas = framebuf.FrameBuffer(pixels, WIDTH, height, framebuf.GS8)
        canvas.rgb = max
        draw.text(canvas, sentence, 1, 1, 1, **layout)
        draw.text(canvas, characters, 1, top, 2, **layout)
    return np.array([(0, 0, 0), (1, 0.4, 0), (1, 1, 1)])[np.reshape(pixels, (height, WIDTH))]


if __name__ == "__main__":
    for name, texts in SPECIMENS.items():
        dots(specimen(name, *texts)).quantize(32).save(Path(__file__).with_name(f"font-{name}.png"), optimize=True)
