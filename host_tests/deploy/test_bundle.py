"""Bundles, each alone on a board that has no library."""

import ast
import re
import shlex
import traceback
from functools import cache

import numpy as np
import pytest
from ledwire_tools import build
from ledwire_tools.bundler.bundle import Bundle
from ledwire_tools.bundler.join import join
from ledwire_tools.bundler.trim import Target, trim
from ledwire_tools.cli import main
from ledwire_tools.deploy.setup import Setup
from ledwire_tools.sim import Board
from ledwire_tools.sim.wiring import board_file, library_module, load_config
from support.ports import SLOW
from support.seeing import lit

CHIPS = library_module("ledwire.catalog").CHIPS
MCU = {"rp2": "rp2040", "esp32": "esp32", "gpio": "esp32c3"}
SHORTENED = ("fm6373", "icn2053", "sm16380sc")  # these modules: to their first chip, and to a few passes a frame
QUICK = {"settle_ms": 5, "ms": 4}
PINS = {"rgb": (0, 1, 2, 3, 4, 5), "addr": (6, 7), "clk": 8, "lat": 9, "oe": 10}


def bundle(chip, port, options=None, **more):
    config = load_config({"chip": chip} | (options or options_for(chip, port)))
    return Bundle(chip, Setup(config, None), port, **more)


@cache
def source(chip, port):
    return bundle(chip, port).source()


def options_for(chip, port):
    if CHIPS[chip][0] == "strip":
        return {"pin": 2, "length": 8}
    if chip == "c8620":
        return {"clk": 2, "din": 4}
    pins = {"rp2": "pico", "esp32": "trinity", "gpio": PINS}[port]
    if CHIPS[chip][0] in SHORTENED:
        return {"width": 16, "height": 8, "pins": pins, "groups": 3}
    if CHIPS[chip][2] == "spwm" and port == "gpio":
        return {"width": 16, "height": 8, "pins": pins, "depth": 8, "groups": 2}
    if chip == "hub12":
        return {"width": 8, "height": 16, "pins": pins, "depth": 2}
    return {"width": 16, "height": 8, "pins": pins} | ({"scan": 4, "depth": 2} if chip == "hub08" else {})


def picture(chip):
    """Which LEDs are to be on."""
    shape = (1, 8, 3) if CHIPS[chip][0] == "strip" else (8, 8, 1) if chip == "c8620" else (8, 16, 3)
    on = np.random.default_rng(0).random((16, 8, 3) if chip == "hub12" else shape) < 0.5
    on[..., {"hub12": 1, "hub08": 2}.get(chip, 3) :] = False
    if chip == "sk6812-rgbw":
        on[..., 2] &= ~on[..., 0]  # white would go to the fourth LED
    return on


def script(module, chip, options, on):
    name = "Strip" if CHIPS[chip][0] == "strip" else chip.upper()
    data = (np.broadcast_to(on, (*on.shape[:2], 3)) * 255).astype(np.uint8).tobytes()
    return f"from {module} import {name}\n{module} = {name}(**{options})\n{module}.show_rgb888({data})"


@pytest.mark.parametrize("port", MCU)
@pytest.mark.parametrize("chip", [chip for chip in CHIPS if CHIPS[chip][0] not in SHORTENED or chip in SHORTENED])
def test_every_bundle_shows_a_picture(chip, port):
    options, on = options_for(chip, port), picture(chip)
    slow = CHIPS[chip][2] == "spwm" and port == "gpio"
    if slow and chip in SHORTENED and not SLOW:
        pytest.skip("every store of the GPIO port is simulated, so this runs only with LEDWIRE_SLOW=1")
    with Board({"chip": chip} | options, MCU[port], lib=None, files={"leds.py": source(chip, port)}) as board:
        board.exec(script("leds", chip, options, on))
        assert (lit(board, **({"settle_ms": 20, "ms": 3} if slow else QUICK))[..., : on.shape[2]] == on).all()
        board.exec("leds.deinit()")
        assert not lit(board, settle_ms=1, ms=1).any()
        # Plain pins cannot give an S-PWM chip a steady clock.
        assert not [each for each in board.violations if not (slow and each.rule == "uneven-clock")]


