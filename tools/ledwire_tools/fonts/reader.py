"""Reads the glyphs of a TTF, OTF, BDF or PCF font through FreeType."""

import ctypes
import io
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import freetype
import numpy as np

from ledwire_tools.errors import UserError
from ledwire_tools.fonts import bdf
from ledwire_tools.fonts.charsets import is_drawn
from ledwire_tools.fonts.module import MAX_SIDE, Glyph
from ledwire_tools.fonts.pixel_grid import Grid, find_grid

_MIN_SIZE = 4
_SYMBOL_CODES = 0xF000  # A symbol font for Windows adds this to each code.
_SAMPLE = 100  # A pixel font is recognised from this many glyphs.
_PROBES = 12  # Sizes are tried on this many of the highest glyphs, and of the lowest.
_LARGE_SET = 1000  # A set of more characters includes a few giants, which must not make all the others small.
_OUTSIZED = 0.02  # This share of a large set, at each end, is ignored when the size is chosen.
_FINE_EM = 1024  # At this size in pixels, FreeType's rounding does not matter.


class Font(NamedTuple):
    glyphs: dict[str, Glyph]  # This has the wanted characters that the file has.
    missing: Glyph
    baseline: int
    pixel_scale: int | None  # A pixel font was enlarged this many times.


class _Drawn(NamedTuple):
    ink: Glyph
    left: int
    top: int  # This counts rows above the baseline.
    advance: int


def read_font(path: Path, characters: Collection[str] | None, size: int | None) -> Font:
    """Read these characters, or all if None. An outline font is made as large as fits in `size` rows."""
    data, scale = path.read_bytes(), None
    text = bdf.repaired(data)
    try:
        face = freetype.Face(io.BytesIO(text or data))
        every = _indexes(face, bdf.charset_of(text) if text else "")
        found = {each: every[each] for each in (every if characters is None else characters) if each in every}
        if not "".join(found).strip():
            raise UserError(f"{path} has none of these characters; --charset all takes those that it has")
        if not face.is_scalable:
            face.select_size(0)
            drawn = _draw(face, found)
        elif size is not None and not _MIN_SIZE <= size <= MAX_SIDE:
            raise UserError(f"--size {size}: must be from {_MIN_SIZE} to {MAX_SIDE}")
        elif grid := find_grid(face, [every[each] for each in sorted(every) if each > " "][:_SAMPLE]):
            drawn, scale = _on_grid(face, found, size, grid)
        else:
            drawn = _scaled(face, found, size)
    except freetype.FT_Exception as error:
        cause = str(error).partition("(")[2].rstrip(")")
        raise UserError(f"cannot read {path} as a TTF, OTF, BDF or PCF font: {cause}") from None
    above, below = _extent(drawn)
    if not face.is_scalable and size not in (None, above + below, face.available_sizes[0].height):
        raise UserError(f"--size {size}: {path} is a bitmap font, {above + below} pixels high; leave --size out")
    glyphs = {character: _in_cell(each, above, below) for character, each in drawn.items()}
    if max(max(glyph.shape) for glyph in glyphs.values()) > MAX_SIDE:
        raise UserError(f"a glyph may have up to {MAX_SIDE} pixels each way: choose a smaller --size")
    return Font(glyphs, _box(above, below), above, scale)


def _indexes(face: freetype.Face, charset: str) -> dict[str, int]:
    """Return the index of each character's glyph. `charset` says how a BDF numbers them."""
    if not face.charmaps:
        return {}
    unicode = any(charmap.encoding == freetype.FT_ENCODING_UNICODE for charmap in face.charmaps)
    if not unicode:
        face.set_charmap(face.charmaps[0])
    by_code = {code: index for code, index in face.get_chars() if index}
    if face.charmap.encoding == freetype.FT_ENCODING_MS_SYMBOL:
        by_code |= {code - _SYMBOL_CODES: index for code, index in by_code.items() if code >= _SYMBOL_CODES}
    named = bdf.characters_by_code(list(by_code), "" if unicode else charset)
    # Those that the character set defines come last, and so win over a bare number.
    codes = sorted(named, key=lambda code: named[code] != chr(code))
    return {named[code]: by_code[code] for code in codes if is_drawn(named[code]) and named[code] != "\uffff"}


def _on_grid(
    face: freetype.Face, indexes: dict[str, int], size: int | None, grid: Grid
) -> tuple[dict[str, _Drawn], int]:
    """Return a pixel font's glyphs, enlarged by the greatest whole factor that fits, and that factor."""
    face.set_pixel_sizes(0, _FINE_EM)
    # FreeType's matrices are in 16.16 fixed point, and its vectors in 64ths of a pixel.
    shrink = round(0x10000 * face.units_per_EM / grid.pixel / _FINE_EM)
    shift = freetype.Vector(round(-64 * grid.x / grid.pixel), round(-64 * grid.y / grid.pixel))
    face.set_transform(freetype.Matrix(shrink, 0, 0, shrink), shift)
    drawn = _draw(face, indexes, freetype.FT_LOAD_NO_HINTING | freetype.FT_LOAD_NO_BITMAP)
    rows = sum(_extent(drawn))
    scale = 1 if size is None else size // rows
    if not scale:
        raise UserError(f"--size {size}: this is a pixel font, and these characters need {rows} rows; leave --size out")
    return {
        character: _Drawn(ink.repeat(scale, 0).repeat(scale, 1), scale * left, scale * top, scale * advance)
        for character, (ink, left, top, advance) in drawn.items()
    }, scale


