"""Fixtures for `draw`. The canvases are plain FrameBuffers and not displays, which keeps these tests quick."""

import numpy as np
import pytest
from ledwire_tools.sim import Board


@pytest.fixture
def board(tmp_path):
    with Board(root=tmp_path) as board:
        yield board


@pytest.fixture
def draw(board):
    return board.module("ledwire.draw")


@pytest.fixture
def make_canvas(board):
    framebuf = board.module("framebuf")

    class Canvas(framebuf.FrameBuffer):
        def __init__(self, width, height):
            self.width, self.height, self.buffer = width, height, bytearray(2 * width * height)
            self.pixels = np.frombuffer(self.buffer, "<u2").reshape(height, width)
            super().__init__(self.buffer, width, height, framebuf.RGB565)

        @staticmethod
        def rgb(red, green, blue):
            return red >> 3 << 11 | green >> 2 << 5 | blue >> 3

    return Canvas
