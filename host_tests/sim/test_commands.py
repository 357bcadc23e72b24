"""`ledwire sim` and `ledwire demo`, as a user runs them."""

import argparse
import json
import re
import time

import numpy as np
import pytest
from ledwire_tools.cli import main
from ledwire_tools.commands import install
from ledwire_tools.deploy.setup import read_setup
from ledwire_tools.sim.wiring import board_file, connect, library_module
from ledwire_tools.view import progress, render
from ledwire_tools.view.camera import Camera
from ledwire_tools.view.run_settings import guesses
from PIL import Image, ImageSequence
from support.ports import SLOW
from vcd.reader import TokenKind, tokenize

CHIPS = library_module("ledwire.catalog").CHIPS
PANEL = ("--chip", "hub75", "--size", "16x8")


@pytest.fixture
def sim(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(progress, "_QUIET_S", 3600)
    (tmp_path / "project").mkdir()

    def run(source, *arguments):
        (tmp_path / "project/script.py").write_text(source)
        return main(["sim", "project/script.py", *arguments]), *capsys.readouterr()

    return run


def leds(image, width):
    pitch = image.width // width
    return np.asarray(image.convert("RGB"))[pitch // 2 :: pitch, pitch // 2 :: pitch].astype(int)


def test_panel_gives_an_even_picture_and_a_waveform(sim, monkeypatch):
    monkeypatch.setattr("ledwire_tools.view.waveform.MAX_CHANGES", 2000)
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


def test_a_syntax_error_shows_only_the_script(sim):
    status, _, err = sim("def f(:")
    assert (status, re.findall('File "(.*?)"', err)) == (1, ["project/script.py"])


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
        (("--chip", "c8620", "--size", "8x8"), "has no --size"),
        (("--pin", "4"), "need --chip"),
        ((*PANEL, "--live", "--gif", "a.gif"), "does not go with --live"),
    ],
)
def test_bad_arguments_get_one_line(sim, arguments, text):
    status, _, err = sim("", *arguments)
    assert (status, err.count("\n")) == (1, 1)
    assert text in err


ANIMATION = """
import ledwire, random, time
display = ledwire.open()
for frame in range(3):
    display.show_rgb888(bytes(random.getrandbits(8) for _ in range(3 * 64)) * 2)
    time.sleep_ms(120 * frame + 125 - time.ticks_ms())
display.brightness /= 4
time.sleep_ms(200)
"""
slow = pytest.mark.skipif(not SLOW, reason="runs only with LEDWIRE_SLOW=1")


@pytest.mark.parametrize(
    "wiring",
    [
        "--chip dp3246b --set rows=sm5368",
        "--chip hub75 --set brightness=0.01",
        pytest.param("--chip hub75 --board esp32_devkit", marks=slow),
        pytest.param("--chip dp3365s", marks=slow),
        pytest.param("--chip fm6373 --set heal=false", marks=slow),
        pytest.param("--chip icn2053", marks=slow),
    ],
)
def test_leaving_out_repeats_changes_no_frame(sim, wiring, monkeypatch):
    films, summaries, left_out, finish = [], [], [], Camera.finish
    monkeypatch.setattr(Camera, "finish", lambda camera: (finish(camera), left_out.append(camera.skipped_ps)))
    for mode in ([], ["--exhaustive"]):
        status, out, _ = sim(ANIMATION, *wiring.split(), "--size", "16x8", "--seconds", "0.56", "--gif", "a.gif", *mode)
        assert status == 0
        films.append([leds(frame, 16) for frame in ImageSequence.Iterator(Image.open("a.gif"))])
        summaries.append(out)
    assert left_out[0] > 100e9 and left_out[1] == 0
    assert len(films[0]) == len(films[1]) >= 4
    assert np.abs(np.subtract(*films)).max() <= 1
    assert films[0][-1].mean() < 0.6 * max(frame.mean() for frame in films[0])
    assert summaries[0] == summaries[1]


def test_a_fault_after_a_standing_picture_is_reported_at_its_board_time(sim):
    source = """
import ledwire, machine, time
d = ledwire.open(); d.fill(0xFFFF); d.show()
time.sleep_ms(100 - time.ticks_ms())
machine.Pin(OE, machine.Pin.OUT, value=0)
""".replace("OE", str(board_file("pico").PINS["oe"]))
    status, out, _ = sim(source, *PANEL)
    assert status == 1
    assert float(re.search(r"([\d.]+) ms  row-change-while-lit", out)[1]) == pytest.approx(101, abs=1.5)


