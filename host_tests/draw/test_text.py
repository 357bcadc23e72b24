"""Colours, text and the built-in fonts."""

import random
import runpy

import numpy as np
import pytest
from ledwire_tools import paths
from ledwire_tools.sim import Board
from PIL import ImageColor
from support.seeing import lit

FONTS = ("small", "medium", "large")
HI = ["#...#.#.", "#...#...", "#...#.#.", "#####.#.", "#...#.#.", "#...#.#.", "#...#.#.", "........"]
DISPLAYS = {
    "panel": {"chip": "hub75", "width": 32, "height": 16, "pins": "pico"},
    "folded strip": {"chip": "ws2812b", "pin": 2, "width": 8, "height": 8},
    "c8620": {"chip": "c8620", "clk": 2, "din": 3},
}


def art(lights):
    return ["".join(".#"[bool(light)] for light in row) for row in lights]


@pytest.mark.parametrize("kind", DISPLAYS)
def test_text_lights_the_same_leds_on_every_display(kind):
    with Board(DISPLAYS[kind]) as board:
        display = board.module("ledwire").open(DISPLAYS[kind])
        assert board.module("ledwire.draw").text(display, "Hi", 0, 0, "red") == 8
        display.show()
        seen = lit(board, settle_ms=5, ms=5).reshape(display.height, display.width, -1)
        assert art(seen[:8, :8, 0]) == HI and seen[..., 0].sum() == "".join(HI).count("#")


def test_every_spelling_of_a_colour(draw, make_canvas):
    canvas = make_canvas(1, 1)
    for spelling in ("#ff8800", "#F80", (255, 136, 0), [255, 136, 0], 0xFC40):
        assert draw.colour(canvas, spelling) == draw.color(canvas, spelling) == 0xFC40
    for name in set(draw.colours._NAMES) - {"green"}:
        assert draw.colour(canvas, name.title()) == canvas.rgb(*ImageColor.getrgb(name))
    assert draw.colour(canvas, "green") == 0x07E0
    for wrong in ("blurple", "#ff80", "ff8000", "#-12345", "", (1, 2), (0, 0, 256), (0.5, 0, 0), 0xFF8000, -1, None):
        with pytest.raises(ValueError, match="colour=.*#ff8000"):
            draw.colour(canvas, wrong)


@pytest.mark.parametrize("colour", [0, 1, 0xFFFF])
def test_only_the_ink_is_drawn_and_it_may_be_black(draw, make_canvas, colour):
    canvas = make_canvas(8, 8)
    canvas.fill(77)
    draw.text(canvas, b"Hi", color=colour)
    assert art(canvas.pixels == colour) == HI == art(canvas.pixels != 77)


@pytest.mark.parametrize(
    ("options", "lefts"),
    [
        ({}, [10, 10]),
        ({"align": "centre"}, [4, 7]),
        ({"align": "right"}, [-2, 4]),
        ({"align": "center", "width": 16}, [12, 15]),
        ({"align": "right", "width": 16}, [14, 20]),
    ],
)
def test_alignment(draw, make_canvas, options, lefts):
    canvas, expected = make_canvas(30, 20), make_canvas(30, 20)
    assert draw.text(canvas, "HH H" if "width" in options else "HH\r\nH", 10, 1, spacing=2, **options) == 12
    draw.text(expected, "HH", lefts[0], 1)
    draw.text(expected, "H", lefts[1], 11)
    assert canvas.buffer == expected.buffer and draw.measure("HH\nH", spacing=2) == (12, 18)


def test_wrapping_loses_nothing_and_breaks_no_word_that_fits(draw):
    assert draw.wrap("one two  three\n\nHHHHHHHH", 36) == ["one two", "three", "", "HHHHHH", "HH"]
    generator = random.Random(5)
    for _ in range(200):
        text, width = "".join(generator.choices("Wié  ", k=generator.randrange(30))), generator.randrange(1, 50)
        lines = draw.wrap(text, width)
        assert "".join(lines).replace(" ", "") == text.replace(" ", "")
        assert all(draw.measure(line)[0] <= width or len(line) == 1 for line in lines)
        if all(draw.measure(word)[0] <= width for word in text.split()) and not text.startswith(" "):
            assert " ".join(lines).split() == text.split()


@pytest.mark.parametrize(("name", "digit_rows"), [("small", 5), ("medium", 7), ("large", 12)])
def test_a_font_covers_its_characters_and_draws_a_box_for_the_rest(draw, make_canvas, name, digit_rows):
    def look(character):
        canvas = make_canvas(14, 16)
        width = draw.text(canvas, character, font=name)
        assert not canvas.pixels[:, width - 1 :].any()
        return tuple(art(canvas.pixels[:, :width]))

    wanted = [chr(code) for code in range(0x21, 0x7F)] + ["°", "€"]
    if name == "small":
        assert look("a") == look("A")
        wanted = [character for character in wanted if not character.islower()]
    else:
        wanted += [chr(code) for code in range(0xA1, 0x100) if code not in (0xAD, 0xB0)] + [*"‘’‚“”„–—…"]
    looks = {look(character): character for character in [*wanted, " ", "Ж"]}
    assert set(wanted) - set(looks.values()) <= set("`'‚,"), "these look like others"
    assert look("😀") == look("Ж") and look("Ж")[0].startswith("###") and look("Ж")[1].count("#") == 2
    assert len({len(look(digit)[0]) for digit in "0123456789"}) == 1
    assert {sum("#" in row for row in look(digit)) for digit in "0123456789"} == {digit_rows}


@pytest.mark.parametrize("name", FONTS)
def test_a_font_module_is_made_from_its_sheet(name):
    made = runpy.run_path(str(paths.LIB.parent / "fonts" / "make_fonts.py"))["font_text"](name)
    assert (paths.LIB / "ledwire/draw/fonts" / f"{name}.py").read_text(encoding="utf-8") == made


def test_text_draws_on_any_framebuffer_with_an_rgb_method(board, draw):
    framebuf, bits = board.module("framebuf"), bytearray(8)
    screen = framebuf.FrameBuffer(bits, 8, 8, framebuf.MONO_HLSB)
    with pytest.raises(ValueError, match="with a method rgb"):
        draw.text(screen, "Hi")
    screen.rgb = lambda red, green, blue: int(red + green + blue > 127)
    draw.text(screen, "Hi")
    assert art(np.unpackbits(np.array(bits)).reshape(8, 8)) == HI


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"font": "huge"}, "large, medium, small"),
        ({"font": 12}, "font=12"),
        ({"align": "top"}, "align='top'"),
        ({"x": 1.5}, "x=1.5"),
        ({"width": 0}, "width=0"),
        ({"colour": "red", "color": "red"}, "left out when colour is given"),
        ({"text": b"\xff"}, "UTF-8"),
    ],
)
def test_wrong_options_are_refused(draw, make_canvas, options, text):
    with pytest.raises(ValueError, match=text):
        draw.text(make_canvas(8, 8), **{"text": "Hi", **options})
