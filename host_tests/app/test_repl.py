"""firmware/main.py and its helpers, at the pins."""

import contextlib
import json
import struct

import numpy as np
import pytest
from ledwire_tools.pictures.images import Frame
from ledwire_tools.pictures.picture_file import pack_picture
from ledwire_tools.sim import Board
from support.booting import FOLDED, MAIN, MATRIX, PANEL, STRIP, booted, every_kind
from support.seeing import lit, look, shows


def test_boots_to_the_test_card():
    with booted(PANEL) as board:
        assert "display is a 16x16 hub75" in board.greeting
        assert shows(board, board.globals["display"]) and not board.violations
        listed = {line.split("(")[0] for line in board.exec("helpers()").splitlines() if "(" in line[:12]}
        assert len(listed) > 9 and listed <= set(board.globals)


def test_the_card_on_a_strip_has_one_red_two_green_and_three_blue_leds():
    with booted(STRIP) as board:
        colours = ["".join(np.array(list("RGB"))[pixel]) for pixel in lit(board)[0]]
        assert colours == ["R", "G", "G", "B", "B", "B", "", "", "", "", "", "RGB"]


@pytest.mark.parametrize(
    "text, reason",
    [
        (None, "cannot read the config file /ledwire.json"),
        (b'{"chip": "hub75"\n"width": 3}', "/ledwire.json: line 2"),
        (json.dumps(PANEL | {"depth": 99}).encode(), "depth=99"),
    ],
)
def test_a_broken_config_says_why_and_can_be_mended_at_the_repl(text, reason):
    with booted(PANEL, {"ledwire.json": text}) as board:
        assert reason in board.greeting and board.globals["display"] is None
        with pytest.raises(OSError, match="there is no display"):
            board.exec("card()")
        board.exec('change(chip="hub75", size="16x16", pins="pico"); save()')
        board.soft_reset()
        board.exec(MAIN)
        assert shows(board, board.globals["display"])


def test_change_keeps_the_other_settings_and_survives_a_wrong_one():
    with booted(PANEL) as board:
        upright = look(board)
        board.exec("brightness(0.5); change(rotation=180)")
        with pytest.raises(ValueError, match="rows='abc'"):
            board.exec('change(rows="abc")')
        assert abs(look(board) - upright[::-1, ::-1]).max() < 0.25
        assert json.loads((board.root / "ledwire.json").read_text()) == PANEL
        board.exec("change(depth=None); save()")
        saved = json.loads((board.root / "ledwire.json").read_text())
        assert saved | {"depth": 5} == PANEL | {"version": 1, "rotation": 180, "brightness": 0.5}
        assert "depth" not in saved


def test_change_drops_what_the_new_shape_or_kind_of_display_contradicts():
    with booted(PANEL | {"rows": "binary", "order": "BGR", "max_ma": 900}) as board:

        def saved_after(options):
            board.exec(f"change({options}); save()")
            return json.loads((board.root / "ledwire.json").read_text())

        strip = {"version": 1, "chip": "ws2812b", "pin": 2, "max_ma": 900}
        assert saved_after('chip="ws2812b", pin=2, length=10') == strip | {"length": 10}
        assert saved_after('size="4x4", serpentine=True') == strip | {"width": 4, "height": 4, "serpentine": True}
        assert saved_after("pixel_map=[[1, None, 0]]") == strip | {"pixel_map": [[1, -1, 0]]}
        assert saved_after('size="2x2"') == strip | {"width": 2, "height": 2}
        assert saved_after('chip="c8620", clk=2, din=3, rows=4')["rows"] == 4
        assert "rows" not in saved_after('chip="hub75", pins="pico", size="16x8"')


@pytest.mark.parametrize("config", [STRIP, FOLDED | {"chip": "sk6812-rgbw"}, MATRIX])
@pytest.mark.parametrize("frames", [1, 2])
def test_brightness_keeps_the_picture_that_was_played(config, frames):
    with booted(config) as board:
        display = board.globals["display"]
        on = np.random.default_rng(0).random((display.height, display.width, 1)) < 0.5
        frame = Frame((255 * on.repeat(3, 2).astype(np.uint8)).tobytes(), 10)
        (board.root / "ledwire.pic").write_bytes(pack_picture([frame] * frames, display.width, display.height, times=0))
        with contextlib.suppress(KeyboardInterrupt):
            if frames > 1:
                board.interrupt(35)
            board.exec("play()")
        board.exec("brightness(0.5)")
        assert (lit(board) == on).all()


