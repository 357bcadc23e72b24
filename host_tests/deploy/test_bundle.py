"""Bundles, each alone on a board that has no library."""

import ast
import re
import traceback
from functools import cache

import numpy as np
import pytest
from ledwire_tools import build
from ledwire_tools.bundler.bundle import Bundle
from ledwire_tools.bundler.link import Linker
from ledwire_tools.bundler.trim import Target, trim
from ledwire_tools.cli import main
from ledwire_tools.sim import Board
from ledwire_tools.sim.wiring import library_module
from support.ports import SLOW
from support.seeing import lit

CHIPS = library_module("ledwire.catalog").CHIPS
MCU = {"rp2": "rp2040", "esp32": "esp32", "gpio": "esp32c3"}
SHORTENED = ("fm6373", "icn2053", "sm16380sc")  # these modules: to their first chip, and to a few passes a frame
QUICK = {"settle_ms": 5, "ms": 4}
PINS = {"rgb": (0, 1, 2, 3, 4, 5), "addr": (6, 7), "clk": 8, "lat": 9, "oe": 10}


@cache
def source(chip, port):
    return Bundle(chip, port).source()


def options_for(chip, port):
    if CHIPS[chip][0] == "strip":
        return {"pin": 2, "length": 8}
    if chip == "c8620":
        return {"clk": 2, "din": 4}
    pins = {"rp2": "pico", "esp32": "trinity", "gpio": PINS}[port]
    if CHIPS[chip][0] in SHORTENED:
        return {"width": 16, "height": 8, "pins": pins, "groups": 3}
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
    files = {"a.py": source("dp3246b", "rp2"), "b.py": source("ws2812b", "rp2"), "c.py": source("c8620", "rp2")}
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


def test_options_that_load_late_in_the_library_work_and_errors_point_at_the_file():
    options = {"width": 16, "height": 16, "pins": "pico", "layout": "stripe", "double_edge": True, "max_ma": 9000}
    on, text = np.random.default_rng(1).random((16, 16, 3)) < 0.5, source("dp3246b", "rp2")
    with Board({"chip": "dp3246b"} | options, "rp2350", lib=None, files={"leds.py": text}) as board:
        board.exec(script("leds", "dp3246b", options, on) + "\nleds.palette.fg(1)\nleds.gain = 5")
        assert (lit(board) == on).all()
        with pytest.raises(ValueError, match="only the rp2 port"):
            board.exec("DP3246B(16, 8, 'pico', backend='gpio')")
        with pytest.raises(ValueError, match="boards: .*interstate75") as raised:
            board.exec("DP3246B(16, 8, 'trinity')")
        assert 'raise refuse("pins"' in text.splitlines()[traceback.extract_tb(raised.tb)[-1].lineno - 1]


def test_a_failed_assembly_leaves_the_bundle_whole():
    with Board({"chip": "c8620", "clk": 2, "din": 4}, lib=None, files={"leds.py": source("c8620", "rp2")}) as board:
        leds, rp2 = board.module("leds"), board.module("rp2")
        assembler, rp2.asm_pio = rp2.asm_pio, lambda **_: lambda program: (vars(leds).clear(), 1 / 0)
        with pytest.raises(ZeroDivisionError):
            leds.C8620(2, 4)
        rp2.asm_pio = assembler
        board.exec(script("leds", "c8620", {"clk": 2, "din": 4}, picture("c8620")))
        assert (lit(board, **QUICK)[..., :1] == picture("c8620")).all()


def test_a_bundle_is_readable_and_holds_only_what_it_needs():
    text = source("dp3246b", "rp2")
    assert "dp3246b" in ast.get_docstring(ast.parse(text)) and "# MIT License" in text
    remarks = re.findall(r'# .*|""".+"""', build.sources()["ledwire/display/__init__.py"].partition("class ")[2])
    assert remarks and [remark for remark in remarks if remark not in text] == []
    assert text.count("  # ") > 30
    for absent in ("TYPE_CHECKING", "class C8135QP", "class Strip", "port/esp32", "port/tape"):
        assert absent not in text
    assert "class FM6126A" not in source("hub75", "rp2")
    assert "import rp2" not in source("dp3246b", "esp32")


