"""Neither the shortcuts of `ledwire sim` nor a real board's slow bytecode may make a healthy panel look faulty."""

import pytest
from ledwire_tools.sim import Board


def running_panel(board, width, height):
    board.exec(f"from ledwire.dp3246b import DP3246B\npanel = DP3246B({width}, {height}, 'pico')\npanel.show()")
    board.run_ms(30)


@pytest.mark.parametrize("realistic", [False, True])
@pytest.mark.parametrize(("width", "height"), [(16, 2), (16, 8), (32, 16), (64, 32)])
def test_self_test_passes(width, height, realistic):
    with Board(quick=True, realistic=realistic) as board:
        running_panel(board, width, height)
        board.exec("from ledwire.selftest import self_test\nfound = self_test(panel)")
        assert board.globals["found"]["refresh_hz"] == pytest.approx(board.globals["panel"].refresh_hz, rel=0.01)


def test_the_search_for_open_leds_breaks_no_rule():
    with Board({"chip": "dp3246b", "size": "16x8", "pins": "pico"}, quick=True) as board:
        running_panel(board, 16, 8)
        board.exec("panel.detect_open_leds()")
        board.run_ms(10)
        assert board.violations == []