@pytest.mark.parametrize(
    ("source", "mcu", "width"),
    [
        ("from ledwire.hub75 import HUB75\nd = HUB75(16, 8, 'trinity'); d.pixel(2, 0, 0xF800); d.show()", "esp32", 16),
        ("from ledwire.strip import Strip\nd = Strip(Pin(7), 4, 'rz18'); d[2] = 255, 0, 0; d.show()", "rp2040", 4),
        ("import neopixel\nd = neopixel.NeoPixel(Pin(9), 5, bpp=4); d[2] = 255, 0, 0, 0; d.write()", "rp2040", 5),
    ],
)
def test_the_wiring_is_taken_from_the_script(sim, source, mcu, width):
    status, out, _ = sim(f"from machine import Pin\n{source}", "--png", "a.png")
    assert (status, f"on the {mcu}\n" in out) == (0, True)
    assert np.argwhere(leds(Image.open("a.png"), width) > 200).tolist() == [[0, 2, 0]]


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("d = ledwire.open(); d.fill(0xFFFF)", "show() was never called"),
        ("ledwire.open().show()", "was black"),
        ("ledwire.open().show_frame(bytes([0, 0, 0, 255]) * 128, 'xrgb8888')", "was black"),
        ("d = ledwire.open(); d.show_rgb888(b'\\3' * 384)", "was 3 of 255"),
        ("d = ledwire.open(); d.brightness = 0; d.fill(0xFFFF); d.show()", "brightness is 0"),
        ("time.sleep(5)", "no display was made so far"),
        ("HUB75(16, 8, 'waveshare_pico')", "other pins: r1 on GPIO 2"),
        ("HUB75(32, 8, 'pico')", "size 32x8, but the wired one 16x8"),
        ("ledwire.open({'chip': 'ws2812b', 'pin': 22, 'length': 1})", "drives a ws2812b"),
    ],
)
def test_darkness_is_explained(sim, source, reason):
    out = sim(f"import ledwire, time\nfrom ledwire.hub75 import HUB75\n{source}", *PANEL, "--seconds", "0.1")[1]
    assert "stayed dark\nbecause:" in out
    assert reason in out


def test_text_in_the_default_colour_is_explained_too(sim):
    out = sim("import ledwire\nd = ledwire.open(); d.text('a', 0, 0); d.show()", *PANEL)[1]
    assert "too faint to see here: the brightest colour was 8 of 255" in out


def test_a_dimmed_panel_is_exposed_for_its_whole_cycle(sim):
    """Its faint planes shine in only some refreshes, and in neighbouring rows in different ones."""
    source = "import ledwire\nd = ledwire.open()\nd.brightness = 0.003\nd.show_rgb888(bytes([255, 100, 50]) * 128)"
    out = sim(source, *PANEL, "--png", "a.png")[1]
    assert re.search(r"30\d Hz, with dim light dealt out over 4 refreshes\nlit share", out)
    picture = leds(Image.open("a.png"), 16)
    assert np.ptp(picture, axis=(0, 1)).max() <= 1
    assert picture[0, 0] == pytest.approx((255, 100, 50), abs=8)


def test_sim_reads_the_wiring_options_as_install_does(sim):
    options = "--chip ws2812b --size 4x2 --pin 4,5 --set gamma=1".split()
    parser = argparse.ArgumentParser()
    install.add_arguments(parser)
    out = sim("print(open('ledwire.json').read())", *options)[1]
    assert json.loads(out.splitlines()[0]) == read_setup(parser.parse_args(options)).config


def test_every_chip_of_the_catalog_needs_only_its_name():
    for chip in CHIPS:
        (model,), _ = connect({"chip": chip} | guesses(chip, "pico"), 0)
        assert model.take_light().size >= 3 * 8 * 8


@pytest.mark.parametrize("chip", ["dp3365s", "icn2053", "hub12", "c8620"])
def test_a_display_is_known_by_its_class_and_each_frame_is_white_and_sharp(sim, chip):
    config = {"chip": chip} | guesses(chip, "pico") | ({} if chip == "c8620" else {"width": 32, "height": 16})
    source = f"""
import ledwire, time
d = ledwire.open({config})
for x in range(4):
    d.fill(0); d.vline(x, 0, 16, 0xFFFF); d.show()
    time.sleep_ms(40)
"""
    status, out, _ = sim(source, "--seconds", "0.15", "--png", "a.png")
    assert (status, "refresh:" in out, "note:" in out) == (0, True, False)
    columns = leds(Image.open("a.png"), config.get("width", 8))[..., 0].min(axis=0)
    assert (columns.max() > 250, (columns > 30).sum()) == (True, 1)


def test_a_missing_module_takes_one_line(sim):
    status, _, err = sim("import time\nimport umqtt.simple")
    assert (status, err.count("\n")) == (1, 1)
    assert err.startswith("script.py, line 2: no module named 'umqtt'")


@pytest.mark.parametrize(
    ("source", "ending"),
    [
        ("from machine import I2S", "line 1: cannot import name 'I2S' from 'machine': the simulator has none"),
        (
            "import machine; machine.SDCard",
            "line 1: module 'machine' has no attribute 'SDCard': the simulator has none",
        ),
        ("import esp32", "line 1: no module named 'esp32': this board has an rp2040 (--mcu, --board)"),
        ("import machine; machine.Pin(48)", "ValueError: invalid pin\nthis board has an rp2040 (--mcu, --board)"),
        ("import ledwire; ledwire.close", "ledwire.close\nAttributeError: module 'ledwire' has no attribute 'close'"),
    ],
)
def test_what_the_simulator_or_its_board_lacks_is_named(sim, source, ending):
    status, _, err = sim(source)
    assert status == 1 and err.endswith(f"{ending}\n")


def test_the_clock_is_set_and_lasts_through_deep_sleep(sim):
    source = "import machine, time\nprint(time.localtime()[:6])\nmachine.deepsleep(1000)"
    out = sim(source, "--chip", "ws2812b", "--mcu", "esp32", "--time", "2030-12-31T23:59:59", "--seconds", "1.5")[1]
    assert out.splitlines()[:3:2] == ["(2030, 12, 31, 23, 59, 59)", "(2031, 1, 1, 0, 0, 0)"]


def test_a_long_job_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_S", 0.05)
    with progress.Progress() as shown:
        shown.status = lambda: "half way"
        time.sleep(0.3)
    assert capsys.readouterr().err == "ledwire: half way ...\n"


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
