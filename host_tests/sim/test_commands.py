"""`ledwire sim` and `ledwire demo`, as a user runs them."""

import numpy as np
import pytest
from ledwire_tools.cli import main
from ledwire_tools.view import render
from PIL import Image, ImageSequence
from vcd.reader import TokenKind, tokenize

PANEL = ("--chip", "hub75", "--size", "16x8")


@pytest.fixture
def sim(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "project").mkdir()

    def run(source, *arguments):
        (tmp_path / "project/script.py").write_text(source)
        return main(["sim", "project/script.py", *arguments]), *capsys.readouterr()

    return run


def leds(image, width):
    pitch = image.width // width
    return np.asarray(image.convert("RGB"))[pitch // 2 :: pitch, pitch // 2 :: pitch].astype(int)


def test_panel_gives_an_even_picture_and_a_waveform(sim, monkeypatch):
    monkeypatch.setattr("ledwire_tools.view.waveform.MOST_CHANGES", 2000)
    source = "import ledwire\nd = ledwire.open()\nd.show_rgb888(bytes([255, 128, 64]) * 128)\nprint('shown')"
    status, out, _ = sim(source, *PANEL, "--png", "a.png", "--vcd", "a.vcd", "--vcd-from", "20", "--terminal")
    assert status == 0
    assert all(part in out for part in ("shown", " Hz", "lit share", "violations: none", "38;2;255;"))
    picture = leds(Image.open("a.png"), 16)
    assert picture.shape == (8, 16, 3)
    assert np.ptp(picture, axis=(0, 1)).max() <= 1
    assert picture[0, 0] == pytest.approx((255, 128, 64), abs=4)
    with open("a.vcd", "rb") as file:
        tokens = list(tokenize(file))
    assert {"clk", "lat", "oe"} <= {token.var.reference.lower() for token in tokens if token.kind is TokenKind.VAR}
    times = [token.time_change for token in tokens if token.kind is TokenKind.CHANGE_TIME]
    assert len(times) > 1000
    assert times[0] == 20_000_000


def test_endless_script_is_filmed_with_the_files_beside_it(sim, tmp_path):
    (tmp_path / "project/ledwire.json").write_text('{"chip": "ws2812b", "pin": 5, "length": 3}')
    (tmp_path / "project/colours.py").write_text("RED = (int(open('level.txt').read()), 0, 0)")
    (tmp_path / "project/level.txt").write_text("255")
    source = """
import colours, ledwire, time
with ledwire.open() as strip:
    while True:
        for place in range(3):
            strip.fill((0, 0, 0))
            strip[place] = colours.RED
            strip.show()
            time.sleep_ms(80)
"""
    assert sim(source, "--gif", "a.gif", "--seconds", "0.25")[0] == 0
    frames = [leds(frame, 3)[0, :, 0].argmax() for frame in ImageSequence.Iterator(Image.open("a.gif"))]
    assert frames == [0, 1, 2]


def test_script_error_gives_its_traceback(sim):
    status, out, err = sim("import machine\nmachine.Pin(99)", *PANEL)
    assert status == 1
    assert 'script.py", line 2' in err
    assert err.endswith("ValueError: invalid pin\n")
    assert "ledwire_tools" not in err
    assert "stayed dark" in out


def test_violation_fails_the_run(sim):
    source = "from machine import *\nbitstream(Pin(2, Pin.OUT), 0, (100, 100, 100, 100), b'abc')"
    status, out, _ = sim(source, "--chip", "ws2812b", "--size", "1")
    assert status == 1
    assert "violations: none" not in out


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((), "say what is wired"),
        (("--chip", "dp9"), "unknown chip"),
        (("--chip", "hub75", "--board", "uno"), "unknown board"),
        (("--chip", "hub75", "--size", "big"), "big"),
        ((*PANEL, "--set", "dept=3"), "depth"),
        ((*PANEL, "--mcu", "avr"), "avr"),
        ((*PANEL, "--png", "project/script.py"), "must end in .png"),
        ((*PANEL, "--gif", "nowhere/a.gif"), "does not exist"),
        (("--config", "none.json"), "none.json"),
    ],
)
def test_bad_arguments_get_one_line(sim, arguments, text):
    status, _, err = sim("", *arguments)
    assert (status, err.count("\n")) == (1, 1)
    assert text in err


def test_demo_shows_the_users_picture(tmp_path, capsys):
    picture = np.random.default_rng(1).integers(96, 256, (64, 64, 3), np.uint8)
    first, second = Image.fromarray(picture), Image.fromarray(picture[::-1])
    first.save(tmp_path / "own.png", save_all=True, append_images=[second], duration=200)
    assert main(["demo", "--image", str(tmp_path / "own.png"), "--out", str(tmp_path)]) == 0
    assert "violations: none" in capsys.readouterr().out
    assert abs(leds(Image.open(tmp_path / "demo.png"), 64) - picture).max() <= 4
    assert Image.open(tmp_path / "demo.gif").n_frames == 2


@pytest.mark.parametrize("chip", ["rz18", "c8620"])
def test_demo_animates(chip, tmp_path):
    assert main(["demo", "--chip", chip, "--out", str(tmp_path)]) == 0
    assert Image.open(tmp_path / "demo.gif").n_frames > 8


def test_demo_keeps_its_input(tmp_path, capsys):
    assert main(["demo", "--image", str(tmp_path / "demo.png"), "--out", str(tmp_path)]) == 1
    assert "overwritten" in capsys.readouterr().err


def test_long_strips_wrap():
    assert render.dots(np.ones((1, 130, 3))).size == (600, 30)
