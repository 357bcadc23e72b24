"""The config file, as people type it."""

import contextlib
import json
import re
import subprocess
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ledwire_tools import models, paths
from ledwire_tools.sim import Board
from support.micropython import MICROPYTHON
from support.seeing import shows

FIXTURES = Path(__file__).parent / "fixtures"

CLEAN = '{\n"chip": "dp3246b",\n"width": 64,\n"height": 32,\n"pins": "interstate75",\n"mirror": true\n}\n'
EXPECTED = json.loads(CLEAN)
VARIANTS = [
    CLEAN.encode("utf-8-sig"),
    CLEAN.encode("utf-16-le"),
    CLEAN.encode("utf-16-be"),
    ("\ufeff" + CLEAN.replace("\n", "\r\n")).encode("utf-16-le"),
    ("\ufeff" + CLEAN).encode("utf-16-be"),
    CLEAN.replace("\n", "\r").encode(),
    CLEAN.replace(" ", "\u00a0").encode(),
    CLEAN.upper().encode(),
    CLEAN.replace("64", '" 64"').replace("32,", "32.0,").replace("true", '"yes"').encode(),
    CLEAN.replace("64", "064").replace("32,", "0x20,").replace("true", "True,").encode(),
    CLEAN.replace('"width": 64,\n"height": 32', '"size": "64 \u00d7 32"').encode(),
    CLEAN.replace("interstate75", "Interstate 75").replace("{", '{"version": "1", "scan": null,').encode(),
]
REFUSED = [
    (CLEAN.replace("64,", "64"), "line 4: expected ',' or '}', but found '\"height\"'"),
    (CLEAN.replace('"width":', '"width",'), "line 3: expected ':' after 'width'"),
    (CLEAN.replace("64,", "64,,"), "line 3: expected a key"),
    (CLEAN.replace("64", "[1 2]"), "line 3: expected ',' or ']'"),
    (CLEAN.replace('"dp3246b"', "dp3246b"), "line 2: expected a number, or a word in double quotes"),
    (CLEAN.replace('"dp3246b"', '"dp3246b'), "line 2: a closing '\"' is missing"),
    (CLEAN.replace('"chip"', "\u201cchip\u201d"), "straight double quotes"),
    (CLEAN.replace("64,", "64, // wide"), "line 3: expected a key in double quotes, but found '//'; JSON has no comm"),
    (CLEAN[:-3], "the end of the file"),
    (CLEAN + "{}", "line 8: expected nothing after"),
    ("", "line 1: expected '{'"),
    (CLEAN.replace("64", "[" * 50), "line 3: expected no more than 4 levels"),
    (CLEAN.replace("height", "width"), "line 4: the key 'width' is there twice"),
    (CLEAN.replace("height", "Width"), "line 4: the key 'width' is there twice"),
    (CLEAN.replace("width", "widht"), "line 3: unknown key 'widht' for dp3246b: did you mean 'width'?"),
    (CLEAN.replace("mirror", "rotate"), "did you mean 'rotation'?"),
    (CLEAN.replace("dp3246b", "dp3246"), "did you mean 'dp3246b'?"),
    (CLEAN.replace("64", "64.5"), "line 3: width=64.5: must be a whole number"),
    (CLEAN.replace("64", "true"), "line 3: width=True"),
    (CLEAN.replace("64", '"nan"'), "line 3: width='nan'"),
    (CLEAN.replace('"mirror": true', '"gamma": "2,2"'), "line 6: gamma='2,2': must be a plain number"),
    (CLEAN.replace("true", '"maybe"'), "line 6: mirror='maybe': must be true or false"),
    (CLEAN.replace('"mirror": true', '"size": "8x8"'), "line 6: size='8x8': must be left out"),
    (CLEAN.replace('"interstate75"', '{"lta": 1}'), "line 5: unknown key 'lta' in pins: did you mean 'lat'?"),
    (CLEAN.replace('"width": 64,', ""), "the key 'width' is missing"),
    (CLEAN.replace('"chip": "dp3246b",', ""), "the key 'chip' is missing"),
    (CLEAN.replace("true", 'true, "new": 1, "version": 2'), "line 6: version=2: must be 1; a later format needs"),
    (CLEAN.replace("75", "75\u00e9").encode("cp1252"), "line 5: this is not UTF-8"),
    (CLEAN + " " * 9000, "at most 8192 bytes"),
]
REFUSED = [(text if isinstance(text, bytes) else text.encode(), message) for text, message in REFUSED]


@pytest.fixture
def board():
    with Board() as board:
        yield board


def load(board, data):
    (board.root / "ledwire.json").write_bytes(data)
    return board.module("ledwire.config").load()


def test_files_as_typed_give_the_clean_result_or_name_the_fault(board):
    for data in VARIANTS:
        assert load(board, data) == EXPECTED, data
    for data, message in REFUSED:
        with pytest.raises(ValueError, match="^/ledwire.json: .*" + re.escape(message)):
            load(board, data)


