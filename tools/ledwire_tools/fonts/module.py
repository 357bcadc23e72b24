"""Writes a font as a Python module with the functions of font_to_py's, which `ledwire.draw` and nano-gui read."""

import json
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

Glyph = NDArray[np.bool_]  # The shape is (height, width), and includes the gap after the glyph.
MAX_SIDE = 255

_FUNCTION = "def {}() -> {}:\n    return {}\n\n\n"
_GET_CH = '''def get_ch(character: str) -> "tuple[memoryview, int, int]":
    """The rows, the height and the width. The first glyph stands for any that is missing."""
    at = 3 * (_CHARACTERS.find(character) + 1)
    start = _STARTS[at] | _STARTS[at + 1] << 8 | _STARTS[at + 2] << 16
    width = _GLYPHS[start]
    return memoryview(_GLYPHS)[start + 1 : start + 1 + (width + 7) // 8 * {0}], {0}, width
'''


def packed(glyph: Glyph) -> bytes:
    """Return a glyph as a byte for its width, followed by its rows."""
    return bytes([glyph.shape[1]]) + np.packbits(glyph, axis=1).tobytes()


def ram_bytes(glyphs: Mapping[str, Glyph]) -> int:
    """Return the RAM that the module's tables take once it is imported."""
    return sum(map(len, {packed(glyph) for glyph in glyphs.values()})) + 3 * len(glyphs) + len("".join(glyphs).encode())


def module_text(title: str, glyphs: Mapping[str, Glyph], missing: Glyph, baseline: int) -> str:
    characters, starts, data = sorted(glyphs), bytearray(), bytearray()
    every = [missing, *(glyphs[character] for character in characters)]
    known: dict[bytes, int] = {}  # Glyphs that look the same are stored once.
    for glyph in every:
        record = packed(glyph)
        if record not in known:
            known[record] = len(data)
            data += record
        starts += known[record].to_bytes(3, "little")
    widths = {glyph.shape[1] for glyph in every}
    facts = {
        "height": len(missing),
        "baseline": baseline,
        "max_width": max(widths),
        "hmap": True,
        "reverse": False,
        "monospaced": len(widths) == 1,
        "min_ch": ord(characters[0]),
        "max_ch": ord(characters[-1]),
    }
    letters = [_quoted("".join(characters[at : at + 48])) for at in range(0, len(characters), 48)]
    return (
        f'""{_quoted(title)}""\n\n# fmt: off\n'
        + _constant("_CHARACTERS", letters)
        + _constant("_STARTS", _byte_lines(starts))
        + _constant("_GLYPHS", _byte_lines(data))
        + "# fmt: on\n\n\n"
        + "".join(_FUNCTION.format(name, type(value).__name__, value) for name, value in facts.items())
        + _GET_CH.format(len(missing))
    )


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _byte_lines(data: bytearray) -> list[str]:
    return ['b"\\x' + data[at : at + 28].hex(" ").replace(" ", "\\x") + '"' for at in range(0, len(data), 28)]


def _constant(name: str, lines: Sequence[str]) -> str:
    return f"{name} = (\n" + "".join(f"    {line}\n" for line in lines) + ")\n"