def _scaled(face: freetype.Face, indexes: dict[str, int], size: int | None) -> dict[str, _Drawn]:
    if size is None:
        raise UserError(f"an outline font needs --size, its height in pixels, from {_MIN_SIZE} to {MAX_SIDE}")
    tops, bottoms = {}, {}
    for character, index in indexes.items():
        face.load_glyph(index, freetype.FT_LOAD_NO_SCALE)
        metrics = face.glyph.metrics
        tops[character], bottoms[character] = metrics.horiBearingY, metrics.height - metrics.horiBearingY
    usual = dict(indexes)
    for reach in (tops, bottoms) if len(indexes) > _LARGE_SET else ():
        limit = np.quantile(list(reach.values()), 1 - _OUTSIZED)
        usual = {each: index for each, index in usual.items() if reach[each] <= limit or each.isascii()}
    highest, lowest = (sorted(usual, key=reach.__getitem__)[-_PROBES:] for reach in (tops, bottoms))
    probes = {character: indexes[character] for character in highest + lowest}
    span = max(tops[highest[-1]], 0) + max(bottoms[lowest[-1]], 0)
    # Hinting may take a row from each end, or a little more.
    for em in range(min(2 * size, (size + 3) * face.units_per_EM // max(span, 1) + 1), 1, -1):
        face.set_pixel_sizes(0, em)
        if sum(_extent(_draw(face, probes))) <= size and sum(_extent(drawn := _draw(face, usual))) <= size:
            outsized = {each: index for each, index in indexes.items() if each not in usual}
            return drawn | _shrunk(face, outsized, em, *_extent(drawn))
    raise UserError(f"--size {size}: these characters do not fit in so few rows")


def _shrunk(face: freetype.Face, indexes: dict[str, int], em: int, above: int, below: int) -> dict[str, _Drawn]:
    """Draw each glyph as large as fits in the line, moved up or down if need be."""
    drawn: dict[str, _Drawn] = {}
    for smaller in range(em, 0, -1):
        face.set_pixel_sizes(0, smaller)
        for character, each in _draw(face, {each: indexes[each] for each in indexes.keys() - drawn.keys()}).items():
            if len(each.ink) <= above + below:
                drawn[character] = each._replace(top=min(max(each.top, len(each.ink) - below), above))
    return drawn


def _draw(face: freetype.Face, indexes: dict[str, int], flags: int = 0) -> dict[str, _Drawn]:
    drawn = {}
    for character, index in indexes.items():
        face.load_glyph(index, flags | freetype.FT_LOAD_RENDER | freetype.FT_LOAD_TARGET_MONO)
        slot = face.glyph
        bitmap = slot.bitmap
        if bitmap.rows and bitmap.pixel_mode != freetype.FT_PIXEL_MODE_MONO:
            raise UserError("this font has greys or colours, and only black and white can be used")
        # `bitmap.buffer` would build a list, a byte at a time.
        data = ctypes.string_at(bitmap._FT_Bitmap.buffer, bitmap.rows * bitmap.pitch)
        rows = np.frombuffer(data, np.uint8).reshape(bitmap.rows, bitmap.pitch)
        ink = np.unpackbits(rows, axis=1)[:, : bitmap.width].astype(bool)
        drawn[character] = _Drawn(ink, slot.bitmap_left, slot.bitmap_top, (slot.advance.x + 32) // 64)
    return drawn


def _extent(drawn: dict[str, _Drawn]) -> tuple[int, int]:
    """Return how many rows the glyphs reach above the baseline, and below it."""
    inked = [each for each in drawn.values() if each.ink.any()]
    return max([1, *(each.top for each in inked)]), max([0, *(len(each.ink) - each.top for each in inked)])


def _in_cell(drawn: _Drawn, above: int, below: int) -> Glyph:
    """Place a glyph in a cell of the line's height. Cells cannot overlap, so one widens to hold overhanging ink."""
    if not drawn.ink.any():
        return np.zeros((above + below, max(drawn.advance, 1)), bool)
    (rows, columns), left, top = drawn.ink.shape, max(drawn.left, 0), above - drawn.top
    cell = np.zeros((above + below, max(drawn.advance + left - drawn.left, left + columns)), bool)
    cell[top : top + rows, left : left + columns] = drawn.ink
    return cell


def _box(above: int, below: int) -> Glyph:
    """Return the hollow box that stands for a missing character."""
    width = max(2 * above // 3, 3)
    box = np.zeros((above + below, width + 1), bool)
    box[:above, :width] = True
    box[1 : above - 1, 1 : width - 1] = False
    return box
