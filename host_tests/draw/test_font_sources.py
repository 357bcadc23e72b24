"""`ledwire font` on BDFs of other character sets, on pixel fonts, and on large sets of characters."""

import struct
from pathlib import Path

import numpy as np
import pytest
from ledwire_tools.cli import main
from ledwire_tools.fonts.charsets import SETS
from PIL import ImageFont

THREE = ["####.", "....#", "....#", ".###.", "....#", "....#", "####."]
HOOK = ["..#", "..#", "###"]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def ink(draw, make_canvas):
    def ink(character):
        """Return the character as it is drawn from made.font, without its margins."""
        font = draw.FontFile("made.font")
        canvas = make_canvas(*draw.measure(character, font))
        draw.text(canvas, character, font=font)
        ys, xs = canvas.pixels.nonzero()
        inked = canvas.pixels[ys.min() : ys.max() + 1, xs.min() : xs.max() + 1]
        return ["".join(".#"[bool(pixel)] for pixel in row) for row in inked]

    return ink


def write_bdf(glyphs, charset, count=""):
    registry, encoding = charset.rsplit("-", 1)
    lines = ["STARTFONT 2.1", "FONT test", "SIZE 7 75 75", "FONTBOUNDINGBOX 5 7 0 0", "STARTPROPERTIES 2"]
    lines += [f'CHARSET_REGISTRY "{registry}"', f'CHARSET_ENCODING "{encoding}"', "ENDPROPERTIES", count]
    for code, art in glyphs.items():
        lines += ["STARTCHAR c", f"ENCODING {code}", "SWIDTH 500 0", "DWIDTH 6 0", f"BBX {len(art[0])} {len(art)} 0 0"]
        lines += ["BITMAP", *(np.packbits([dot == "#" for dot in row]).tobytes().hex() for row in art), "ENDCHAR"]
    Path("test.bdf").write_text("\n".join([*lines, "ENDFONT"]))


def write_ttf(glyphs, em):
    """Write test.ttf, a TrueType font in which each glyph is a list of polygons and is `em` units wide."""
    outlines, starts = b"", [0, 0]
    for polygons in glyphs.values():
        points = np.round(np.concatenate(polygons)).astype(int)
        outlines += struct.pack(">5h", len(polygons), *points.min(0), *points.max(0))
        outlines += (np.cumsum([len(each) for each in polygons]) - 1).astype(">u2").tobytes() + bytes(2)
        outlines += b"\1" * len(points) + np.diff(points, axis=0, prepend=0).T.astype(">i2").tobytes()
        starts.append(len(outlines))
    lefts = [0] + [round(np.concatenate(polygons)[:, 0].min()) for polygons in glyphs.values()]
    codes = b"".join(struct.pack(">3I", ord(each), ord(each), index) for index, each in enumerate(glyphs, 1))
    tables = {
        b"cmap": struct.pack(">4HI2H3I", 0, 1, 3, 10, 12, 12, 0, 16 + len(codes), 0, len(glyphs)) + codes,
        b"glyf": outlines,
        b"head": struct.pack(">I8xI2H30xh2x", 1 << 16, 0x5F0F3CF5, 3, em, 1),
        b"hhea": struct.pack(">Ih28xH", 1 << 16, em, len(lefts)),
        b"hmtx": b"".join(struct.pack(">Hh", em, left) for left in lefts),
        b"loca": struct.pack(f">{len(starts)}I", *starts),
        b"maxp": struct.pack(">I3H20x", 1 << 16, len(lefts), 200, 50),
    }
    directory, at = struct.pack(">IH6x", 1 << 16, len(tables)), 12 + 16 * len(tables)
    for tag, table in tables.items():
        directory, at = directory + struct.pack(">4s4x2I", tag, at, len(table)), at + len(table)
    Path("test.ttf").write_bytes(directory + b"".join(tables.values()))


def squares(art, unit, offset=0):
    corners = np.array([(0, 0), (0, 1), (1, 1), (1, 0)])
    dots = np.argwhere(np.array([[dot == "#" for dot in row] for row in art[::-1]]).T)
    return [(corners + dot + offset) * unit for dot in dots]


