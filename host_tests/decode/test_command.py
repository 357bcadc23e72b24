import json

import numpy as np
import pytest
from decode.probing import drive, scene
from ledwire_tools.cli import main
from ledwire_tools.decode import names
from ledwire_tools.decode.analyser import write_sr
from ledwire_tools.view.render import dots
from PIL import Image

OUTDOOR = {"chip": "dp3246b", "width": 32, "height": 16, "pins": "pico", "layout": "stripe"}


@pytest.fixture(scope="module")
def probed():
    return drive(OUTDOOR)[0]


@pytest.fixture
def run(probed, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_sr(tmp_path / "panel.sr", probed.samples(), probed.channel_names, probed.rate_hz)

    def run(*arguments):
        status, (out, error) = main(["decode", *arguments]), capsys.readouterr()
        assert status == bool(error)
        return error or out

    return run


def test_the_report(run):
    lines = run("panel.sr").splitlines()
    assert {"chip:       dp3246b", "scan:       1/4", "rows:       binary", "clock:      12.5 MHz"} <= set(lines)
    assert "registers:  1=00FF  2=FF00" in lines and "an outdoor panel of 32x16" in " ".join(lines)


def test_what_the_user_knows_goes_into_both_files(run, tmp_path):
    run(
        "panel.sr",
        "-o",
        "a.json",
        "--png",
        "a.png",
        "--board",
        "interstate75",
        "--set",
        "size=32x16",
        "--set",
        "layout=stripe",
    )
    assert json.loads((tmp_path / "a.json").read_text()) == {"version": 1, **OUTDOOR, "pins": "interstate75"}
    assert (np.array(Image.open("a.png")) == np.array(dots(scene(16, 32) / 255))).all()


@pytest.mark.parametrize("option", ["-o", "--png"])
def test_no_file_is_replaced_unasked(run, tmp_path, option):
    (tmp_path / "mine").write_text("mine")
    assert "--force" in run("panel.sr", option, "mine") and (tmp_path / "mine").read_text() == "mine"
    assert "different files" in run("panel.sr", option, "panel.sr", "--force")
    assert "Wrote mine" in run("panel.sr", option, "mine", "--force") and (tmp_path / "mine").read_bytes() != b"mine"


def test_a_file_that_cannot_be_made_does_not_cost_the_other(run, tmp_path):
    assert "a.json was not written" in run("panel.sr", "-o", "a.json", "--png", "a.png", "--set", "chip=abacus")
    assert [path.name for path in tmp_path.glob("a.*")] == ["a.png"]


def test_channels_can_be_corrected(run):
    assert "r1=B1,g1=G1,b1=R1" in run("panel.sr", "--channels", "R1=b1, b1=0")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("none.sr", "does not exist"),
        ("panel.sr --channels clock", "SIGNAL=CHANNEL"),
        ("panel.sr --channels clk=D99", "no such channel"),
        ("panel.sr --channels clk=A,lat=A", "second time"),
        ("panel.sr --samplerate fast", "24MHz"),
        ("panel.sr -o a.json --board abacus", "unknown board"),
        ("panel.sr -o a.json --set chip=abacus", "no driver for 'abacus'"),
        ("panel.sr -o a.json --set widht=3", "did you mean"),
        ("panel.sr -o . --force", "is a folder"),
        ("panel.sr -o no/a.json", "does not exist"),
        ("panel.sr --png a.png --set size=64x64", "the capture has 64 at 1/4"),
    ],
)
def test_mistakes(run, tmp_path, arguments, message):
    assert message in run(*arguments.split()) and not list(tmp_path.glob("a.*"))


def test_a_dead_capture(run, tmp_path):
    write_sr(tmp_path / "dead.sr", np.zeros(99, np.uint16), ["D0"], 1e6)
    assert "no channel ever changes" in run("dead.sr")


@pytest.mark.parametrize(
    ("given", "signals"),
    [
        ("R0 G0 B0 R1 B STB #OE DCLK", "r1 g1 b1 r2 b lat oe clk"),
        ("R1 R2 D D1 LE OE_N Clock NC", "r1 r2 d - lat oe clk -"),
        ("nOE A B CLK SCLK R", "oe a b clk lat r1"),
        ("A0 ADDR_B HUB75_LAT GCLK 3 Channel4", "a b lat oe - -"),
    ],
)
def test_names(given, signals):
    roles = {role: channel for channel, role in enumerate(signals.split()) if role != "-"}
    assert names.roles_by_name(given.split()) == roles