def test_two_bundles_share_a_board_and_take_pins_over():
    # The strip's pin lies in a gap of the panel's, so the two must not get the same PIO block.
    panel = {"width": 16, "height": 8, "pins": "waveshare_pico"}
    strip = {"pin": 6, "length": 8}
    files = {"b.py": source("ws2812b", "rp2"), "c.py": source("c8620", "rp2")}
    files["a.py"] = bundle("dp3246b", "rp2", panel).source()
    with Board([{"chip": "dp3246b"} | panel, {"chip": "ws2812b"} | strip], lib=None, files=files) as board:
        board.exec(script("a", "dp3246b", panel, picture("dp3246b")))
        board.exec(script("b", "ws2812b", strip, picture("ws2812b")))
        assert (lit(board) == picture("dp3246b")).all()
        assert ((board.models[1].take_light() > 0) == picture("ws2812b")).all()
        assert not board.violations
        board.exec("import c\nc.C8620(clk=6, din=7)")
        with pytest.raises(OSError, match="took its pins"):
            board.exec("b.show()")
        assert (lit(board) == picture("dp3246b")).all()


def test_options_and_settings_work_and_errors_point_at_the_file():
    options = {"width": 16, "height": 16, "pins": "pico2", "layout": "stripe", "double_edge": True, "max_ma": 9000}
    on, text = (
        np.random.default_rng(1).random((16, 16, 3)) < 0.5,
        bundle("dp3246b", "rp2", options, mcu="rp2350").source(),
    )
    with Board({"chip": "dp3246b"} | options, "rp2350", lib=None, files={"leds.py": text}) as board:
        same = options | {"pins": board_file("pico2").PINS, "gamma": 2.2, "tiles": (1, 1), "scan": None, "knee": 3}
        board.exec(script("leds", "dp3246b", same, on) + "\nleds.palette.fg(1)\nleds.gain = 5\nleds.detect_open_leds()")
        assert (lit(board) == on).all()
        with pytest.raises(ValueError, match="knee=9") as raised:
            board.exec("leds.knee = 9")
        assert "raise refuse(" in text.splitlines()[traceback.extract_tb(raised.tb)[-1].lineno - 1]


@pytest.mark.parametrize(
    ("change", "mcu", "hz"),
    [
        ({"width": 32, "tiles": (1, 1)}, "rp2040", None),
        ({"pins": PINS, "rows": "ab", "order": "BGR", "mirror": True}, "rp2040", None),
        ({"backend": "gpio", "depth": 2}, "rp2040", None),
        ({}, "rp2040", 200_000_000),
        ({}, "rp2350", None),
    ],
)
def test_what_it_was_not_planned_for_names_a_command_that_works(change, mcu, hz, tmp_path, monkeypatch):
    options = options_for("hub75", "rp2") | change
    on = np.random.default_rng(2).random((8, options["width"], 3)) < 0.5
    monkeypatch.chdir(tmp_path)
    with Board(mcu=mcu, sys_hz=hz, lib=None, files={"leds.py": source("hub75", "rp2")}) as board:
        with pytest.raises(ValueError, match="run: ledwire bundle hub75") as raised:
            board.exec(script("leds", "hub75", options, on))
        assert board.levels == 0
    assert main(shlex.split(str(raised.value).partition("run: ledwire ")[2])) == 0
    with Board({"chip": "hub75"} | options, mcu, sys_hz=hz, lib=None, root=tmp_path) as board:
        board.exec(script("ledwire_hub75", "hub75", options, on))
        assert (lit(board, **QUICK) == on).all() and not board.violations


def test_a_board_that_is_sold_with_two_microcontrollers_gets_a_plan_for_each():
    options, on = {"width": 16, "height": 8, "pins": "interstate75"}, picture("hub75")
    files = {"leds.py": Bundle("hub75", Setup({"chip": "hub75"} | options, "interstate75")).source()}
    for mcu in ("rp2040", "rp2350"):
        with Board({"chip": "hub75"} | options, mcu, lib=None, files=files) as board:
            board.exec(script("leds", "hub75", options, on))
            assert (lit(board, **QUICK) == on).all() and not board.violations


def test_a_strips_bundle_takes_any_pins_and_with_all_any_options():
    options = {"pin": [4, 6], "width": 4, "height": 2, "serpentine": True, "dither": True, "max_ma": 900}
    on = np.random.default_rng(3).random((2, 4, 3)) < 0.5
    files = {"leds.py": bundle("ws2812b", "rp2", extras=["all"]).source()}
    with Board({"chip": "ws2812b"} | options, lib=None, files=files) as board:
        board.exec(script("leds", "ws2812b", options, on))
        assert (lit(board, **QUICK) == on).all()
        board.exec("leds.canvas.fill(31)\nleds.show()\nassert leds[1, 1] == (0, 0, 255)")


def test_a_strips_bundle_has_the_backend_that_its_options_name():
    options, on = {"pin": 2, "length": 8, "backend": "bitstream"}, picture("ws2812b")
    with Board(
        {"chip": "ws2812b"} | options, lib=None, files={"leds.py": bundle("ws2812b", "rp2", options).source()}
    ) as board:
        board.exec(script("leds", "ws2812b", options, on))
        assert (lit(board, **QUICK) == on).all()


