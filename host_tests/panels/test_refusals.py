"""A wrong argument names itself, moves no pin and leaves a running panel running."""

import pytest
from ledwire_tools.sim import Board
from support.ports import driver

PINS = {"rgb": (0, 1, 2, 3, 4, 5), "addr": (6, 7, 8, 9, 10), "clk": 11, "lat": 12, "oe": 13}
ANY_PANEL = [
    ({"width": 0}, "width=0.*4 to 2048"),
    ({"width": "64"}, "width='64'"),
    ({"width": 40}, "width=40.*multiple of 16"),
    ({"height": 33}, "scan=17.*height=33"),
    ({"height": 256}, "scan=128.*1 to 64"),
    ({"width": 512, "height": 128, "tiles": (1, 2)}, "65536 pixels"),
    ({"tiles": (40, 1), "height": 16}, "clocks per line=2560"),
    ({"tiles": 2}, "tiles=2"),
    ({"tiles": (2, 0)}, "tiles=0"),
    ({"tiles": (2, 2, "snake")}, "serpentine"),
    ({"scan": 8}, "scan=8.*layout="),
    ({"layout": "zigzag"}, "layout='zigzag'.*zstripe"),
    ({"layout": 25}, "layout=25.*up to 24"),
    ({"layout": 7, "height": 20}, "8 down"),
    ({"layout": "172x86"}, "width 172 and height 86"),
    ({"layout": "split", "scan": 16}, "the height = 32"),
    ({"tiles": (2, 2, "top")}, "corners are top-left"),
    ({"tiles": (2, 2, "top-left", "top-right")}, "corners are top-left"),
    ({"tiles": []}, "tiles=.*for each panel"),
    ({"tiles": [(0, 0), (1, 0)]}, r"tiles\[1\].*in pixels.*tiles\[0\]"),
    ({"tiles": [(0, 0), (64, 0, 45)]}, r"turn in tiles\[1\]=45"),
    ({"tiles": [(0, 0), (-64, 0)]}, r"tiles\[1\]=-64"),
    ({"tiles": [(0, 0), 64]}, r"tiles\[1\]=64"),
    ({"tiles": [(0, 0), (300, 300)]}, "65536 pixels"),
    ({"layout": "stripe", "scan": 16}, "scan=16.*height / 4 = 8"),
    ({"layout": "p10-single"}, "height 16"),
    ({"layout": lambda x, y: (0, 0, x)}, r"layout\(0, 1\).*no other pixel"),
    ({"layout": lambda x, y: (2, y, x)}, r"layout\(0, 0\)=\(2, 0, 0\)"),
    ({"rotation": 45}, "rotation=45.*90"),
    ({"mirror": "yes"}, "mirror='yes'"),
    ({"order": "RGG"}, "order='RGG'.*GBR"),
    ({"rows": "138"}, "rows='138'.*sm5368"),
    ({"rows": "direct"}, "scan=16.*at most 4"),
    ({"depth": 0}, "depth=0"),
    ({"depth": 17}, "depth=17"),
    ({"depth": True}, "depth=True"),
    ({"gamma": 0}, "gamma=0"),
    ({"brightness": 1.5}, "brightness=1.5.*0 to 1"),
    ({"brightness": float("nan")}, "brightness=nan"),
    ({"clock_hz": 40_000_000}, "clock_hz=40000000.*25000000"),
    ({"refresh_hz": 50_000}, r"refresh_hz=50000.*at most \d+"),
    ({"max_ma": -1}, "max_ma=-1"),
    ({"backend": "spi"}, "backend='spi'.*gpio"),
    ({"dpeth": 8}, "dpeth=8.*no such option"),
    ({"pins": "picco"}, "pins='picco'.*interstate75"),
    ({"pins": "trinity"}, "pins='trinity'.*ESP32"),
    ({"pins": None}, "pins=None"),
    ({"pins": {**PINS, "stb": 14}}, "rgb, addr, clk, lat and oe"),
    ({"pins": {**PINS, "rgb": (0, 1, 2)}}, "rgb.*6 pins"),
    ({"pins": {**PINS, "addr": (6, 7)}}, "addr.*4 pins.*1/16"),
    ({"pins": {**PINS, "oe": 99}}, "oe.*99"),
    ({"pins": {**PINS, "oe": 12}}, "GPIO 12 is there twice"),
    ({"pins": {**PINS, "rgb": (0, 1, 2, 3, 4, 14)}}, r"pins=\[6, 7, 8, 9, 12, 13\].*outside GPIO 0 to 14.*gpio"),
    ({"pins": {**PINS, "addr": (6, 14, 20, 22), "lat": 21}}, r"addr.*\[6, 14, 20, 22\].*two groups"),
]
REFUSED = [
    *((chip, *case) for chip in ("dp3246b", "dp3365s") for case in ANY_PANEL),
    ("hub75", {"second_latch": True}, "HUB75 has no such option"),
    ("hub75", {"split": 3}, "split=3"),
    ("hub75", {"blank_ns": 0}, "blank_ns=0"),
    ("hub75", {"depth": 12, "refresh_hz": 700}, "refresh_hz=700.*lower depth"),
    ("dp3246b", {"gain": 256}, "gain=256.*0 to 255"),
    ("dp3246b", {"deghost": 2}, "deghost=2"),
    ("dp3246b", {"current_ma": 10}, "rext_ohm"),
    ("dp3246b", {"current_ma": 40, "rext_ohm": 300}, "current_ma=40.*35"),
    ("dp3246b", {"height": 128, "rows": "sm5368", "open_removal": True}, "scan=64.*at most 32"),
    ("c8135qp", {"gain": 3}, "register_map"),
    ("c8135qp", {"register_map": {"gain": (11, 0), "knee": (11, 5)}}, "overlap"),
    ("c8135qp", {"register_map": {"gain": (11, 12)}}, "lowest bit of gain=12"),
    ("c8135qp", {"register_map": {"gain": (3, 0)}, "latch_clocks": 3}, "latches data"),
    ("dp3365s", {"registers": {2: 7}}, r"registers\[0x02\].*scan.*16"),
    ("dp3365s", {"registers": {3: (1, 2, 3)}}, "same groups for all colours"),
    ("dp3365s", {"registers": {3: 63}, "groups": 32}, "32 as given"),
    ("dp3365s", {"registers": {3: 0, 4: 0x1A}}, "depth=13.*at most 6.*wrap"),
    ("dp3365s", {"registers": {8: 256}}, r"registers\[0x08\]=256"),
    ("dp3365s", {"registers": {12: 0x88}, "mode": "frame"}, "mode"),
    ("dp3365s", {"row_clocks": 48}, "row_clocks=48.*a line takes 47"),
    ("dp3365s", {"address_lead": 6, "rows": "sm5266"}, "address_lead=6"),
    ("dp3365s", {"mode": "fast"}, "low-grey"),
    ("dp3365s", {"repeats": 2}, "repeats=2"),
    ("dp3365s", {"gain": 3}, "gain=3"),
    ("dp3364s", {"depth": 15}, "depth=15.*14"),
    ("dp3264s", {"double_edge": True}, "double_edge"),
]


@pytest.fixture(scope="module")
def board():
    with Board(trace=True) as board:
        yield board


@pytest.mark.parametrize(
    ("chip", "changes", "message"), REFUSED, ids=lambda each: str(each)[:40].split(" at 0x")[0][:24]
)
def test_refused_before_any_pin_moves(board, chip, changes, message):
    arguments = {"width": 64, "height": 32, "pins": PINS, **changes}
    with pytest.raises(ValueError, match=message):
        driver(chip)(**arguments)
    assert not board.trace.levels.any()