@pytest.mark.skipif(not MICROPYTHON, reason="needs the unix port of MicroPython")
def test_real_micropython_reads_and_saves_the_same_configs(tmp_path):
    cases = VARIANTS + [data for data, _ in REFUSED]
    for number, data in enumerate(cases):
        (tmp_path / str(number)).write_bytes(data)
    script = f"""
import json, sys
sys.path.insert(0, {str(paths.LIB)!r})
from ledwire import config
for number in range({len(cases)}):
    try:
        config.save(config.load(str(number)), "saved")
        print(json.dumps(json.load(open("saved"))))
    except ValueError as error:
        print(error)
"""
    done = subprocess.run([MICROPYTHON, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    lines = done.stdout.splitlines()
    assert [json.loads(line) for line in lines[: len(VARIANTS)]] == [dict(EXPECTED, version=1)] * len(VARIANTS)
    for line, (_, message) in zip(lines[len(VARIANTS) :], REFUSED, strict=True):
        assert message in line


def test_pins_and_registers_as_typed(board):
    config = board.module("ledwire.config")
    pins = {"RGB": ["GP0", "gpio1", "IO2", "3", 4.0, 5], "addr": [], "clk": "GP 11", "lat": 12, "oe": 13}
    typed = {"chip": "DP3365S", "size": [32, 16], "pins": pins, "tiles": "2x1", "layout": "P10 Outdoor 1"}
    found = config.load(typed | {"registers": {"0x0C": "0x48", "8": [1, "2", 3]}, "Row-Active-Low": 0})
    assert found["pins"] == {"rgb": [0, 1, 2, 3, 4, 5], "addr": [], "clk": 11, "lat": 12, "oe": 13}
    assert found["registers"] == {12: 0x48, 8: [1, 2, 3]}
    assert (found["tiles"], found["layout"], found["row_active_low"]) == ([2, 1], "p10-outdoor-1", False)
    config.save(found)
    assert config.load() == found
    with pytest.raises(ValueError, match="registers has the key '8' twice"):
        config.load(typed | {"registers": {"0x08": 1, "8": 2}})


def test_any_damage_gives_a_value_error_or_what_json_gives(board):
    config = board.module("ledwire.config")
    whole = (FIXTURES / "panel_v1.json").read_bytes()

    @settings(max_examples=200, derandomize=True, deadline=None, database=None)
    @given(st.integers(0, len(whole)), st.integers(0, 3), st.binary(max_size=2) | st.sampled_from([b"\\", b'"', b"e9"]))
    def check(at, cut, put):
        data = whole[:at] + put + whole[at + cut :]
        try:
            found = load(board, data)
        except ValueError as error:
            assert str(error).startswith("/ledwire.json: ")
        else:
            with contextlib.suppress(json.JSONDecodeError, UnicodeDecodeError):
                assert found == config.load(json.loads(data))

    check()


def test_a_failed_save_leaves_the_old_file(board):
    config = board.module("ledwire.config")
    load(board, CLEAN.encode())
    with pytest.raises(ValueError, match="a file holds no functions"):
        config.save(EXPECTED | {"layout": lambda x, y: (0, y, x)})

    class FullDisk(contextlib.nullcontext):
        def write(self, data):
            raise OSError(28, "ENOSPC")

    real_open = board.module("builtins").open
    config.open = lambda *arguments: real_open(*arguments).close() or FullDisk()
    with pytest.raises(OSError, match="ENOSPC"):
        config.save(EXPECTED | {"width": 128})
    assert [(path.name, path.read_text()) for path in board.root.iterdir()] == [("ledwire.json", CLEAN)]


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*_v1.json")), ids=lambda path: path.name)
def test_version_1_files_open(path):
    with Board(path) as board:
        import ledwire
        from ledwire.app.card import show_card

        (board.root / "ledwire.json").write_bytes(path.read_bytes())
        display = ledwire.open()
        assert not [name for name in board.module("sys").modules if name.endswith(("config", "_text", "_values"))]
        display.show_rgb888(b"\xff\xff\xff" + bytes(3 * display.width * display.height - 3))
        board.run_ms(20)
        assert board.expose(12).sum(axis=2).argmax() == 0 and board.expose(12).max() > 0
        if display.height >= 16:
            show_card(display)
            assert shows(board, getattr(display, "canvas", display))
        assert not board.violations


def test_known_keys_are_the_drivers_options(board):
    chips, keys = board.module("ledwire.catalog").CHIPS, board.module("ledwire.config.keys")
    assert set(chips) <= set(models.CHIPS)
    assert {chip for chip in chips if chips[chip][2] == "strip"} == set(board.module("ledwire.start.strip").STRIP_CHIPS)

    for chip, (module, name, kind, *_) in chips.items():
        driver = getattr(board.module("ledwire." + module), name)
        required = {"strip": {"pin": 2, "length": 4}, "matrix": {"clk": 2, "din": 3}}.get(kind)
        required = required or {"width": 16, "height": 16, "pins": "pico"}
        for key in keys.keys_of(chip):
            with pytest.raises(ValueError) as refusal:
                driver(**required | {key: "wrong"})
            assert "such option" not in str(refusal.value) and "unknown option" not in str(refusal.value)
        with pytest.raises(ValueError, match="such option|unknown option"):
            driver(**required, colour="red")