def test_a_plain_strip_bundle_has_all_that_a_row_of_pixels_needs():
    options = {"pin": 21, "length": 5, "order": "GRBW", "gamma": 1, "white_balance": (1, 0.5, 1)}
    with Board({"chip": "ws2812b"} | options, lib=None, files={"leds.py": source("ws2812b", "rp2")}) as board:
        board.exec(f"from leds import Strip\nstrip = Strip(**{options})\nstrip.fill((0, 0, 9))")
        board.exec("strip[0] = strip.hsv(0)\nstrip[2:4] = [strip[0], (1, 8, 3, 4)]\nstrip.sleep()\nstrip.wake()")
        board.exec("strip.show()\nstrip.wait()")
        red, blue = [255, 0, 0, 0], [0, 0, 9, 0]
        assert board.model.pixels.reshape(-1, 4).tolist() == [red, blue, red, [1, 4, 3, 4], blue]


@pytest.mark.parametrize(
    ("options", "use"),
    [
        ({"width": 4, "height": 2}, ""),
        ({"length": 8}, "leds.canvas"),
        ({"length": 8}, "leds[1, 0]"),
        ({"length": 8}, "leds.show_frame(bytes(16), 'rgb565')"),
        ({"width": 2, "height": 2, "tiles": (2, 1)}, "leds.canvas"),
        ({"pixel_map": [[0, 1, 2, 3], [7, 6, 5, 4]]}, ""),
        ({"pin": [2, 3], "length": 4}, ""),
        ({"length": 8, "dither": True}, ""),
        ({"length": 8, "max_ma": 900}, ""),
    ],
)
def test_a_feature_that_a_strips_bundle_lacks_names_the_option_that_adds_it(options, use, tmp_path):
    options = {"pin": 2} | options
    program = f"from leds import Strip\nleds = Strip(**{options})\n{use}\nleds.fill((0, 255, 0))\nleds.show()"
    with Board(lib=None, files={"leds.py": source("ws2812b", "rp2")}) as board:
        with pytest.raises(ValueError, match="this bundle lacks .* add --with") as raised:
            board.exec(program)
    more = str(raised.value).partition(" add ")[2].split()
    assert main(["bundle", "ws2812b", "--port", "rp2", "-o", str(tmp_path / "leds.py"), *more]) == 0
    with Board({"chip": "ws2812b"} | options, lib=None, root=tmp_path) as board:
        board.exec(program)
        assert (lit(board, **QUICK) == [False, True, False]).all()


def test_wiring_options_bring_the_features_that_they_need(tmp_path, capsys):
    line = f"bundle ws2812b --board pico --pin 2,3 --size 4x2 --set max_ma=900 -o {tmp_path / 'leds.py'}"
    assert main(line.split()) == 0
    printed = capsys.readouterr().out
    assert "unless you give --with: tiles, dither\n" in printed
    with Board({"chip": "ws2812b", "pin": [2, 3], "size": "4x2"}, lib=None, root=tmp_path) as board:
        example = re.search("for example: (.*)", printed)[1]
        board.exec(f"from leds import Strip\nleds = {example}\nleds.canvas.fill(31)\nleds.show()")
        assert (lit(board, **QUICK) == [False, False, True]).all()


def test_a_bundle_is_readable_and_holds_only_what_it_needs():
    text = source("dp3246b", "rp2")
    assert "dp3246b" in ast.get_docstring(ast.parse(text)) and "# MIT License" in text
    remarks = re.findall(r'""".+"""', build.sources()["ledwire/display/__init__.py"].partition("class ")[2])
    assert remarks and [remark for remark in remarks if remark not in text] == []
    assert text.count("  # ") > 30 and max(map(len, text.splitlines())) <= 124
    for absent in (
        "TYPE_CHECKING",
        "exec(",
        "#>",
        "Unloading",
        "class C8135QP",
        "class Strip",
        "port/esp32",
        "port/tape",
    ):
        assert absent not in text
    assert "from rp2" not in source("dp3246b", "esp32")


def test_a_bundle_for_a_plain_esp32_leaves_out_the_s3_and_says_so():
    text = Bundle("ws2812b", Setup(None, "trinity")).source()
    assert "class LcdBus" not in text and "class LcdBus" in source("ws2812b", "esp32")
    with Board(mcu="esp32s3", lib=None, files={"leds.py": text}) as board, pytest.raises(ValueError, match="--board"):
        board.module("leds").Strip(4, 8, backend="dma")


