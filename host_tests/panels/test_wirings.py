"""Row drivers, layouts, tiles and pins, against panels that the models wire up in their own terms."""

import random

import numpy as np
import pytest
from ledwire_tools.sim.wiring import board_file, board_names
from support.ports import RP2040, Port, desk, every_port, noise

CHIPS = ("hub75", "fm6126a", "dp3246b", "c8135qp", "dp3365s")
ROWS = ("binary", "direct", "sm5368", "dp32020", "ab", "sm5266")
ORDERS = ("RGB", "RBG", "GRB", "GBR", "BRG", "BGR")
LAYOUTS = [
    *(1, 2, 3, 4, 5, 6, 8, 10, 11, 12, 13, 14, 17, 19, 20, 22, 7, 9, 15, 16, 18, 21),
    *("stripe", "checkered", "spiral", "zstripe", "znmirrorzstripe", "coreman", "zstripe-uneven", "qiangli-q8"),
    *("inversed-zstripe", "p10-outdoor-1", "p10-outdoor-2", "p10-outdoor-3", "flipped-stripe", "p10-single"),
    *("p3-64x64", "p4-80x40", "quarter-stripe", "alternating-16"),
]


def quick(chip):
    return {"depth": 9} if chip == "dp3365s" else {"depth": 4, "gamma": 1}


@every_port
@pytest.mark.parametrize("chip", ["dp3246b", "dp3365s"])
@pytest.mark.parametrize("rows", ROWS)
def test_row_drivers_come_right_from_a_random_state(port, chip, rows):
    height = 8 if rows == "direct" else 40
    with desk(port, chip, 16, height, rows=rows, board={"seed": len(rows)}, **quick(chip)) as d:
        d.try_noise()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    with desk(RP2040, "hub75", 32, 16, layout=layout, refresh_hz=5000, **quick("hub75")) as d:
        d.try_noise()


@every_port
@pytest.mark.parametrize(
    ("chip", "width", "height", "options"),
    [
        ("hub75", 8, 24, {"layout": 4, "tiles": (1, 2, "serpentine", "top-left")}),
        ("dp3365s", 8, 8, {"layout": "kaler", "tiles": [(9, 0, 90), (0, 3), (0, 11, 270)], "rotation": 90}),
        ("fm6126a", 32, 4, {"layout": "split", "rows": "dp32020", "tiles": (2, 1)}),
    ],
)
def test_bands_lanes_and_places_on_every_port(port, chip, width, height, options):
    with desk(port, chip, width, height, **options, **quick(chip)) as d:
        picture = noise(d.panel)
        d.panel.show_rgb888(picture.tobytes())
        d.assert_shows(picture * d.model.wiring.view(np.ones(1)))


@every_port
@pytest.mark.parametrize("seed", range(8))
def test_generated_combinations(port, seed):
    pick = random.Random(f"{seed} {port.mcu} {port.options}").choice
    chip, layout, rows = CHIPS[seed % 5], pick(["standard", *LAYOUTS[:16]]), pick(ROWS)
    height = 8 if rows == "direct" and layout == "standard" else 16
    options = {
        "layout": layout,
        "rows": rows,
        "tiles": pick([(1, 1), (2, 1), (1, 2), (2, 2), (2, 2, "serpentine"), (1, 3, "serpentine")]),
        "rotation": pick([0, 90, 180, 270]),
        "mirror": pick([False, True]),
        "order": pick(ORDERS),
    }
    with desk(port, chip, 16, height, board={"seed": seed}, **options, **quick(chip)) as d:
        d.try_noise(seed)


@pytest.mark.parametrize("chip", ["dp3246b", "dp3365s"])
@pytest.mark.parametrize(
    ("width", "height", "options"),
    [
        (80, 40, {}),
        (80, 40, {"layout": "alternating-16"}),
        (16, 128, {"rows": "sm5368"}),
        (16, 128, {"pins": {"rgb": range(6), "addr": (6, 7, 8, 9, 10, 14), "clk": 11, "lat": 12, "oe": 13}}),
        (128, 64, {"layout": "split", "rows": "dp32020"}),
        (16, 64, {"layout": "unsplit", "rows": "dp32020"}),
        (16, 2, {}),
        (16, 7, {"scan": 7}),
    ],
)
def test_sizes(chip, width, height, options):
    if "pins" in options:
        options = {"pins": {**options["pins"], "rgb": tuple(options["pins"]["rgb"])}}
    with desk(RP2040, chip, width, height, **options, **quick(chip)) as d:
        d.try_noise()


def test_plain_shift_registers_take_any_width():
    with desk(RP2040, "hub75", 21, 6) as d:
        d.try_noise()


@every_port
@pytest.mark.parametrize("chip", ["hub75", "dp3365s"])
def test_a_users_layout_function(port, chip):
    places = [(group, address, clock) for group in (0, 1) for address in range(4) for clock in range(16)]
    random.Random(1).shuffle(places)
    halves = lambda x, y: (x // 16, y, x % 16)  # noqa: E731
    for width, height, layout in ((16, 8, lambda x, y: places[16 * y + x]), (32, 4, halves)):
        with desk(port, chip, width, height, layout=layout, scan=4, tiles=(2, 1), rotation=90, **quick(chip)) as d:
            d.try_noise()


@pytest.mark.parametrize("chip", ["fm6126a", "dp3365s"])
@pytest.mark.parametrize("name", [name for name in board_names() if board_file(name).MCU.startswith("rp2")])
def test_rp2_boards(name, chip):
    board = board_file(name)
    with desk(Port(board.MCU, name), chip, 16, 2 << len(board.PINS["addr"])) as d:
        d.try_noise()


@pytest.mark.parametrize("chip", ["dp3246b", "dp3365s"])
@pytest.mark.parametrize(
    "pins",
    [
        {"rgb": (5, 0, 3, 1, 4, 2), "addr": (9, 7, 8), "clk": 28, "lat": 6, "oe": 20},
        {"rgb": (3, 4, 5, 0, 1, 2), "addr": (7, 15, 22), "clk": 26, "lat": 27, "oe": 14},
        {"rgb": (10, 12, 14, 15, 17, 19), "addr": (0, 4, 27), "clk": 13, "lat": 20, "oe": 2},
        {"rgb": (2, 9, 11, 20, 5, 16), "addr": (0, 1, 28), "clk": 3, "lat": 22, "oe": 21},
    ],
    ids=["permuted", "halves swapped, OE among the rows", "span of 10 with CLK inside", "span of 19"],
)
def test_scattered_pins(chip, pins):
    with desk(RP2040, chip, 32, 16, pins=pins, rows="sm5368" if pins["clk"] == 13 else "binary", start=False) as d:
        from machine import Pin

        used = {*pins["rgb"], *pins["addr"], pins["clk"], pins["lat"], pins["oe"]}
        gaps = sum(1 << pin for pin in range(23) if pin not in used and Pin(pin, Pin.OUT, value=1))
        d.start()
        d.try_noise()
        assert (d.board.record(0.2).levels & gaps == gaps).all()


def test_pins_may_be_pin_objects():
    with desk(RP2040, "hub75", 16, 4, start=False) as d:
        from machine import Pin

        d.start(pins={"rgb": [Pin(n) for n in range(6)], "addr": [Pin(6)], "clk": Pin(11), "lat": 12, "oe": Pin(13)})
        d.try_noise()
