"""One thread draws and shows, while the other dims and closes."""

import re

import numpy as np
import pytest
from ledwire_tools import paths
from ledwire_tools.sim import Board
from support.ports import PORTS, RP2040, desk

DRAWING = """
import _thread
shown, ended, stop = [], [], []
def draw():
    try:
        while not stop:
            display.fill(colour)
            display.show()
            shown.append(1)
    except Exception as error:
        ended.append(error)
_thread.start_new_thread(draw, ())
"""
PANEL = {"width": 16, "height": 2, "depth": 5}
MOMENTS_MS = np.random.default_rng(5).uniform(0.3, 1.3, 6)


def start_drawing(board, display, colour):
    board.globals.update(display=display, colour=colour)
    board.exec(DRAWING)


@pytest.mark.parametrize(
    ("mcu", "config", "colour"),
    [
        ("rp2040", {"chip": "dp3246b", "pins": "pico", **PANEL}, 0xFFFF),
        ("rp2040", {"chip": "dp3365s", "pins": "pico", **PANEL}, 0xFFFF),
        ("rp2040", {"chip": "ws2812b", "pin": 4, "length": 20}, (9, 9, 9)),
        ("rp2040", {"chip": "c8620", "clk": 4, "din": 5}, 255),
        ("esp32", {"chip": "hub75", "pins": "trinity", **PANEL}, 0xFFFF),
        ("esp32", {"chip": "c8620", "clk": 4, "din": 5}, 255),
    ],
    ids=lambda value: value["chip"] if isinstance(value, dict) else None,
)
def test_deinit_from_the_other_thread(mcu, config, colour):
    with Board(config, mcu=mcu) as board:
        import ledwire

        free = board.resources()
        for ms in MOMENTS_MS[:3]:
            display = ledwire.open(config)
            start_drawing(board, display, colour)
            while len(board.globals["shown"]) < 2:
                board.run_ms(ms)
            display.deinit()
            board.run_ms(1)
            (error,) = board.globals["ended"]
            assert isinstance(error, OSError) and "closed" in str(error)
            assert board.expose(1).max() == 0 and board.resources() == free
        assert [violation for violation in board.violations if violation.rule != "uneven-clock"] == []


def test_a_neopixel_goes_on_after_deinit_from_the_other_thread():
    with Board({"chip": "ws2812b", "pin": 4, "length": 20}) as board:
        from ledwire.neopixel import NeoPixel

        pixels = NeoPixel(4, 20)
        start_drawing(board, pixels, (9, 9, 9))
        for ms in MOMENTS_MS:
            board.run_ms(ms)
            pixels.deinit()
        board.run_ms(3)
        assert (board.model.pixels == 9).all() and board.globals["ended"] == [] and board.violations == []


@pytest.mark.parametrize(("port", "chip"), [(RP2040, "dp3246b"), (RP2040, "dp3365s"), (PORTS["esp32"], "dp3246b")])
def test_brightness_from_the_other_thread_holds(port, chip):
    """Even if the show that was under way is the last."""
    with desk(port, chip, 16, 2, depth=8) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        white = d.light(4).mean()
        for ms, brightness in zip(MOMENTS_MS, (0.6, 0.2, 0.9), strict=False):
            start_drawing(d.board, d.panel, 0xFFFF)
            d.board.run_ms(ms)
            d.board.globals["stop"].append(1)
            d.panel.brightness = brightness
            assert d.light(4).mean() == pytest.approx(white * brightness, rel=0.06)
            assert d.board.globals["ended"] == [] and not d.board.threads.running


def test_a_timer_may_dim_the_panel_whose_show_it_interrupts():
    with desk(RP2040, "hub75", 16, 2) as d:
        d.board.globals["panel"] = d.panel
        d.board.exec(
            """
import machine
dimmed = []
def dim(_):
    panel.brightness = 0.5
    dimmed.append(inside)
inside = False
timer = machine.Timer(period=1, callback=dim)
for _ in range(5):
    inside = True
    panel.show()
    inside = False
timer.deinit()
""",
            limit_ms=200,
        )
        assert True in d.board.globals["dimmed"]


def test_ctrl_c_in_a_show_frees_the_panel_for_the_other_thread():
    with desk(RP2040, "hub75", 16, 2) as d:
        d.board.interrupt(1)
        with pytest.raises(KeyboardInterrupt):
            for _ in range(9):
                d.panel.show()
        start_drawing(d.board, d.panel, 0xFFFF)
        d.run(3)
        assert d.board.globals["shown"]


def test_the_manuals_snippet():
    (snippet,) = re.findall(r"```python\n(.*?)```", (paths.LIB.parent / "docs/threads.md").read_text(), re.DOTALL)
    with Board({"chip": "hub75", "width": 64, "height": 32, "pins": "pico"}) as board:
        board.exec(snippet)
        assert board.model.take_light().max() > 0 and board.expose(1).max() == 0
        assert not board.threads.running and not board.threads.failed and board.violations == []


def test_firmware_without_threads():
    with desk(RP2040, "hub75", 16, 2, start=False, board={"files": {"_thread.py": "raise ImportError"}}) as d:
        d.start()
        assert d.board.module("ledwire.display").get_ident() == 0
        d.try_noise()
