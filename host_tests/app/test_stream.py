"""The board's end of `ledwire send`, with large frames and a PC that fails."""

import base64
import random
import zlib
from types import SimpleNamespace

import numpy as np
import pytest
from ledwire_tools.pictures.images import Frame
from ledwire_tools.pictures.picture_file import pack_picture
from ledwire_tools.sim import Board

STRIP = {"chip": "ws2812b", "pin": [2, 3, 4, 5], "width": 40, "height": 31, "length": 310, "gamma": 1}
PIXELS = random.Random(3).randbytes(3 * 40 * 31)
FILE = pack_picture([Frame(bytes(len(PIXELS)), 20), Frame(PIXELS, 20)], 40, 31, times=2)


def stream_from(board, fault=lambda offset, text: text):
    stream, requests = board.module("ledwire.app.stream"), []

    def answer(buffer):
        offset, count = map(int, requests.pop()[1:].split())
        buffer[:] = fault(offset, base64.b64encode(FILE[offset : offset + count]))

    stream.print = requests.append
    stream.sys = SimpleNamespace(stdin=SimpleNamespace(buffer=SimpleNamespace(readinto=answer)))
    return stream


def test_a_frame_that_takes_several_requests_reaches_the_leds():
    with Board(STRIP) as board:
        board.module("ledwire.config").save(STRIP)
        stream = stream_from(board)
        assert stream.prepare()[:2] == (40, 31)
        stream.show(board.globals["display"], len(FILE))
        board.run_ms(20)
        assert np.rint(board.expose(1) * 255).astype(np.uint8).tobytes() == PIXELS


def press_ctrl_c(offset, text):
    if offset > 3000:
        raise KeyboardInterrupt
    return text


@pytest.mark.parametrize(
    "fault, error", [(press_ctrl_c, KeyboardInterrupt), (lambda offset, text: b"B" + text[1:], OSError)]
)
def test_only_a_whole_picture_replaces_the_stored_one(fault, error):
    with Board() as board:
        stored = board.root / "ledwire.pic"
        stored.write_bytes(b"old")
        with pytest.raises(error):
            stream_from(board, fault).save(len(FILE), zlib.crc32(FILE))
        assert list(board.root.iterdir()) == [stored] and stored.read_bytes() == b"old"
        stream_from(board).save(len(FILE), zlib.crc32(FILE))
        assert list(board.root.iterdir()) == [stored] and stored.read_bytes() == FILE
