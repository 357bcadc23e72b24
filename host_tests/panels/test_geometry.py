"""The planner's pixel maps at many sizes, against closed formulas and against the models' wiring."""

import contextlib
import json
from types import SimpleNamespace

import numpy as np
import pytest
from ledwire_tools.models.wiring import Wiring
from ledwire_tools.sim.wiring import library_module, load_config
from support.micropython import run_micropython

Geometry = library_module("ledwire.plan.geometry").Geometry
CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")


def planned(width, height, **options):
    """For each data group, address and clock, the canvas's pixel or -1. The model must find the same pixels there."""
    config = load_config({"chip": "hub75", "pins": "pico", "width": width, "height": height, **options})
    plain = {"tiles": (1, 1), "layout": "standard", "scan": None, "rotation": 0, "mirror": False}
    geometry = Geometry(SimpleNamespace(**plain | config))
    pixels = np.full((2, geometry.scan, geometry.clocks), -1)
    for clock, address, count, upper, lower, step in geometry.runs():
        pixels[:, address : address + count, clock] = np.add.outer((upper, lower), step * np.arange(count))
    wiring = Wiring(config)
    outputs = np.moveaxis(pixels, 0, 2).repeat(3, axis=2)[:, :, : wiring.lines]
    has_led = wiring.view(np.ones(1))[..., 0]
    assert (wiring.view(outputs)[..., 0] == has_led * np.arange(has_led.size).reshape(has_led.shape)).all()
    assert has_led.shape == (geometry.height, geometry.width)
    return pixels


def assert_wired(place, width, height, **options):
    y, x = np.indices((height, width))
    assert (planned(width, height, **options)[place(x, y)] == y * width + x).all()


# Number: LEDs in a block, the upper row's slot in even and odd blocks, the bands that run backwards, rows in a band.
FIXED_BANDS = {
    4: (8, (0, 0), (), 4),
    5: (4, (0, 1), (), 4),
    8: (8, (1, 1), (), 4),
    11: (8, (1, 1), (0,), 4),
    12: (8, (1, 1), (0, 1), 4),
    13: (8, (0, 0), (0,), 4),
    14: (8, (0, 0), (1,), 4),
    22: (8, (0, 0), (0,), 10),
    23: (4, (0, 1), (), 5),
    24: (8, (0, 0), (0,), 5),
}


