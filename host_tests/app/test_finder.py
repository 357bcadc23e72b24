"""The finder, with a user who is told nothing and answers from the panel's light alone."""

import gc

import numpy as np
import pytest
from ledwire_tools.sim import Board
from support.seeing import look, shows

COLOURS = ("red", "green", "blue")


class User:
    def __init__(self, board, size, typed=()):
        self.board, self.size, self.typed = board, size, list(typed)
        self.questions = []
        self.ms = 20 if board.model.chip.endswith(("64s", "65s")) else 6
        board.module("builtins").input = self

    def __call__(self, question):
        self.questions.append(question)
        if "How many LEDs" in question:
            return self.size
        if "?" in question and not question.startswith(("[", "Do the")):
            return self.typed.pop(0)
        panel_class = self.board.module("ledwire.display.panel").Panel
        panels = [each for each in gc.get_objects() if isinstance(each, panel_class) and hasattr(each, "buffer")]
        assert len(panels) == 1, "two may not fit in RAM"
        del panels
        light = look(self.board, settle_ms=self.ms, ms=self.ms)
        for words, answer in (
            ("end to end", self.even_rows),
            ("thin lines", self.thin_lines),
            ("unbroken line", self.diagonal),
            ("grow brighter", self.ramp),
            ("Which colour", lambda light: COLOURS[light.sum(axis=(0, 1)).argmax()]),
            ("which corner", self.corner),
            ("tail", self.tail),
            ("letters", self.card),
        ):
            if words in question:
                seen = answer(light)
                return seen if isinstance(seen, str) else "y" if seen else "n"
        raise AssertionError(question)

    @staticmethod
    def lying(light):
        """The panel with its long side across. A square one is turned so that its lit lines run across."""
        on = light.max(axis=2) > 0.2
        height, width = on.shape
        turn = height > width or height == width and on.all(axis=0).any() and not on.all(axis=1).any()
        return light.transpose(1, 0, 2) if turn else light

    def even_rows(self, light):
        on = self.lying(light) > 0.02
        colours = on.any(axis=(0, 1))
        rows = on.any(axis=2)
        return colours.sum() == 1 and (rows.all(axis=1) == rows.any(axis=1)).all()

    def thin_lines(self, light):
        on = self.lying(light).max(axis=2) > 0.1
        if (on.all(axis=1) == on.any(axis=1)).all():
            for rows in (on[:, 0], on[::-1, 0]):
                lines = np.flatnonzero(rows).tolist()
                if lines and lines == list(range(1, len(rows), len(rows) // len(lines))):
                    return str(len(lines))
        return ""

    def diagonal(self, light):
        on = self.lying(light).max(axis=2) > 0.2
        if not (on.sum(axis=0) == 1).all():
            return False
        heights = on.argmax(axis=0)
        straight = np.linspace(0, len(on) - 1, len(heights))
        return min(abs(heights - straight).max(), abs(heights[::-1] - straight).max()) < 1

    def ramp(self, light):
        levels = self.lying(light).sum(axis=(0, 2))
        steps = np.diff(levels if levels[0] < levels[-1] else levels[::-1])
        return levels.max() > 0 and steps.min() > -0.05 * levels.max() and steps[-len(steps) // 4 :].sum() > 0

    @staticmethod
    def corner(light):
        on = light.max(axis=2) > 0.2
        corners = {"tl": on[:3, :3], "tr": on[:3, -3:], "bl": on[-3:, :3], "br": on[-3:, -3:]}
        return max(corners, key=lambda name: corners[name].sum())

    @staticmethod
    def tail(light):
        on = light.max(axis=2) > 0.2
        return "across" if on.any(axis=0).sum() > on.any(axis=1).sum() else "down"

    @staticmethod
    def card(light):
        on = light > 0.2
        letters = [np.argwhere(on[..., colour] & (on.sum(axis=2) == 1)) for colour in range(3)]
        roof = np.argwhere((on == (True, True, False)).all(axis=2))
        if not all(map(len, letters)) or not len(roof):
            return False
        red, green, blue = (np.median(letter, axis=0) for letter in letters)
        return red[1] < green[1] < blue[1] and green[0] < np.median(roof[:, 0])


HIDDEN = [
    {"chip": "hub75", "width": 32, "height": 16},
    {"chip": "dp3246b", "width": 64, "height": 32, "rows": "sm5368", "order": "BGR", "rotation": 180},
    {"chip": "fm6126a", "width": 32, "height": 32, "rows": "sm5266", "rotation": 270, "mirror": True},
    {"chip": "hub75", "width": 32, "height": 16, "rows": "direct", "layout": "zstripe", "order": "GBR"},
    {"chip": "hub75", "width": 32, "height": 16, "layout": "p10-single", "rotation": 90},
    {"chip": "fm6126a", "width": 32, "height": 16, "rows": "ab", "layout": "spiral", "mirror": True},
    {"chip": "hub75", "width": 32, "height": 16, "scan": 16, "order": "BRG"},
    {"chip": "dp3365s", "width": 32, "height": 16, "rows": "dp32020", "order": "RBG"},
    {"chip": "dp3365s", "width": 32, "height": 32, "layout": "checkered"},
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
        user = User(board, f"{hidden['height']} x {hidden['width']}", ["Pico", "y"])
        assert find() == hidden, user.questions
        assert len(user.questions) <= 26
        assert board.resources() == idle and not board.model.lit

        display = ledwire.open()
        show_card(display)
        assert shows(board, display)


@pytest.mark.parametrize("typed, replaced", [(["n"], False), (["y", ""], False), (["y", "maybe", "YES"], True)])
def test_replaces_a_config_only_when_told_to(typed, replaced):
    with Board(dict(HIDDEN[0], pins="pico")) as board:
        from ledwire.app.finder import find

        (board.root / "ledwire.json").write_text("mine")
        user = User(board, None, typed)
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


def test_wrong_pins_are_an_error_not_a_dark_panel():
    with Board():
        from ledwire.app.finder import find

        with pytest.raises(ValueError, match="pins='pixo'"):
            find("pixo", "32x16")


def test_ctrl_c_leaves_the_panel_dark():
    def press(question):
        raise KeyboardInterrupt

    with Board(dict(HIDDEN[0], pins="pico")) as board:
        from ledwire.app.finder import find

        idle = board.resources()
        board.module("builtins").input = press
        with pytest.raises(KeyboardInterrupt):
            find("pico", "32x16")
        assert board.resources() == idle and board.expose(5).max() == 0
