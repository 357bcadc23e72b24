"""Layouts as dicts and as tables."""

import json
import random

import numpy as np
import pytest
from ledwire_tools.models.wiring import Wiring
from ledwire_tools.sim import Board
from ledwire_tools.sim.wiring import library_module, load_config
from support.seeing import shows_random_picture

PANEL = {"chip": "hub75", "pins": "pico", "width": 16, "height": 8}


def assert_lights(hidden, layout, **options):
    """Check that a panel that is wired as `hidden` shows a picture when its saved config has `layout`."""
    with Board(PANEL | options | {"layout": hidden}, quick=True) as board:
        board.module("ledwire.config").save(PANEL | options | {"layout": layout, "depth": 2, "refresh_hz": 3000})
        assert json.loads((board.root / "ledwire.json").read_text())["layout"] == layout
        assert shows_random_picture(board, board.module("ledwire").open(), settle_ms=1, ms=2)


def test_a_dict_means_what_the_manual_says():
    def hidden(x, y):
        lane = y // 2 % 2
        return y // 4, y % 2, 1 + x // 4 * 8 + (3 - x % 4 if lane else 4 + x % 4)

    assert_lights(hidden, {"block": 4, "rows": [1, 0], "backwards": [1], "bare": [0]})


@pytest.mark.parametrize("seed", range(6))
def test_random_dicts_in_a_chain(seed):
    rng = random.Random(seed)
    layout = {
        "block": rng.choice([1, 2, 4, 16]),
        "rows": rng.choice([[1, 0], [0, 1, 1, 0], [[1], [0]]]),
        "backwards": rng.sample([0, 1], 1),
        "bare": sorted(rng.sample(range(35), 3) + [35]),
        "band": rng.choice([1, 2, 4]),
        "swapped": seed % 2 == 1,
        "turned": seed % 3 == 1,
    }
    assert_lights(layout, layout, tiles=[2, 1])


def test_each_name_stands_for_the_dict_of_its_wiring():
    layouts = library_module("ledwire.plan.layouts")
    for name in layouts.LAYOUTS:
        size = {"width": 172, "height": 86} if name == "172x86" else {"width": 32, "height": 16}
        data = load_config(PANEL | {"layout": layouts.layout_data(name, *size.values())})["layout"]
        named, described = (Wiring(size | {"layout": each}) for each in (name, data))
        numbers = np.arange(np.prod(named.shape)).reshape(named.shape)
        assert named.shape == described.shape and (named.view(numbers) == described.view(numbers)).all(), name


def test_a_table_holds_any_wiring():
    places = random.Random(3).sample([(g, a, c) for g in range(2) for a in range(4) for c in range(16)], 128)
    assert_lights(lambda x, y: places[16 * y + x], [[at % 16, at // 16, *place] for at, place in enumerate(places)])


def test_rectangles_in_a_table():
    table = [[0, 0, 1, 0, 0, 8, 8], [8, 0, 0, 0, 7, 8, 8, -1]]
    assert_lights(lambda x, y: (1, y, x) if x < 8 else (0, y, 15 - x), table)
    assert_lights(table, table)


@pytest.mark.parametrize(
    ("layout", "says"),
    [
        ({"blok": 4}, r"layout\['blok'\].*the keys are block"),
        ({"block": 5}, "divides the width, 16"),
        ({"block": [4]}, r"layout\['block'\]"),
        ({"rows": [0, 2]}, "numbers from 0 up"),
        ({"rows": [0, 1, 1]}, "as often"),
        ({"rows": []}, "numbers from 0 up"),
        ({"rows": 2}, "a list"),
        ({"rows": [[0], 1]}, "a list"),
        ({"rows": [0, 1], "backwards": [2]}, "from 0 to 1"),
        ({"bare": [17]}, "below 17"),
        ({"scan": 2}, "row 4"),
        ([], r"lacks the LED at \(0, 0\)"),
        ([1, 0], r"layout\[0\]=1"),
        ([[0, 0, 0, 0, 0, 16, 7]], r"lacks the LED at \(0, 7\)"),
        ([[0, 0, 0, 0, 0, 17, 8]], "inside the panel's 16x8"),
        ([[0, 0, 0, 0, 0, 16, 8], [3, 2, 1, 0, 0]], r"layout\[1\].*\(3, 2\)"),
        ([[0, 0, 0, 0, 0, 16, 4], [0, 4, 0, 3, 0, 16, 4]], r"layout\(0, 4\).*\(0, 3\) is there"),
    ],
    ids=str,
)
def test_a_wiring_that_cannot_work_is_refused(layout, says):
    with Board() as board:
        idle = board.resources()
        with pytest.raises(ValueError, match=says):
            board.module("ledwire").open(PANEL | {"layout": layout})
        assert board.resources() == idle