def blocks(height, block, slots, backwards, band):
    def place(x, y):
        lower, (pair, at) = y // band % 2, divmod(x, block)
        group, address = divmod(y % band + band * (y // (2 * band)), height // 4)
        at = np.where(np.isin(lower, backwards), block - 1 - at, at)
        return group, address, block * (2 * pair + (np.take(slots, pair % 2) ^ lower)) + at

    return place


@pytest.mark.parametrize("number", FIXED_BANDS)
def test_a_number_keeps_its_bands_at_every_height(number):
    for height in (8, 16, 24, 32, 40, 64) if number < 22 else (20, 40, 60):
        assert_wired(blocks(height, *FIXED_BANDS[number]), 24, height, layout=number)


@pytest.mark.parametrize(("layout", "height"), [("zstripe", 32), ("zstripe", 64), (4, 20)])
def test_a_name_pairs_quarters_and_so_does_a_number_whose_bands_do_not_fit(layout, height):
    assert_wired(blocks(height, 8, (0, 0), (), height // 4), 16, height, layout=layout)


@pytest.mark.parametrize(("number", "name"), [(7, "kaler"), (9, "p10-z"), (15, "p10-coreman"), (18, "p10-half-scan")])
def test_half_scan(number, name):
    def place(x, y):
        (k, i), q = divmod(x, 8), y % 8 // 2
        j = np.where(q % 2, i, 7 - i)
        return {
            7: (y // 8, y % 2, 64 * (1 - q // 2) + 16 * k + 8 * (q % 2) + j),
            9: (1 - y // 8, 1 - y % 2, 32 * (3 - k) + 8 * (3 - q) + j),
            15: (y // 8, y % 2, 64 * (1 - q // 2) + 16 * k + 8 * (1 - q % 2) + i),
            18: (y // 8, y % 2, 32 * k + 8 * (3 - q) + j),
        }[number]

    for layout in (number, name):
        assert_wired(place, 32, 16, layout=layout)
    for height in (8, 24):
        planned(16, height, layout=number)


def test_the_other_numbers():
    turned = blocks(20, 8, (0, 0), (0,), 5)
    assert_wired(lambda x, y: turned(39 - x, 19 - y), 40, 20, layout=16)
    assert_wired(blocks(32, 16, (1, 1), (), 8), 64, 32, layout=21)
    for height in (8, 12, 16):
        place = lambda x, y, scan=height // 4: (*divmod(y % 4, scan), 32 * (x // 8) + 8 * (3 - y // 4) + x % 8)  # noqa: E731
        assert_wired(place, 16, height, layout=19)


def test_fine_pitch_panels():
    assert_wired(lambda x, y: (1 - x // 64, y, x % 64), 128, 64, layout="split")
    assert_wired(lambda x, y: (x // 64, y, x % 64), 128, 64, layout="Split swapped")
    for group in (0, 1):
        assert_wired(lambda x, y, group=group: (group, y, x), 128, 64, layout="unsplit")
    clocks = np.delete(np.arange(176), (20, 52, 100, 148))
    assert_wired(lambda x, y: (*divmod(y, 43), clocks[x]), 172, 86, layout="172x86")


def along_the_cable(tiles, width=4, height=2, **options):
    """For each panel, where on the canvas its own top left pixel is."""
    pixels = planned(width, height, tiles=tiles, **options)[0, 0, ::width][::-1]
    wall = Wiring(load_config({"chip": "hub75", "pins": "pico", "size": (width, height), "tiles": tiles}))
    return [divmod(int(pixel), wall.view(np.ones(1)).shape[1])[::-1] for pixel in pixels]


@pytest.mark.parametrize(
    ("tiles", "origins"),
    [
        ("2x2", [(4, 2), (0, 2), (4, 0), (0, 0)]),
        ("2x2, bottom right", [(4, 2), (0, 2), (4, 0), (0, 0)]),
        ("2x2, top right", [(4, 0), (0, 0), (4, 2), (0, 2)]),
        ("2x2, top left", [(3, 1), (7, 1), (3, 3), (7, 3)]),
        ("2x2, serpentine", [(3, 3), (7, 3), (4, 0), (0, 0)]),
        ("1x3, serpentine", [(0, 4), (3, 3), (0, 0)]),
        ("2x2, serpentine, top left", [(3, 1), (7, 1), (4, 2), (0, 2)]),
        ("1x3, Top Right, serpentine", [(0, 0), (3, 3), (0, 4)]),
        ("2 x 2 serpentine bottom-right", [(4, 2), (0, 2), (3, 1), (7, 1)]),
        ([[0, 0], [4, 0, 90], [6, 1, 270], ["0", "3", "180"]], [(0, 0), (5, 0), (6, 4), (3, 4)]),
        ([[1, 0, 90]], [(2, 0)]),
    ],
    ids=str,
)
def test_chains(tiles, origins):
    assert along_the_cable(tiles) == origins


@pytest.mark.parametrize("tiles", [[], [2], "2", "2,1", "2x2 snake", [[0, 0], 4], [[0]], [[-4, 0]], [0, 1]], ids=str)
def test_bad_tiles_are_named_by_the_config_or_the_planner_and_crash_no_model(tiles):
    with pytest.raises(ValueError, match="tiles"):
        planned(4, 2, tiles=tiles)
    with contextlib.suppress(ValueError):
        Wiring(load_config({"chip": "hub75", "pins": "pico", "size": "4x2", "tiles": tiles}))


@pytest.mark.parametrize("corner", CORNERS)
def test_every_corner_with_every_turn(corner):
    for words in ([corner], ["serpentine", corner]):
        for down, rotation in enumerate((0, 90, 180, 270), 1):
            planned(8, 4, tiles=[3, down, *words], rotation=rotation, mirror=down > 2, layout="spiral")


def test_micropython_plans_the_same():
    plain = {"width": 32, "height": 16, "tiles": [1, 1], "layout": 0, "scan": None, "rotation": 0, "mirror": False}
    cases = [plain | {"layout": layout} for layout in (*range(1, 25), "split", "split-swapped", "unsplit")]
    cases += [plain | {"width": 172, "height": 86, "layout": "172x86"}, plain | {"height": 32, "layout": 4}]
    cases += [plain | {"tiles": tiles} for tiles in ([2, 3, "serpentine", "top-left"], [[16, 0], [0, 0, 270]])]
    source = """
import json, sys
from ledwire.plan.geometry import Geometry
from ledwire.plan.options import Options
print(json.dumps([list(Geometry(Options(**case)).runs()) for case in json.load(sys.stdin)]))
"""
    here = [[list(run) for run in Geometry(SimpleNamespace(**case)).runs()] for case in cases]
    assert json.loads(run_micropython(source, json.dumps(cases))) == here