def test_a_failed_change_leaves_a_display_that_the_user_made():
    with Board(PANEL) as board:
        board.exec(f"import ledwire\nfrom ledwire.app.repl import *\ndisplay = ledwire.open({PANEL})\ncard()")
        with pytest.raises(ValueError, match="rows='abc'"):
            board.exec(f"change(**{PANEL | {'rows': 'abc'}})")
        assert shows(board, board.globals["display"])


def test_an_interrupted_finder_gives_the_display_back():
    def press_ctrl_c(question):
        raise KeyboardInterrupt

    with booted(PANEL) as board:
        board.module("builtins").input = press_ctrl_c
        with pytest.raises(KeyboardInterrupt):
            board.exec('find(size="16x16")')
        assert shows(board, board.globals["display"])


@every_kind
def test_brightness_acts_at_once(config):
    with booted(config) as board:
        board.run_ms(10)
        full = board.expose(20).sum()
        board.exec("brightness(0.5)")
        board.run_ms(10)
        assert board.expose(20).sum() / full == pytest.approx(0.5, abs=0.08)
        assert board.exec("print(brightness())") == "0.5\n"


@pytest.mark.parametrize(
    "config, expected",
    [
        (PANEL | {"chip": "dp3246b", "gain": 127}, ["dp3246b", "16x16", "reg 0x01   0x007F", "refresh", "5 bits"]),
        ({"chip": "dp3365s", "size": "16x16", "pins": "pico"}, ["reg 0x08   0xBF 0xBF 0xBF"]),
        (STRIP, ["ws2812b", "12x1", "timing"]),
        (MATRIX, ["c8620", "481 Hz", "6.75 mA"]),
    ],
)
def test_status_reports_each_kind_of_display(config, expected):
    with booted(config) as board:
        printed = board.exec("status()")
        assert [text for text in [*expected, "bytes free"] if text not in printed] == []


FRAMES = [Frame(bytes(colour) * 12, ms) for colour, ms in (((255, 0, 0), 40), ((0, 255, 0), 20), ((0, 0, 255), 70))]


def test_a_stored_animation_plays_at_boot_with_its_frame_times_until_ctrl_c():
    with Board(STRIP) as board:
        (board.root / "ledwire.json").write_text(json.dumps(STRIP))
        (board.root / "ledwire.pic").write_bytes(pack_picture(FRAMES, 12, 1, times=0))
        board.interrupt(after_ms=300)
        board.exec(MAIN)
        frames = [frame for frame in board.model.frames if any(frame.data)]
        # The strip takes its bytes in GRB order.
        assert [bytes(frame.data[:3]).index(255) for frame in frames[:5]] == [1, 0, 2, 1, 0]
        assert np.diff([frame.start_ns for frame in frames[:5]]) / 1e6 == pytest.approx([40, 20, 70, 40], abs=1.5)


def test_a_version_1_picture_still_plays():
    data = b"LWPIC\1" + struct.pack("<4H", 12, 1, 2, 1) + b"\5\0\0\0" + bytes(36) + b"\5\0\0\0" + b"\0\0\xff" * 12
    with booted(STRIP, {"ledwire.pic": data}) as board:
        assert (lit(board) == (False, False, True)).all()


@pytest.mark.parametrize(
    "data, reason",
    [
        (b"", "not a ledwire picture"),
        (b"LWPIC\3" + bytes(8), "format version 3"),
        (pack_picture(FRAMES, 12, 1, times=0)[:-1], "damaged"),
        (pack_picture(FRAMES, 6, 2, times=0), "is 6x2, but the display is 12x1"),
    ],
    ids=["empty", "newer", "cut short", "other size"],
)
def test_a_bad_picture_says_why_and_leaves_the_card(data, reason):
    with booted(STRIP, {"ledwire.pic": data}) as board:
        assert reason in board.greeting and lit(board)[0, 0].tolist() == [True, False, False]
