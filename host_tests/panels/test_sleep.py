"""`sleep` and `wake` around the board's light sleep, on every kind of display."""

import re

import numpy as np
import pytest
from ledwire_tools import paths
from ledwire_tools.sim import Board
from support.ports import PORTS, RP2040, SLOW, desk, noise
from support.seeing import shows

CHEAP = [port for name, port in PORTS.items() if SLOW or name != "gpio"]
STOPPED = ["uneven-clock"]  # an S-PWM model reports that its clock paused


def light_in_lightsleep(board):
    board.model.take_light()
    board.exec("import machine; machine.lightsleep(3)")
    return board.model.take_light().max()


def test_the_manuals_snippet():
    (snippet,) = re.findall(r"```python\n(.*?)```", (paths.LIB.parent / "docs/sleep.md").read_text(), re.DOTALL)
    with Board({"chip": "hub75", "width": 64, "height": 32, "pins": "pico"}) as board:
        board.exec(snippet)
        assert shows(board, board.globals["panel"]) and board.violations == []


def test_without_sleep_a_row_stays_lit():
    with desk(RP2040, "hub75", 16, 4) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        d.run(2.3)
        assert light_in_lightsleep(d.board) > 0.9


@pytest.mark.parametrize("port", CHEAP, ids=lambda port: port.mcu)
@pytest.mark.parametrize("chip", ["dp3246b", "dp3365s"])
def test_a_panel_is_dark_from_sleep_to_wake(port, chip):
    with desk(port, chip, 16, 2, depth=6, tolerated=STOPPED) as d:
        picture = noise(d.panel)
        d.panel.show_rgb888(picture.tobytes())
        d.run(2.3)
        d.panel.sleep()
        assert light_in_lightsleep(d.board) == 0
        assert d.light().max() == 0
        d.panel.wake()
        d.assert_shows(picture)


@pytest.mark.parametrize("options", [{}, {"max_ma": 5000}], ids=["plain", "limited"])
@pytest.mark.parametrize("chip", ["dp3246b", "dp3365s"])
def test_what_is_done_while_asleep_shows_on_waking(chip, options):
    with desk(RP2040, chip, 16, 2, depth=8, **options) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        white = d.light(4).mean()
        d.panel.pixel(0, 0, 0)  # drawn and not shown
        d.panel.sleep()
        assert d.board.expose(2 * d.period_ms).max() == 0
        d.panel.sleep()
        d.panel.brightness = 0.5
        d.panel.fill(0xF800)
        d.panel.show()
        d.panel.open_removal = False
        assert d.light().max() == 0 and d.panel.brightness == 0.5
        d.panel.pixel(0, 0, 0xF801)
        d.panel.wake()
        d.panel.wake()
        assert d.light(4)[1].mean(axis=0) == pytest.approx([white / 2, 0, 0], rel=0.05)
        d.panel.deinit()
        for call in (d.panel.sleep, d.panel.wake):
            with pytest.raises(OSError, match="closed"):
                call()


@pytest.mark.parametrize("mcu", ["rp2040", "esp32"])
@pytest.mark.parametrize("make", ["Strip(4, 40, gamma=1)", "NeoPixel(Pin(4), 40, wait=False)"])
def test_a_strip_is_dark_from_sleep_to_wake(mcu, make):
    with Board({"chip": "ws2812b", "pin": 4, "length": 40}, mcu=mcu) as board:
        board.exec(f"""
from machine import Pin, lightsleep
from ledwire.neopixel import NeoPixel
from ledwire.strip import Strip
strip = {make}
strip.fill((1, 2, 3))
strip.show()
""")
        for meanwhile, colour in (("", (1, 2, 3)), ("strip.fill((7, 8, 9)); strip.show()", (7, 8, 9))):
            board.exec(f"strip.sleep()\n{meanwhile}\nlightsleep(3)")
            assert board.model.pixels.max() == 0
            board.exec("strip.wake(); strip.wait()")
            assert (board.model.pixels == colour).all()
        assert board.violations == []


@pytest.mark.parametrize("port", CHEAP, ids=lambda port: port.mcu)
@pytest.mark.parametrize("chip", ["icn2053", "sm16380sc"])
def test_the_grey_clock_rests_low_during_sleep(port, chip):
    with desk(port, chip, 16, 4, groups=4, rows="sm5368", tolerated=STOPPED) as d:
        for turn in range(3):
            picture = noise(d.panel, turn)
            d.run(0.37 * turn)
            d.panel.sleep()
            d.panel.show_rgb888(picture.tobytes())
            if turn:
                d.panel.gain = turn / 2
            oe = 1 << d.board.module("ledwire.boards." + port.pins).PINS["oe"]
            assert not (d.board.record(d.period_ms).levels & oe).any()
            assert light_in_lightsleep(d.board) == 0
            d.panel.wake()
            d.assert_shows(picture)
        d.panel.sleep()


@pytest.mark.parametrize("mcu", ["rp2040", "esp32", "esp32s3", "esp32c3"])
@pytest.mark.parametrize("pins", [[4], [4, 5]], ids=["one", "parallel"])
def test_a_strip_wakes_with_its_frame_after_ctrl_c_in_sleep(mcu, pins):
    with Board([{"chip": "rz18", "pin": pin, "length": 12} for pin in pins], mcu) as board:
        board.exec(f"from ledwire.strip import Strip\nimport time\nstrip = Strip({pins}, 12, 'rz18', gamma=1)")
        for turn, again in enumerate(["", "", "strip.sleep()", "", "strip.sleep()", ""]):
            colour = (255, 20 + turn, 7)
            board.exec(f"strip.fill({colour}); strip.show(); strip.wait()")
            board.interrupt(0.01 + 0.3 * turn)
            with pytest.raises(KeyboardInterrupt):
                board.exec("strip.sleep(); strip.wake(); strip.sleep(); time.sleep_ms(5)")
            board.exec(f"{again}\nstrip.wake(); strip.wait()")
            assert all((model.pixels == colour).all() for model in board.models)
        assert board.violations == []


@pytest.mark.parametrize("mcu", ["rp2040", "esp32"])
def test_a_c8620_is_dark_from_sleep_to_wake(mcu):
    with Board({"chip": "c8620", "clk": 4, "din": 5}, mcu=mcu) as board:
        from ledwire.c8620 import C8620

        matrix = C8620(4, 5, gamma=1)
        matrix.fill(200)
        matrix.show()
        matrix.sleep()
        assert light_in_lightsleep(board) == 0
        matrix.fill(100)
        matrix.show()
        matrix.row_gap = 8
        matrix.wait()
        assert light_in_lightsleep(board) == 0 and matrix.enabled
        matrix.wake()
        assert np.all(board.expose(5) > 0) and (board.model.pixels == 100).all()
        assert board.violations == []
