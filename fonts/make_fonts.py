"""Makes the modules of `ledwire.draw.fonts` from the sheets in this folder. Run it after a change to one.

A sheet gives its baseline, then blocks: a line of characters, and under each its pixels. The gap after a glyph is
added here. The box stands under U+FFFD, and the space under U+2423.
"""

from pathlib import Path

import numpy as np
from ledwire_tools import paths
from ledwire_tools.fonts.module import module_text

NAMES = ("small", "medium", "large")
# No-break space, hyphen and minus.
_TWINS = {"\u00a0": " ", "\u2010": "-", "\u2212": "-"}


def font_text(name: str) -> str:
    head, *blocks = Path(__file__).with_name(f"{name}.txt").read_text(encoding="utf-8").split("\n\n")
    glyphs = {}
    for block in blocks:
        for character, *rows in zip(*(line.split() for line in block.splitlines()), strict=True):
            glyphs[character] = np.array([[pixel == "#" for pixel in row + "."] for row in rows])
    missing, glyphs[" "] = glyphs.pop("\ufffd"), glyphs.pop("\u2423")
    glyphs |= {twin: glyphs[character] for twin, character in _TWINS.items()}
    if "a" not in glyphs:
        glyphs |= {character.lower(): glyph for character, glyph in glyphs.items()}
    title = f"The {name} font. Made from fonts/{name}.txt by fonts/make_fonts.py: edit it there."
    return module_text(title, glyphs, missing, baseline=int(head.split()[1]))


if __name__ == "__main__":
    for name in NAMES:
        (paths.LIB / "ledwire" / "draw" / "fonts" / f"{name}.py").write_text(font_text(name), encoding="utf-8")