def test_a_panel_bundle_gives_the_parser_little_to_hold():
    """MicroPython keeps a file's strings in RAM until all of it is parsed."""
    assert len(ast.unparse(ast.parse(source("dp3365s", "esp32")))) < 20_000


def test_a_bundle_for_a_plain_esp32_leaves_out_the_s3_and_says_so():
    text = Bundle("hub75", board="trinity").source()
    assert "class LcdBus" not in text and "class LcdBus" in source("hub75", "esp32")
    with Board(mcu="esp32s3", lib=None, files={"leds.py": text}) as board, pytest.raises(ValueError, match="--port"):
        board.module("leds").HUB75(16, 8, {"rgb": (1, 2, 3, 4, 5, 6), "addr": (7, 8), "clk": 9, "lat": 10, "oe": 11})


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
    assert Bundle(chip, port, arch=arch).compiled("leds.py").startswith(b"M\x06")


def test_the_default_file_compiles_for_risc_v_too():
    assert "asm_thumb" in source("ws2812b", "rp2")
    assert build.compile_mpy(source("ws2812b", "rp2"), "leds.py", "rv32imc")


def test_names_that_clash_keep_their_meanings():
    modules = {
        "ledwire.a": "_N = const(1)\nSTEP = const(10)\ndef min(x):\n    return x + _N + STEP\nunused = 1 / 0\n",
        "ledwire.b": "from math import pi as e\n_N = const(2)\ncalls = 0\n"
        "def f():\n    global calls\n    calls += 1\n    return _N, int(e), calls\n",
        "ledwire.c": "from math import e\nfrom ledwire.b import f as g\n_N = 3\ncalls = 7\n"
        "class C:\n    _N = _N + 1\n    def run(self, STEP=5):\n        from ledwire.a import min as f\n"
        "        return f(0), g(), self._N, [_N for _N in range(_N)], STEP, int(e), calls\n"
        "    def least(self):\n        return min(4, 6)\n",
    }
    linked = Linker(modules.get).link("ledwire.c", ["C"])
    code = "\n".join(text for _, text in linked.sections)
    scope = {"const": int} | {name: getattr(__import__(m), n) for name, (m, n) in linked.imports.items()}
    exec(code, scope)
    assert (scope["C"]().run(), scope["C"]().least()) == ((11, (2, 3, 1), 4, [0, 1, 2], 5, 2, 7), 4)
    assert "STEP" not in scope  # MicroPython would put its value in place of the argument


@pytest.mark.parametrize(("port", "found"), [("rp2", ["r", "n", "n"]), ("esp32", ["n", "e", "n"])])
def test_branches_of_other_ports_go(port, found):
    text = (
        "def pick(kind):\n    if kind == 'r':\n        from ledwire.port.rp2.x import r\n        return 'r'\n"
        "    elif kind == 'e':\n        from ledwire.port.esp32.x import e\n        return 'e'\n"
        "    else:\n        return 'n'\n"
    )
    trimmed = trim(text, Target(port, None, (), False))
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
    assert made.read_text() == source("c8620", "rp2")
    assert main(["bundle", "c8620", "--board", "trinity", "--mpy"]) == 0
    assert made.with_suffix(".mpy").read_bytes()[2] >> 2 == 10  # xtensawin


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("dp3246 --port rp2", "dp3246b"),
        ("c8620", "--port or --board"),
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
    files = {"a.py": source("dp3246b", "rp2"), "b.mpy": Bundle("ws2812b", "rp2").compiled("b.py")}
    wiring = [{"chip": "dp3246b"} | panel, {"chip": "ws2812b"} | strip]
    with make_pico(wiring, lib=None, files=files, fast=True) as pico:
        pico.exec(script("a", "dp3246b", panel, picture("dp3246b")))
        pico.exec(script("b", "ws2812b", strip, picture("ws2812b")))
        assert (lit(pico, **QUICK) == picture("dp3246b")).all()
        assert ((pico.models[1].take_light() > 0) == picture("ws2812b")).all()
        assert not pico.violations
