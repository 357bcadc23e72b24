"""Slices of a strip, against those of a list."""

import numpy as np
import pytest
from ledwire_tools.sim import Board


@pytest.mark.parametrize("with_canvas", [False, True])
def test_a_strips_slices_behave_as_a_lists(with_canvas):
    config, generator = {"chip": "ws2812b", "pin": 2, "length": 12}, np.random.default_rng(6)
    with Board() as board:
        strip, expected = board.module("ledwire").open(config), [(0, 0, 0)] * 12
        for start, stop, step in generator.integers((-14, -14, -2), (14, 14, 3), (60, 3)).tolist():
            if with_canvas:
                strip.canvas.pixel(start % 12, 0, 0xF800)
                expected[start % 12] = (255, 0, 0)
            part = slice(start, stop, step or None)
            colours = [tuple(each) for each in generator.integers(248, size=(len(expected[part]), 3)).tolist()]
            strip[part] = expected[part] = colours
            assert strip[part] == colours and strip[:] == expected
