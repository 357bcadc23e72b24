"""The finder, with a user who is told nothing and answers from the panel's light alone."""

import gc

import pytest
from ledwire_tools.bench.onlooker import Onlooker
from ledwire_tools.sim import Board
from ledwire_tools.sim.wiring import library_module
from support.ports import SLOW
from support.seeing import shows


class User(Onlooker):
    def __init__(self, board, typed=()):
        super().__init__(board, typed)
        self.board = board
        board.module("builtins").input = self

    def __call__(self, question):
        if question.startswith("[rotation]"):
            panel_class = self.board.module("ledwire.display.panel").Panel
            panels = [each for each in gc.get_objects() if isinstance(each, panel_class) and hasattr(each, "buffer")]
            assert len(panels) == 1, "two may not fit in RAM"
        return super().__call__(question)


HIDDEN = [
    {"chip": "hub75", "width": 32, "height": 16},
    {"chip": "dp3246b", "width": 64, "height": 32, "rows": "sm5368", "order": "BGR", "rotation": 180},
    {"chip": "fm6126a", "width": 32, "height": 32, "rows": "sm5266", "rotation": 270, "mirror": True},
    {"chip": "hub75", "width": 32, "height": 16, "rows": "direct", "layout": "zstripe", "order": "GBR"},
    {"chip": "hub75", "width": 32, "height": 16, "layout": "p10-single", "rotation": 90},
    {"chip": "fm6126a", "width": 32, "height": 16, "rows": "ab", "layout": "spiral", "mirror": True},
    {"chip": "hub75", "width": 32, "height": 16, "scan": 16, "order": "BRG"},
    {"chip": "hub75", "width": 32, "height": 32, "layout": 8},
    {"chip": "hub75", "width": 32, "height": 16, "rows": "direct", "layout": "kaler"},
    {"chip": "fm6126a", "width": 40, "height": 20, "layout": "p10-outdoor-2"},
    {"chip": "fm6373", "width": 32, "height": 16, "rows": "dp32020", "order": "RBG"},
    {"chip": "dp3365s", "width": 32, "height": 16, "sdr": False},
]
if SLOW:
    HIDDEN += [
        {"chip": "dp3365s", "width": 32, "height": 32, "layout": "checkered", "sdr": False},
        {"chip": "fm6373", "width": 128, "height": 64, "rows": "dp32020", "layout": "split"},
        {"chip": "icnd1065l", "width": 172, "height": 86, "rows": "dp32020", "layout": "172x86"},
        {"chip": "fm6363", "width": 32, "height": 16, "rows": "dp32020"},
    ]


@pytest.mark.parametrize("hidden", HIDDEN, ids=lambda hidden: "-".join(map(str, hidden.values())))
def test_finds_a_hidden_panel_and_saves_what_lights_it(hidden):
    seed = HIDDEN.index(hidden)
    hidden = dict(hidden, pins="pico")
    with Board(hidden, seed=seed) as board:
        import ledwire
        from ledwire.app.card import show_card
        from ledwire.app.finder import find

        idle = board.resources()
        user = User(board, ["Pico", f"{hidden['height']} x {hidden['width']}", "y"])
        assert find() == hidden, user.questions
        assert len(user.questions) <= 26
        assert board.resources() == idle and not board.model.lit

        display = ledwire.open()
        show_card(display)
        assert shows(board, display, **{"settle_ms": 70, "ms": 35} if display.height > 32 else {})


@pytest.mark.parametrize("typed, replaced", [(["n"], False), (["y", ""], False), (["y", "maybe", "YES"], True)])
def test_replaces_a_config_only_when_told_to(typed, replaced):
    with Board(dict(HIDDEN[0], pins="pico")) as board:
        from ledwire.app.finder import find

        (board.root / "ledwire.json").write_text("mine")
        user = User(board, typed)
        find("pico", "32x16", chip="hub75", rows="binary")
        assert not user.typed
        assert ((board.root / "ledwire.json").read_text() != "mine") == replaced


def test_a_panel_that_stays_dark_gives_none(capsys):
    with Board(dict(HIDDEN[0], pins="pico")) as board:
        from ledwire.app.finder import find

        board.module("builtins").input = lambda question: ""
        assert find("pico", "32x16") is None
        assert "Nothing fits" in capsys.readouterr().out
        assert not list(board.root.iterdir())


def test_a_chip_that_needs_the_single_edge_command_gets_it_in_the_second_round():
    hidden = {"chip": "dp3365s", "width": 32, "height": 16, "pins": "pico"}
    with Board(hidden) as board:
        board.model._bus.double_edge = True
        User(board, ["n"])
        find = board.module("ledwire.app.finder").find
        assert find("pico", "32x16", chip="dp3365s", rows="binary") == hidden | {"sdr": True}


def test_disputed_options_are_tried_both_ways_unless_they_are_given():
    readings = library_module("ledwire.app.finder_candidates").readings
    first = [("hub75", {}), ("fm6373", {}), ("dp3365s", {"sdr": False})]
    chips, late = [chip for chip, _ in first], ("fm6373", {"w12": "before-words"})
    assert readings(chips, {}) == [*first, late, ("dp3365s", {"sdr": True})]
    assert readings(chips, {"sdr": False}) == [*first, late]


