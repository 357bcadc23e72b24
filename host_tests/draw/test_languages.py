"""Letters that a font lacks, characters without width, font files and lists of fonts."""

import random
import unicodedata

import numpy as np
import pytest
from ledwire_tools.fonts.binary import file_bytes
from support.micropython import MICROPYTHON, run_micropython

FONTS = ("small", "medium", "large")
BOX = np.ones((10, 3), bool)


@pytest.fixture
def look(draw, make_canvas):
    def look(text, font=None):
        canvas = make_canvas(*draw.measure(text, font))
        assert draw.text(canvas, text, font=font) == canvas.width
        return (canvas.pixels != 0).tolist()

    return look


def write_font(path, characters):
    """Write a font of random glyphs, 10 rows high with 9 above the baseline, and return the glyphs."""
    generator = np.random.default_rng(1)
    glyphs = {each: generator.random((10, generator.integers(5, 20))) < 0.5 for each in characters}
    path.write_bytes(file_bytes(glyphs, BOX, 9))
    return glyphs


@pytest.mark.parametrize("name", FONTS)
def test_every_latin_letter_is_legible(draw, name):
    font = draw.lettering.font_for(name)
    for letter in map(chr, range(0xC0, 0xFF5B)):
        named = unicodedata.ucd_3_2_0.name(letter, "").removeprefix("FULLWIDTH ").startswith("LATIN")
        if named and letter.isalpha() or letter in "ȘșȚțẞ":
            drawn = draw.lettering.legible(letter, font)
            assert drawn.strip() and not any(draw.glyphs.lacks(font, each) for each in drawn), letter
            plain = unicodedata.normalize("NFD", letter)[0]
            assert drawn in (letter, plain) or not plain.isascii()


@pytest.mark.parametrize("font", ["medium", "large"])
def test_central_european_letters_keep_their_accents(look, font):
    letters = "ĂăĄąĆćČčĎďĘęĚěĞğİıĽľŁłŃńŇňŐőŘřŚśŞşŠšŤťŮůŰűŹźŻżŽž" + "AaCcDdEeGgIiLlNnOoRrSsTtUuZzÖöÜü"
    assert len({str(look(letter, font)) for letter in letters}) == len(letters)


@pytest.mark.parametrize(
    ("font", "text", "same"),
    [
        ("small", "Wrocław, Straße, Été… “ok”", 'WROCLAW, STRASSE, ETE... "OK"'),
        ("medium", "Việt Ｎam ﬁ", "Viet Nam fi"),
        ("medium", "\ufeffA\ufe0f\u200dB\u00ad\U0001f3fd\U000e0100", "AB"),
        ("large", "1\u202f0\u20090\u30000\u00a0", "1 0 0 0 "),
        ("medium", "\u0301Cafe\u0301 Plzen\u030c x\u0301 É\u0301", "Café Plzeň x É"),
        ("small", "e\u0301a\u0308", "EÄ"),
    ],
)
def test_a_missing_character_is_drawn_as_its_look_alike(look, font, text, same):
    assert look(text, font) == look(same, font)


def test_wrapping_keeps_the_text_and_breaks_at_odd_spaces_but_never_before_an_accent(draw):
    assert draw.wrap("Việt\u2003Việt", 30) == ["Việt", "Việt"]
    assert draw.wrap("to 10\u202fkm", 30) == ["to", "10\u202fkm"]
    assert draw.wrap("e\u0301e\u0301\ufe0f", 1) == ["e\u0301", "e\u0301\ufe0f"]


def test_a_font_file_has_every_glyph_that_was_written(draw, look, tmp_path):
    characters = [chr(code) for code in random.Random(2).sample(range(0x4E00, 0x9FFF), 300)] + ["A", "😀", "\U00014e00"]
    glyphs = write_font(tmp_path / "noise.font", characters)
    font = draw.FontFile("noise.font")
    assert look("".join(characters), font) == np.hstack(list(glyphs.values())).tolist()
    assert look("Bé\ufe0fÀ", font) == np.hstack([BOX, BOX, glyphs["A"]]).tolist()


def test_a_list_takes_each_character_from_the_first_font_that_has_it(draw, look, tmp_path):
    glyphs = write_font(tmp_path / "noise.font", "H欢ệ")
    fonts = ["large", draw.FontFile("noise.font")]
    # They are moved down to the large font's baseline.
    lowered = [np.pad(glyphs[each], ((3, 1), (0, 0))) for each in "欢ệ"]
    assert look("H欢ệẽЖ", fonts) == np.hstack([look("H", "large"), *lowered, look("eЖ", "large")]).tolist()
    for wrong in ([], ["large", 3]):
        with pytest.raises(ValueError, match="font="):
            draw.measure("H", wrong)


def test_a_bad_font_file_is_named_with_the_cause(draw, tmp_path):
    write_font(tmp_path / "bad.font", "AB")
    good = (tmp_path / "bad.font").read_bytes()
    for data, cause in [
        (b"", "not a font"),
        (good[:9], "cut"),
        (good[:-1], "cut"),
        (b"LWFN\2" + good[5:], "version 2"),
    ]:
        (tmp_path / "bad.font").write_bytes(data)
        with pytest.raises(ValueError, match=f"bad.font .*{cause}"):
            draw.FontFile("bad.font")
    with pytest.raises(OSError, match="none.font"):
        draw.FontFile("none.font")


def test_a_damaged_font_file_draws_or_is_refused(draw, make_canvas, tmp_path):
    write_font(tmp_path / "bad.font", "ABCDE")
    good, generator, refused = (tmp_path / "bad.font").read_bytes(), random.Random(3), 0
    for _ in range(300):
        data = bytearray(good)
        data[generator.randrange(60)] = generator.choice([0, 255, generator.randrange(256)])
        (tmp_path / "bad.font").write_bytes(data)
        try:
            draw.text(make_canvas(8, 8), "ABCDEF", font=draw.FontFile("bad.font"))
        except ValueError as error:
            assert "bad.font" in str(error)
            refused += 1
    assert 50 < refused < 300


@pytest.mark.skipif(not MICROPYTHON, reason="needs the unix port of MicroPython")
def test_on_real_micropython_text_is_the_same_and_characters_leave_nothing_in_ram(draw, make_canvas, tmp_path):
    write_font(tmp_path / "noise.font", map(chr, range(0x4E00, 0x4E00 + 7000)))
    (tmp_path / "all.txt").write_text("".join(map(chr, range(0x4E00, 0x4E00 + 7000))), encoding="utf-8")
    text = "Łódź e\u0301 ệß\ufe0f 丁万 Ж"
    printed = run_micropython(f"""
import framebuf, gc
from ledwire import draw
pixels = bytearray(2400)
canvas = type("Canvas", (framebuf.FrameBuffer,), {{"rgb": max}})(pixels, 40, 30, framebuf.RGB565)
font, every = draw.FontFile({str(tmp_path / "noise.font")!r}), open({str(tmp_path / "all.txt")!r}).read()
draw.text(canvas, {text!r}, 0, 0, 1, ["small", font], width=40)
print(pixels.hex())
gc.collect()
used = gc.mem_alloc()
draw.measure(every, font, width=200)
gc.collect()
print(gc.mem_alloc() - used)
""").split()
    canvas = make_canvas(40, 30)
    draw.text(canvas, text, 0, 0, 1, ["small", draw.FontFile("noise.font")], width=40)
    assert printed[0] == canvas.buffer.hex() and int(printed[1]) < 1000
