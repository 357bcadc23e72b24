"""The finder on wirings that have no name."""

import itertools
import json
import random

import numpy as np
import pytest
from ledwire_tools.bench.onlooker import Onlooker
from ledwire_tools.models.wiring import Wiring
from ledwire_tools.sim import Board
from ledwire_tools.sim.wiring import library_module
from support.micropython import run_micropython
from support.ports import SLOW
from support.seeing import shows_random_picture


def block_wiring(length, scan, places):
    def wiring(x, y):
        group, row = divmod(y, scan * len(places))
        return group, row % scan, (x // length * len(places) + places[row // scan]) * length + x % length

    return wiring


def with_bare_outputs(x, y):
    """Wire 104 LEDs to seven chips, whose fourth has four bare outputs at each end. The lower row comes first."""
    group, row = divmod(y, 26)
    return group, row % 13, 112 * (row < 13) + x + 4 * (x >= 48) + 4 * (x >= 56)


def random_panel(seed):
    """Return the size, layout, rotation and mirroring of a random panel."""
    rng = random.Random(seed)
    width, height, lanes = rng.choice([(32, 16, 2), (32, 16, 4), (40, 20, 2), (32, 32, 2), (64, 32, 2), (64, 32, 4)])
    block = rng.choice([each for each in range(1, width + 1) if width % each == 0])
    rows = rng.sample(range(lanes), lanes)
    layout = {"block": block, "backwards": rng.sample(rows, rng.randrange(lanes + 1)), "swapped": rng.random() < 0.2}
    layout["rows"] = rng.choice([rows, rows, rows + rows[::-1], [rows[:2], rows[2:]] if lanes == 4 else rows])
    if width == 40 and rng.random() < 0.7:  # Each row of 40 LEDs is wired to three chips, which leaves 8 bare outputs.
        first = rng.choice([0, 8, 16, 20, 40])
        layout["bare"] = [half + first + at for half in (0, 48) for at in range(8)]
    turn = {"rotation": rng.choice([0, 90, 180, 270]), "mirror": rng.random() < 0.3}
    return {"width": width, "height": height, "layout": layout, **turn}


def outputs_of(config):
    """Return the (address, output counted from the input, data group) of each LED, arranged as the user sees them."""
    wiring = Wiring(config)
    address, place, line = np.indices(wiring.shape)
    return np.stack([wiring.view(each)[..., 0] for each in (address, wiring.length - 1 - place, line // 3)], axis=2)


def questions_to_trace(hidden):
    """Return how many questions the tracer needs to find the hidden wiring, when every answer is right."""
    tracing, wired, lit, asked = library_module("ledwire.app.finder_tracing"), outputs_of(hidden), [], itertools.count()

    def answer(question, most):
        next(asked)
        found = np.argwhere((wired == lit[-1]).all(axis=2)).tolist()
        return tuple(found[0][::-1]) if found else "none"

    tracing.ask_place, size = answer, {key: hidden[key] for key in ("width", "height")}
    rows = hidden["height"] // Wiring(hidden).scan
    tracer = tracing.Tracer(lambda group, address, output: lit.append((address, output, group)), *size.values(), rows)
    for layout in tracer.layouts():
        next(asked)
        found = outputs_of(size | {"layout": layout})
        if any(np.array_equal(np.rot90(each, turn), wired) for each in (found, found[::-1]) for turn in range(4)):
            return next(asked)
    raise AssertionError(f"no layout for {hidden}")


def test_random_wirings_are_found_in_under_40_questions():
    """The finder asks 13 more: five named layouts, the thin lines, the diagonal and six questions at the end."""
    assert max(questions_to_trace(random_panel(seed)) for seed in range(2000 if SLOW else 150)) + 13 < 40


PANELS = {
    "fours": {"width": 80, "height": 40, "layout": block_wiring(4, 10, (0, 1))},
    "singles": {"width": 32, "height": 16, "layout": block_wiring(1, 2, (3, 2, 1, 0))},
    "bare": {"width": 104, "height": 52, "layout": with_bare_outputs},
} | {f"seed-{seed}": random_panel(seed) for seed in range(40 if SLOW else 2)}


@pytest.mark.parametrize("name", PANELS)
def test_the_finder_saves_a_config_that_lights_each_led(name):
    hidden = PANELS[name]
    with Board({"chip": "hub75", "pins": "pico", **hidden}, quick=True) as board:
        board.module("builtins").input = user = Onlooker(board, ["y"])
        size = hidden["width"], hidden["height"]
        assert board.module("ledwire.app.finder").find("pico", size, chip="hub75", rows="binary"), user.answers
        assert len(user.questions) < 40
        assert shows_random_picture(board, board.module("ledwire").open(), settle_ms=15, ms=15)


def test_giving_up_says_what_was_learned(capsys):
    clocks = random.Random(1).sample(range(32), 32)
    hidden = {"width": 16, "height": 8, "layout": lambda x, y: (y // 4, y % 2, clocks[y // 2 % 2 * 16 + x])}
    with Board({"chip": "hub75", "pins": "pico", **hidden}, quick=True) as board:
        board.module("builtins").input = Onlooker(board)
        assert board.module("ledwire.app.finder").find("pico", "16x8", chip="hub75", rows="binary") is None
    said, (lane, x) = capsys.readouterr().out, divmod(clocks.index(31), 16)
    assert "chip='hub75' and rows='binary' at 1/2 scan" in said and "Check the supply" not in said
    assert f"data group 0, address 0, output 0: column {x + 1}, row {2 * lane + 1}" in said


def test_wrong_answers_end_in_a_reason_or_a_layout():
    tracing, rng, ends = library_module("ledwire.app.finder_tracing"), random.Random(2), set()
    tracing.ask_place = lambda *_: rng.choice(["none", (rng.choice([0, 7, 8, 24, 31]), rng.choice([0, 1, 4, 20]))] * 2)
    for _ in range(3000):
        try:
            list(tracing.Tracer(lambda *_: None, 32, 16, rng.choice([1, 2, 4, 8])).layouts())
        except tracing.Lost as lost:
            ends.add(lost.args[0])
    assert len(ends) >= 3


@pytest.mark.parametrize(
    ("lines", "meant"),
    [
        (["12 3"], (11, 2)),
        (["row 3, column 12"], (11, 2)),
        (["0 1", "33,1", "5", "", "n"], "none"),
        (["Many"], "several"),
    ],
)
def test_places_as_people_type_them(lines, meant):
    questions = library_module("ledwire.app.finder_questions")
    questions.input = lambda _: lines.pop(0)
    assert questions.ask_place("?", 32) == meant and not lines


def test_micropython_traces_the_same():
    source = """
import json
from ledwire.app import finder_tracing
lit = []
def answer(question, most):
    group, address, output = lit[-1]
    lane, at = divmod(223 - output, 112)
    if 48 <= at < 52 or 60 <= at < 64:
        return "none"
    return at - 4 * (at > 48) - 4 * (at > 60), 26 * group + 13 * (1 - lane) + address
finder_tracing.ask_place = answer
tracer = finder_tracing.Tracer(lambda *key: lit.append(key), 104, 52, 4)
print(json.dumps([next(tracer.layouts()), tracer.report()]))
"""
    layout, report = json.loads(run_micropython(source, ""))
    bare = [first + at for first in (48, 60, 160, 172) for at in range(4)]
    assert layout == {"block": 104, "rows": [1, 0], "bare": bare} and "output 0: column 104, row 1" in report
