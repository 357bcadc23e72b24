import numpy as np
import pytest
from ledwire_tools.models import from_config
from ledwire_tools.models.wiring import Wiring
from models.waves import PINS, PanelWave

# Name, number, block width on a 32-wide panel, slot of the upper row in even and odd blocks, reversed rows.
LAYOUTS = [
    ("stripe", 1, 32, (1, 1), ""),
    ("checkered", 2, 16, (1, 1), ""),
    ("spiral", 3, 8, (0, 0), "upper"),
    ("zstripe", 4, 8, (0, 0), ""),
    ("znmirrorzstripe", 5, 4, (0, 1), ""),
    ("coreman", 6, 16, (0, 0), ""),
    ("zstripe-uneven", 8, 8, (1, 1), ""),
    ("qiangli-q8", 10, 4, (1, 1), ""),
    ("inversed-zstripe", 11, 8, (1, 1), "upper"),
    ("p10-outdoor-1", 12, 8, (1, 1), "upper lower"),
    ("p10-outdoor-2", 13, 8, (0, 0), "upper"),
    ("p10-outdoor-3", 14, 8, (0, 0), "lower"),
    ("flipped-stripe", 17, 32, (0, 0), ""),
    ("p3-64x64", 20, 1, (1, 1), ""),
    ("p4-80x40", 22, 8, (0, 0), "upper"),
    ("quarter-stripe", "quarter-stripe", 8, (1, 1), ""),
    ("alternating-16", "alternating-16", 16, (1, 0), ""),
]


@pytest.mark.parametrize(("name", "number", "block", "slots", "reversed_rows"), LAYOUTS)
def test_walking_the_chain_agrees_with_the_closed_formula(name, number, block, slots, reversed_rows):
    for layout in (name, number):
        wiring = Wiring({"width": 32, "height": 16, "layout": layout})
        for y, x in np.ndindex(16, 32):
            band = "lower" if y // 4 % 2 else "upper"
            k, i = divmod(x, block)
            slot = slots[k % 2] ^ (band == "lower")
            place = 2 * block * k + block * slot + (block - 1 - i if band in reversed_rows else i)
            assert wiring.locate(x, y, 0) == (y % 4, place, 3 * (y // 8))


def test_one_data_group_and_a_function():
    def p10(x, y):
        return 0, y % 4, 32 * (x // 8) + 8 * (3 - y // 4) + x % 8

    named, given = (Wiring({"width": 32, "height": 16, "layout": layout}) for layout in ("p10-single", p10))
    assert named.shape == given.shape == (4, 128, 3)
    outputs = np.arange(4 * 128 * 3).reshape(named.shape)
    assert (named.view(outputs) == given.view(outputs)).all()
    assert Wiring({"width": 16, "height": 8, "scan": 8}).shape == (8, 16, 3)


@pytest.mark.parametrize(
    ("options", "place", "seen_at"),
    [
        ({}, 1, (0, 1, 0)),
        ({"order": "GBR"}, 0, (0, 0, 1)),
        ({"mirror": True}, 0, (0, 15, 0)),
        ({"rotation": 90}, 0, (15, 0, 0)),  # a clockwise turn brings the canvas's bottom left to the top left
        ({"rotation": 180}, 0, (7, 15, 0)),
        ({"rotation": 270}, 0, (0, 7, 0)),
        ({"rotation": 90, "mirror": True}, 0, (15, 7, 0)),
        ({"tiles": (2, 2)}, 16, (0, 16, 0)),
        ({"tiles": (2, 2)}, 33, (8, 1, 0)),
        ({"tiles": (2, 2, "serpentine")}, 33, (15, 30, 0)),
        ({"tiles": (2, 2, "serpentine")}, 48, (15, 15, 0)),
    ],
)
def test_where_one_bit_on_r1_lights(options, place, seen_at):
    wave = PanelWave(**options)
    wave.latch([int(index == place) for index in range(wave.length)]).pulse()
    assert np.argwhere(wave.light()).tolist() == [list(seen_at)]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"chip": "x"}, "chip="),
        ({"layout": "x"}, "layout="),
        ({"rows": "x"}, "rows="),
        ({"scan": 2}, "does not fit"),
        ({"layout": "zstripe", "width": 20}, "does not fit"),
        ({"chip": "dp3246b", "width": 40}, "16-channel"),
        ({"chip": "fm6373", "width": 172}, "16-channel"),
        ({"tiles": [(-1, 0)]}, "negative"),
        ({"pins": {**PINS, "rgb": (0, 1, 2)}}, "6 rgb pins"),
    ],
)
def test_a_panel_that_cannot_be_built_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        from_config({"chip": "hub75", "width": 16, "height": 8, "pins": PINS, **options})
