"""What programs written for a release may use. Add to these lists; never take from them."""

import argparse
import importlib
import inspect
import json

import pytest
from ledwire_tools import build
from ledwire_tools.sim import Board
from ledwire_tools.sim.wiring import board_names

PANEL_KEYS = """width height pins scan rows layout tiles rotation mirror order depth gamma brightness clock_hz
    refresh_hz max_ma led_ma backend invert_clock row_ns """
PLAIN_KEYS = PANEL_KEYS + "blank_ns split "
SPWM_KEYS = (
    PANEL_KEYS
    + """groups mode repeats row_clocks address_lead w12 sdr double_edge row_active_low heal
    rext_ohm gain open_removal registers"""
)
DISPLAY = "width height brightness deinit show show_async show_rgb888 "
PANEL = DISPLAY + "buffer mode palette refresh rgb depth clock_hz refresh_hz lit_share "
DP3246B_FIELDS = "current_ma gain oe_widening blanking_level knee open_removal power_save deghost "
SMALL = (16, 4, "pico")

# class: (arguments that come by position, keywords, attributes)
CLASSES = {
    **{f"hub75.{name}": (SMALL, PLAIN_KEYS, PANEL) for name in ("HUB75", "FM6126A", "ICN2038S", "FM6127")},
    **{
        f"dp3365s.{name}": (SMALL, SPWM_KEYS, PANEL + "frame_hz current_ma gain open_removal registers")
        for name in ("DP3365S", "DP3364S", "DP3265S", "DP3264S")
    },
    "dp3246b.DP3246B": (
        SMALL,
        PLAIN_KEYS + DP3246B_FIELDS + "second_latch double_edge rext_ohm",
        PANEL + DP3246B_FIELDS + "registers detect_open_leds",
    ),
    "c8135qp.C8135QP": (
        SMALL,
        PLAIN_KEYS + "second_latch latch_clocks rext_ohm register_map gain knee",
        PANEL + "current_ma gain knee registers write_register",
    ),
    "c8620.C8620": (
        (2, 3),
        "clk din rows gamma brightness current_ma pwm_hz row_gap deghost flag_bits frame_sync backend",
        DISPLAY + "buffer current_ma deghost enabled mode pwm_hz refresh_hz rgb row_gap show_pixel wait",
    ),
    "strip.Strip": (
        (2, 8, "ws2812b"),
        "pin length order timing gamma brightness max_ma led_ma width height serpentine rotation",
        DISPLAY + "canvas hsv timing wait fill",
    ),
}
# function: its arguments, in their order
FUNCTIONS = {
    "open": "config",
    "config.load": "source",
    "config.save": "config path",
    "selftest.self_test": "panel",
    "neopixel.NeoPixel": "pin n bpp timing",
    "app.card.show_card": "display",
    "app.ddp.Receiver": "display port host",
    "app.effects.scroll": "display text colour speed times",
    **{f"app.effects.{name}": "display seconds" for name in ("rainbow", "sparkle", "bounce")},
    "app.finder.find": "pins size path",
    "app.player.play": "display path",
    **{f"app.repl.{name}": "" for name in "helpers boot start change save card status ddp".split()},
    **{f"app.repl.{name}": "" for name in ("rainbow", "sparkle", "bounce")},  # they pass theirs on to the effects
    "app.repl.find": "pins size",
    "app.repl.brightness": "value",
    "app.repl.scroll": "text",
    "app.repl.play": "path",
}
SETUP_FLAGS = "--board --chip --config --size --pin --clk --din --set --device "
FLAGS = {
    "bundle": "--port --board --arch --mpy --plain -o --output --force",
    "demo": "--chip --board --image --out",
    "flash": SETUP_FLAGS + "--firmware -o --output --force",
    "install": SETUP_FLAGS + "--replace-main --replace-config",
    "send": "--crop --times --save --force --device",
    "sim": "--config --chip --size --board --set --mcu --seconds --png --gif --vcd --vcd-from --terminal --no-terminal",
}
STRIPS = "rz18 rz18-fast ws2811 ws2812b ws2815 sk6812-rgbw"
BOARDS = "esp32_devkit feather_rp2040 huidu_wf2 interstate75 matrixportal_s3 pico pico2 pico_w trinity waveshare_pico"


@pytest.fixture(scope="module")
def board():
    with Board() as board:
        yield board


def found(board, name):
    module, _, last = f"ledwire.{name}".rpartition(".")
    return getattr(board.module(module), last)


@pytest.mark.parametrize("name", CLASSES)
def test_classes_and_their_config_keys(board, name):
    example, keywords, attributes = CLASSES[name]
    driver = found(board, name)
    assert set(keywords.split()) <= set(inspect.signature(driver).parameters)
    for chip in STRIPS.split() if name == "strip.Strip" else [name.partition(".")[2].lower()]:
        assert set(keywords.split()) <= set(found(board, "launch.keys_for")(chip))
    with driver(*example) as display:
        assert set(attributes.split()) <= set(dir(display))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions(board, name):
    wanted, parameters = FUNCTIONS[name].split(), list(inspect.signature(found(board, name)).parameters.values())
    assert [each.name for each in parameters[: len(wanted)]] == wanted
    added = parameters[len(wanted) :]
    assert all(each.default is not each.empty or each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL) for each in added)


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    parser = argparse.ArgumentParser()
    importlib.import_module(f"ledwire_tools.commands.{command}").add_arguments(parser)
    assert set(FLAGS[command].split()) <= set(parser._option_string_actions)


def test_boards():
    assert set(BOARDS.split()) <= set(board_names())


def test_a_board_file_of_the_users_own(tmp_path):
    pins = {"rgb": [0, 1, 2, 3, 4, 5], "addr": [6], "clk": 20, "lat": 21, "oe": 22}
    files = {f"/lib/{name}": text for name, text in build.sources().items()}
    files["/lib/ledwire/boards/mine.py"] = f'MCU = "rp2040"\nPINS = {json.dumps(pins)}'
    config = {"chip": "hub75", "width": 16, "height": 4}
    with Board(config | {"pins": pins}, lib=None, files=files) as board:
        board.exec(f"import ledwire\npanel = ledwire.open({config | {'pins': 'mine'}})\npanel.fill(31)\npanel.show()")
        assert board.expose(10)[..., 2].all()


def test_all_panels_mean_the_same_by_the_options_that_they_share(board):
    """Each constructor lists them, for editors. A chip sets its own depth, timing and scan."""
    chips = found(board, "catalog.CHIPS").values()
    panels = [found(board, f"{module}.{name}") for module, name, kind, *_ in chips if kind in ("scan", "spwm")]
    same = set(PANEL_KEYS.split()) - {"depth", "clock_hz", "scan", "rows", "layout", "order", "row_ns"}
    first = inspect.signature(found(board, "hub75.HUB75")).parameters
    for panel in panels:
        own = inspect.signature(panel).parameters
        shared = same & own.keys()
        assert len(shared) > 8 and all(own[name].default == first[name].default for name in shared), panel