@pytest.mark.parametrize(
    ("chip", "port", "arch"),
    [
        ("dp3246b", "rp2", "rv32imc"),
        ("dp3246b", "esp32", "xtensawin"),
        ("dp3365s", "rp2", "armv7emsp"),
        ("dp3365s", "gpio", "armv6m"),
        ("ws2812b", "rp2", "rv32imc"),
        ("ws2812b", "esp32", "xtensawin"),
        ("c8620", "rp2", "armv6m"),
    ],
)
def test_bundles_compile(chip, port, arch):
    assert bundle(chip, port, arch=arch, extras=["all"] * (chip == "ws2812b")).compiled("leds.py").startswith(b"M\x06")


def test_modules_whose_names_clash_are_not_joined():
    modules = {"ledwire.a": "_N = 1\nSAME = 2\n", "ledwire.b": "from ledwire.a import SAME\nSAME = 2\n"}
    assert join(["ledwire.b"], modules.get).count("SAME = 2") == 1
    modules["ledwire.b"] += "_N = 3\n"
    with pytest.raises(ValueError, match="ledwire.b defines _N"):
        join(["ledwire.b"], modules.get)


@pytest.mark.parametrize(("port", "found"), [("rp2", ["r", "n", "n"]), ("esp32", ["n", "e", "n"])])
def test_branches_of_other_ports_go(port, found):
    text = (
        "def pick(kind):\n    if kind == 'r':\n        from ledwire.port.rp2.x import r\n        return 'r'\n"
        "    elif kind == 'e':\n        from ledwire.port.esp32.x import e\n        return 'e'\n"
        "    else:\n        return 'n'\n"
    )
    trimmed = trim(text, Target(port, None, ()))
    scope = {}
    exec("\n".join(line for line in trimmed.splitlines() if f"{port}.x" not in line), scope)
    assert [scope["pick"](kind) for kind in "ren"] == found


def test_the_command_writes_a_file_and_overwrites_none(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    made = tmp_path / "ledwire_c8620.py"
    assert main(["bundle", "C8620", "--port", "rp2"]) == 0
    assert "from ledwire_c8620 import C8620" in capsys.readouterr().out
    made.write_text("mine")
    assert main(["bundle", "c8620", "--port", "rp2"]) == 1
    assert made.read_text() == "mine"
    assert main(["bundle", "c8620", "--port", "rp2", "--force"]) == 0
    assert made.read_text() == Bundle("c8620", Setup(None, None), "rp2").source()
    assert main(["bundle", "c8620", "--board", "trinity", "--mpy"]) == 0
    assert made.with_suffix(".mpy").read_bytes()[2] >> 2 == 10  # xtensawin


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("dp3246 --port rp2", "dp3246b"),
        ("c8620", "--port or --board"),
        ("dp3246b --board pico", "needs --size"),
        ("dp3246b --port rp2 --size 16x8", "needs --board"),
        ("dp3246b --board pico --size 16x8 --set knee=9", "knee=9"),
        ("dp3246b --board pico --size 16x8 --freq 125", "in Hz"),
        ("--port rp2", "name the chip"),
        ("ws2812b --port rp2 --with matrix,ditter", "--with ditter: must be all, or some of matrix"),
        ("c8620 --port rp2 --with dither", "--with is for strips"),
        ("ws2812b --port rp2 --set dither=perhaps", "dither"),
        ("c8620 --board uno", "unknown board"),
        ("c8620 --port rp2 --board trinity", "trinity has an ESP32"),
        ("c8620 --port rp2 --arch xtensawin", "no rp2 board"),
        ("c8620 --port gpio --mpy", "--board or --arch"),
        ("c8620 --port rp2 -o my-leds.py", "can import only"),
        ("c8620 --port rp2 -o nowhere/leds.py", "does not exist"),
    ],
)
def test_refusals(line, says, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["bundle", *line.split()]) == 1
    (error,) = capsys.readouterr().err.splitlines()
    assert says in error and not any(tmp_path.iterdir())


def test_a_pico_compiles_a_panel_bundle_and_runs_it_beside_a_compiled_one(make_pico):
    panel, strip = options_for("dp3246b", "rp2"), {"pin": 20, "length": 8}
    files = {"a.py": source("dp3246b", "rp2"), "b.mpy": bundle("ws2812b", "rp2").compiled("b.py")}
    wiring = [{"chip": "dp3246b"} | panel, {"chip": "ws2812b"} | strip]
    with make_pico(wiring, lib=None, files=files, fast=True) as pico:
        pico.exec(script("a", "dp3246b", panel, picture("dp3246b")))
        pico.exec(script("b", "ws2812b", strip, picture("ws2812b")))
        assert (lit(pico, **QUICK) == picture("dp3246b")).all()
        assert ((pico.models[1].take_light() > 0) == picture("ws2812b")).all()
        assert not pico.violations
