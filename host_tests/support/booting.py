"""A simulated board that has run firmware/main.py."""

import json
from contextlib import contextmanager

import pytest
from ledwire_tools import paths
from ledwire_tools.deploy import guard
from ledwire_tools.sim import Board

MAIN = (paths.FIRMWARE / "main.py").read_text()
PANEL = {"chip": "hub75", "width": 16, "height": 16, "pins": "pico", "clock_hz": 2_000_000, "depth": 5}
STRIP = {"chip": "ws2812b", "pin": 2, "length": 12}
FOLDED = {"chip": "ws2812b", "pin": 2, "width": 8, "height": 8, "serpentine": True}
MATRIX = {"chip": "c8620", "clk": 2, "din": 3}
every_kind = pytest.mark.parametrize("config", [PANEL, STRIP, MATRIX], ids=lambda config: config["chip"])


def run_boot_py(board):
    """As the firmware does after a reset. The simulator cannot load an .mpy file, so it gets the guard's source."""
    (board.root / guard.GUARD_SOURCE).write_bytes(guard.guard_source())
    board.exec(guard.boot_file().decode())


@contextmanager
def booted(config, files=()):
    with Board(config) as board:
        for name, content in ({"ledwire.json": json.dumps(config).encode()} | dict(files)).items():
            if content is not None:
                (board.root / name).write_bytes(content)
        board.greeting = board.exec(MAIN)
        yield board