@pytest.mark.parametrize("count", ["", "CHARS 1", "CHARS 900"])
def test_a_bdf_with_a_missing_or_wrong_glyph_count_is_read(ink, count):
    write_bdf({ord("3"): THREE, ord("j"): HOOK}, "ISO10646-1", count)
    assert main("font test.bdf -o made.font".split()) == 0
    assert (ink("3"), ink("j")) == (THREE, HOOK)


@pytest.mark.parametrize(
    ("charset", "code", "character"),
    [
        ("ISO8859-15", 0xA4, "€"),
        ("ISO8859-2", 0xB3, "ł"),
        ("KOI8-R", 0xF6, "Ж"),
        ("microsoft-cp1251", 0xC6, "Ж"),
        ("GB2312.1980-0", 0x3021, "啊"),
        ("JISX0208.1983-0", 0x2422, "あ"),
        ("Big5-0", 0xA440, "一"),
        ("US-ASCII", 0xE9, "é"),
        ("Misc-FontSpecific", 0x01, "\x01"),
    ],
)
def test_a_bdf_is_read_by_its_character_set_or_else_by_its_numbers(ink, charset, code, character):
    write_bdf({ord("3"): THREE, code: HOOK}, charset)
    assert main("font test.bdf --charset all -o made.font".split()) == 0
    assert (ink("3"), ink(character)) == (THREE, HOOK)


def test_a_fonts_own_glyphs_for_selectors_and_accents_are_left_out(ink):
    write_bdf({ord("3"): THREE, 0x301: HOOK, 0x200D: HOOK, 0xFE0F: HOOK}, "ISO10646-1")
    assert main("font test.bdf --charset all -o made.font".split()) == 0
    assert ink("3\u0301\u200d\ufe0f") == THREE


@pytest.mark.parametrize(("em", "unit", "offset"), [(1024, 128, 0), (1000, 1000 / 12, 0), (2048, 150, 0.5)])
@pytest.mark.parametrize(("size", "scale"), [("", 1), ("--size 8", 1), ("--size 13", 1), ("--size 24", 3)])
def test_a_pixel_font_stays_on_its_grid(ink, em, unit, offset, size, scale):
    write_ttf({"3": squares(THREE, unit, offset), "j": squares(HOOK, unit, offset)}, em)
    assert main(f"font test.ttf {size} --charset digits -o made.font".split()) == 0
    assert ink("3") == ["".join(dot * scale for dot in row) for row in THREE for _ in range(scale)]


def test_a_pixel_font_is_not_shrunk(capsys):
    write_ttf({"3": squares(THREE, 128)}, 1024)
    assert main("font test.ttf --size 6 -o made.font".split()) == 1
    assert "need 7 rows" in capsys.readouterr().err


def test_a_few_oversized_glyphs_do_not_shrink_the_rest(ink):
    wedge = np.array([(0, 0), (300, 1000), (900, 1000), (900, 0)])
    write_ttf({chr(0x4E00 + at): [wedge * (1, 3) if at < 5 else wedge] for at in range(1100)}, 1000)
    assert main("font test.ttf --size 16 --charset all -o made.font".split()) == 0
    assert len(ink("\u4e80")) == 16 and 13 <= len(ink("\u4e00")) <= 16


def test_charsets_cover_their_languages_and_can_be_combined(ink):
    samples = {"latin-ext": "łřőșğ", "greek": "Ωάς", "cyrillic": "Ёїґђ", "vietnamese": "ệơ"}
    for name, sample in (samples | {"chinese": "欢迎，", "japanese": "あア駅。", "korean": "한글"}).items():
        assert set(sample + "Az9°") <= set(SETS[name]())
    write_bdf({ord("Ж"): THREE, ord("Ω"): HOOK}, "ISO10646-1")
    assert main("font test.bdf --charset greek --charset cyrillic -o made.font".split()) == 0
    assert (ink("Ж"), ink("Ω")) == (THREE, HOOK)


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [("20 -o a.py", ""), ("100 -o a.py", "-o a.font"), ("100 -o a.font", "")],
)
def test_the_command_warns_when_a_module_may_not_fit_a_board(capsys, arguments, warning):
    Path("test.ttf").write_bytes(ImageFont.load_default(10).font_bytes)
    assert main(f"font test.ttf --size {arguments}".split()) == 0
    said = capsys.readouterr().err
    assert warning in said and ("may not fit" in said) == bool(warning)
