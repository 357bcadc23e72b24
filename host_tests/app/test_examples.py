"""Each example, run as it stands against the chip that it names."""

import numpy as np
import pytest
from ledwire_tools import paths
from ledwire_tools.sim import Board
from support.seeing import bright_parts, lit, look, shows

PANEL = {"width": 64, "height": 32, "pins": "pico"}
WIRED = {
    "hub75": PANEL,
    "fm6126a": PANEL,
    "dp3246b": PANEL | {"height": 64, "rows": "sm5368"},
    "c8135qp": PANEL,
    "dp3365s": PANEL,
    "strip": {"chip": "rz18", "pin": 2, "length": 30},
    "c8620": {"clk": 4, "din": 5},
}


@pytest.mark.parametrize("path", sorted((paths.FIRMWARE / "examples").glob("*.py")), ids=lambda path: path.stem)
def test_example(path):
    with Board({"chip": path.stem} | WIRED[path.stem]) as board:
        board.run_file(path)
        if path.stem == "strip":
            assert (lit(board)[0] == np.tile(np.eye(3), (10, 1))).all()
        elif path.stem == "c8620":
            letter = np.frombuffer(bytes(board.globals["matrix"].buffer), np.uint8).reshape(8, 8) > 0
            assert letter.any() and (lit(board)[..., 0] == letter).all()
        elif path.stem == "dp3365s":
            x = np.arange(64)
            asked = (np.stack([4 * x, 0 * x, 255 - 4 * x], axis=1) / 255) ** 2.2
            assert abs(look(board, settle_ms=30, ms=30) - asked).max() < 0.1
            assert not bright_parts(board.globals["panel"])[0].any()
        else:
            assert shows(board, board.globals["panel"])
        assert not board.violations
