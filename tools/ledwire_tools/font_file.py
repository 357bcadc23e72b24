"""Reads the glyphs of a TTF, OTF or BDF font through FreeType."""

import io
import json
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import freetype
import numpy as np

from ledwire_tools.errors import UserError
from ledwire_tools.font_module import MOST_SIDE, Glyph

_LEAST_SIZE = 4


class Font(NamedTuple):
    glyphs: dict[str, Glyph]  # of those characters that the file has
    missing: Glyph
    baseline: int


class _Drawn(NamedTuple):
    ink: Glyph
    left: int
    top: int  # above the baseline
    advance: int


def read_font(path: Path, characters: Iterable[str], size: int | None) -> Font:
    """An outline font is made as large as it can be with these characters in `size` rows."""
    try:
        face = freetype.Face(io.BytesIO(_tidied(path.read_bytes())))
        found = [character for character in characters if face.get_char_index(ord(character))]
        if not "".join(found).strip():
            raise UserError(f"{path} has none of these characters, or does not number them by Unicode")
        drawn = _scaled(face, found, size) if face.is_scalable else _as_it_is(face, found)
    except freetype.FT_Exception as error:
        cause = str(error).partition("(")[2].rstrip(")")
        raise UserError(f"cannot read {path} as a TTF, OTF or BDF font: {cause}") from None
    above, below = _extent(drawn)
    if not face.is_scalable and size not in (None, above + below, face.available_sizes[0].height):
        raise UserError(f"--size {size}: {path} is a bitmap font, {above + below} pixels high; leave --size out")
    glyphs = {character: _in_cell(each, above, below) for character, each in drawn.items()}
    if max(max(glyph.shape) for glyph in glyphs.values()) > MOST_SIDE:
        raise UserError(f"a glyph may have up to {MOST_SIDE} pixels each way: choose a smaller --size")
    return Font(glyphs, _box(above, below), above)


def _tidied(data: bytes) -> bytes:
    """A BDF is text, and FreeType takes it only as an editor on Unix would save it."""
    text = data.decode(json.detect_encoding(data), errors="replace").encode().lstrip()
    if not text.startswith(b"STARTFONT"):
        return data
    return b"".join(line.strip() + b"\n" for line in text.splitlines() if line.strip())


def _as_it_is(face: freetype.Face, characters: list[str]) -> dict[str, _Drawn]:
    face.select_size(0)
    return _draw(face, characters)


def _scaled(face: freetype.Face, characters: list[str], size: int | None) -> dict[str, _Drawn]:
    if size is None or not _LEAST_SIZE <= size <= MOST_SIDE:
        raise UserError(f"an outline font needs --size, its height in pixels, from {_LEAST_SIZE} to {MOST_SIDE}")
    for em in range(2 * size, 1, -1):
        face.set_pixel_sizes(0, em)
        if sum(_extent(drawn := _draw(face, characters))) <= size:
            return drawn
    raise UserError(f"--size {size}: these characters do not fit in so few rows")


def _draw(face: freetype.Face, characters: list[str]) -> dict[str, _Drawn]:
    drawn = {}
    for character in characters:
        face.load_char(character, freetype.FT_LOAD_RENDER | freetype.FT_LOAD_TARGET_MONO)
        slot, bitmap = face.glyph, face.glyph.bitmap
        if bitmap.rows and bitmap.pixel_mode != freetype.FT_PIXEL_MODE_MONO:
            raise UserError("this font has greys or colours, and only black and white can be used")
        rows = np.array(bitmap.buffer, np.uint8).reshape(bitmap.rows, bitmap.pitch)
        ink = np.unpackbits(rows, axis=1)[:, : bitmap.width].astype(bool)
        drawn[character] = _Drawn(ink, slot.bitmap_left, slot.bitmap_top, (slot.advance.x + 32) // 64)
    return drawn


def _extent(drawn: dict[str, _Drawn]) -> tuple[int, int]:
    """The rows above the baseline and below it."""
    inked = [each for each in drawn.values() if each.ink.any()]
    return max([1, *(each.top for each in inked)]), max([0, *(len(each.ink) - each.top for each in inked)])


def _in_cell(drawn: _Drawn, above: int, below: int) -> Glyph:
    """Cells cannot overlap, so one grows to hold ink that reaches out of it."""
    if not drawn.ink.any():
        return np.zeros((above + below, max(drawn.advance, 1)), bool)
    (rows, columns), left, top = drawn.ink.shape, max(drawn.left, 0), above - drawn.top
    cell = np.zeros((above + below, max(drawn.advance + left - drawn.left, left + columns)), bool)
    cell[top : top + rows, left : left + columns] = drawn.ink
    return cell


def _box(above: int, below: int) -> Glyph:
    width = max(2 * above // 3, 3)
    box = np.zeros((above + below, width + 1), bool)
    box[:above, :width] = True
    box[1 : above - 1, 1 : width - 1] = False
    return box
