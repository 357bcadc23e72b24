"""`ledwire font`, and the modules that font_to_py itself makes."""

import runpy
from types import SimpleNamespace

import numpy as np
import pytest
from font_to_py import font_to_py
from ledwire_tools.cli import main
from PIL import ImageFont

# The test font has an F that is over 8 pixels each way, and a hook that reaches below the baseline and to the left.
F = ["#########", "#........", "#........", "######...", *["#........"] * 5]
BDF = """STARTFONT 2.1
FONT -test-test-medium-r-normal--11-110-75-75-p-60-iso10646-1
SIZE 11 75 75
FONTBOUNDINGBOX 10 11 -1 -2
STARTPROPERTIES 5
PIXEL_SIZE 11
FONT_ASCENT 9
FONT_DESCENT 2
CHARSET_REGISTRY "ISO10646"
CHARSET_ENCODING "1"
ENDPROPERTIES
CHARS 3
""" + "".join(
    f"STARTCHAR c{ord(character)}\nENCODING {ord(character)}\nSWIDTH 500 0\nDWIDTH {advance} 0\nBBX {box}\nBITMAP\n"
    + "".join(f"{row}\n" for row in rows.split())
    + "ENDCHAR\n"
    for character, advance, box, rows in [
        ("?", 2, "1 1 0 0", "80"),
        ("F", 10, "9 9 0 0", "FF80 8000 8000 FC00 8000 8000 8000 8000 8000"),
        ("Ж", 2, "2 3 -1 -2", "40 40 C0"),
    ]
) + "ENDFONT\n"  # fmt: skip
EXPECTED = [row + "." + hook for row, hook in zip(F + ["." * 9] * 2, ["..."] * 8 + [".#.", ".#.", "##."], strict=True)]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "test.bdf").write_text(BDF)
    (tmp_path / "test.ttf").write_bytes(ImageFont.load_default(10).font_bytes)


@pytest.fixture
def drawn(draw, make_canvas):
    def drawn(text, path="made.py"):
        font = SimpleNamespace(**runpy.run_path(path))
        canvas = make_canvas(*draw.measure(text, font))
        draw.text(canvas, text, font=font)
        return ["".join(".#"[bool(pixel)] for pixel in row) for row in canvas.pixels]

    return drawn


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("by_rows", [False, True])
def test_each_layout_of_font_to_py(drawn, by_rows, reverse):
    assert font_to_py.write_font("made.py", "test.bdf", 0, False, by_rows, reverse, 32, 126, 63, "FЖ", False, True)
    assert drawn("FЖ") == EXPECTED


@pytest.mark.parametrize(("encoding", "newline"), [("ascii", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
def test_a_bdf_keeps_its_pixels_and_missing_characters_are_reported(drawn, tmp_path, capsys, encoding, newline):
    (tmp_path / "test.bdf").write_text(BDF, encoding, newline=newline)
    assert main("font test.bdf --chars FЖx -o made.py".split()) == 0
    assert "' x'" in capsys.readouterr().err
    assert drawn("FЖ") == EXPECTED and drawn("x")[:2] == ["######.", "#....#."]


def test_an_outline_font_fills_the_size_with_the_chosen_characters(drawn):
    assert main(["font", "test.ttf", "--size", "20", "--charset", "digits", "--chars", '"\\', "-o", "made.py"]) == 0
    ink = np.array([[pixel == "#" for pixel in row] for row in drawn('0123456789,"\\')])
    assert 19 <= len(ink) <= 20 and ink.any(axis=1).all()
    # The font lacks A and B, so both are drawn as the same box.
    assert len({tuple(drawn(character)) for character in '0123456789"\\AB'}) == 13


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("none.ttf -o made.py", "no such font"),
        ("mine.py -o made.py", "as a TTF, OTF, BDF or PCF font: "),
        ("test.ttf -o made.py", "needs --size"),
        ("test.bdf --size 30 -o made.py", "is a bitmap font, 9 pixels high"),
        ("test.bdf --chars xyz -o made.py", "none of these characters"),
        ("test.bdf -o my-font.py", "can be imported"),
        ("test.bdf -o mine.py", "--force"),
    ],
)
def test_wrong_arguments_are_refused(tmp_path, capsys, arguments, reason):
    (tmp_path / "mine.py").write_text("# my own program\n" * 50)
    assert main(["font", *arguments.split()]) == 1
    assert reason in capsys.readouterr().err
    assert (tmp_path / "mine.py").read_text().startswith("# my own") and not (tmp_path / "made.py").exists()
