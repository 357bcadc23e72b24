"""On an ESP32, the REPL's helpers reset the board when that is the only way to keep a display."""

import json

import pytest
from ledwire_tools import paths
from ledwire_tools.sim import Board
from ledwire_tools.sim.fakes.power import Reset
from support.seeing import lit

MAIN = (paths.FIRMWARE / "main.py").read_text()
CONFIG = {"chip": "hub75", "width": 64, "height": 64, "pins": "esp32_devkit"}
# This stands for the names that planning leaves on a real heap: it takes the panel's room until the next reset.
CLOG = "display.deinit()\nclog = [bytearray(2000) for _ in range(20)]\n"


def run(board, source):
    """Run `source`, and main.py after each reset that follows. Return the number of resets."""
    for resets in range(10):
        try:
            board.exec(source)
            return resets
        except Reset:
            board.soft_reset()
            source = MAIN
    raise AssertionError("the board resets for ever")


def esp32(config):
    return Board(config, "esp32", count_code=True, files={"ledwire.json": json.dumps(config)}, quick=True)


@pytest.mark.parametrize(
    ("change", "red_shows_as"),
    [("order='BGR'", 2), ("gamma=9", 1), ("size='256x64'", 1)],
    ids=["new options", "refused options", "too large"],
)
def test_change_ends_with_the_new_options_or_else_the_old(change, red_shows_as):
    with esp32(CONFIG) as board:
        assert run(board, MAIN + "\nchange(order='GRB')") == 0
        assert run(board, f"{CLOG}change({change})") > 0
        board.exec("display.fill(0xF800)\ndisplay.show()")
        assert (lit(board, settle_ms=8, ms=4) == [colour == red_shows_as for colour in range(3)]).all()
        assert board.violations == []
        board.soft_reset()
        assert run(board, MAIN + "\ndisplay.fill(0xF800)\ndisplay.show()") == 0
        assert lit(board, settle_ms=8, ms=4)[..., 0].all(), "nothing was saved, so the config file counts again"


def test_a_config_that_can_never_fit_ends_at_the_prompt():
    with esp32(CONFIG | {"width": 256}) as board:
        assert run(board, MAIN) == 2
        assert board.globals["display"] is None


def test_without_main_nothing_resets():
    with esp32(CONFIG) as board, pytest.raises(MemoryError, match="the panel needs"):
        board.exec(f"from ledwire.app.repl import *\nstart()\n{CLOG}change(order='BGR')")