def test_wrong_pins_are_an_error_not_a_dark_panel():
    with Board():
        from ledwire.app.finder import find

        with pytest.raises(ValueError, match="pins='pixo'"):
            find("pixo", "32x16")


def test_ctrl_c_leaves_the_panel_dark():
    def press_ctrl_c(question):
        raise KeyboardInterrupt

    with Board(dict(HIDDEN[0], pins="pico")) as board:
        from ledwire.app.finder import find

        idle = board.resources()
        board.module("builtins").input = press_ctrl_c
        with pytest.raises(KeyboardInterrupt):
            find("pico", "32x16")
        assert board.resources() == idle and board.expose(5).max() == 0


def test_every_ranked_chip_is_tried_and_a_family_is_not_interrupted():
    chips, order = library_module("ledwire.catalog").CHIPS, library_module("ledwire.app.finder_candidates").chips()
    assert sorted(order) == sorted(chip for chip, entry in chips.items() if entry[3])
    assert order[:4] == ["hub75", "dp3246b", "fm6126a", "fm6373"]
    modules = [chips[chip][0] for chip in order if chips[chip][2] == "spwm"]
    assert modules == sorted(modules, key=modules.index)


YES_NO, COUNTS = ("yes", "no"), ("1", "2", "4", "pairs", "other")
CORNERS, WAYS = ("top left", "top right", "bottom left", "bottom right"), ("across", "up", "down")


@pytest.fixture
def answering():
    """Give a function that types lines at `ask`, checks that it reads them all, and returns its result."""
    questions = library_module("ledwire.app.finder_questions")

    def answer(lines, answers=None, default=None):
        left = list(lines)
        questions.input = lambda _: left.pop(0)
        found = questions.ask("?", answers, default) if answers else questions.ask_size()
        assert not left
        return found

    return answer


@pytest.mark.parametrize(
    ("answers", "meant", "typed"),
    [
        (YES_NO, "yes", ["Y", " yes. ", "Yeah", "OK", "yes, it is"]),
        (YES_NO, "no", ["N", "No!", "nope"]),
        (COUNTS, "2", ["two", "2", "Two lines", "2."]),
        (COUNTS, "other", ["none", "three", "16", "0", "no", "o"]),
        (CORNERS, "top left", ["top left", "TL", "Top-Left", "left top", "upper left corner", "topleft"]),
        (CORNERS, "bottom right", ["br", "lower right", "at the bottom, on the right"]),
        (WAYS, "across", ["a", "horizontal", "to the right"]),
        (WAYS, "down", ["d", "vertical"]),
        (("red", "green", "blue"), "green", ["G", "it is green"]),
    ],
)
def test_answers_as_people_type_them(answering, answers, meant, typed):
    assert [answering([each], answers) for each in typed] == [meant] * len(typed)


@pytest.mark.parametrize(
    ("answers", "typed", "says"),
    [
        (CORNERS, "banana", "'banana' is not one of the answers. Please type one of: top left, top right"),
        (CORNERS, "top", "'top' could mean top left or top right"),
        (CORNERS, "", "needs an answer"),
        (YES_NO, "not sure", "not one of the answers"),
        (YES_NO, "?", "not one of the answers"),
        (COUNTS, "1 or 2", "could mean 1 or 2"),
    ],
)
def test_an_unclear_answer_is_explained_and_asked_for_again(answering, capsys, answers, typed, says):
    assert answering([typed, answers[1]], answers) == answers[1]
    assert says in capsys.readouterr().out


def test_sizes_as_people_type_them(answering, capsys):
    for typed in ("64x32", "32 by 64", "64*32", "64 × 32 LEDs", "64, 32"):
        assert answering([typed]) == [64, 32]
    assert answering(["64", "P2.5 64x32", "64x32"]) == [64, 32]
    assert capsys.readouterr().out.count("two numbers") == 2


def test_a_mistyped_board_is_asked_for_again(capsys):
    with Board(dict(HIDDEN[0], pins="pico")) as board:
        User(board, ["pixo", "", "trinity", "Pico W", "n"])
        assert board.module("ledwire.app.finder").find(size="32x16", chip="hub75")["pins"] == "pico_w"
    said = capsys.readouterr().out
    assert "one of the boards: apollo_m1" in said and "has an ESP32" in said


def test_a_hub12_needs_no_finder():
    with Board() as board, pytest.raises(ValueError, match="needs no finder"):
        board.module("ledwire.app.finder").find("pico", "32x16", chip="hub12")


def test_a_trial_is_planned_once_and_again_with_care_if_the_heap_was_too_broken_up():
    hidden = {"chip": "hub75", "width": 32, "height": 16, "pins": "pico"}
    with Board(hidden) as board:
        ledwire, attempts = board.module("ledwire"), []

        def watch_planning(name, module):
            if name == "ledwire.plan.planner":
                attempts.append(ledwire.planning_quickly)
                if len(attempts) == 1:
                    raise MemoryError

        board.on_import.append(watch_planning)
        User(board, ["no"])
        assert board.module("ledwire.app.finder").find("pico", "32x16") == hidden
        # One trial serves for the chip and the row driver, and a second for the layout and the remaining questions.
        assert attempts == [True, False, True]
        assert not ledwire.planning_quickly
