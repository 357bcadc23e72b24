"""`ledwire send --to`, over loopback."""

import socket
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from ledwire_tools.cli import main
from ledwire_tools.send import ddp
from PIL import Image
from support.udp import LOOPBACK, free_port, receiving

MATRIX = {"chip": "ws2812b", "pin": 2, "width": 25, "height": 20, "gamma": 1}  # This fills two packets.
NOISE = np.random.default_rng(0).integers(256, size=(20, 25, 3), dtype=np.uint8)


@pytest.fixture
def still(tmp_path):
    Image.fromarray(NOISE).save(tmp_path / "still.png")
    return str(tmp_path / "still.png")


@pytest.fixture
def silent():
    """Give a loopback socket that answers nothing, and its address."""
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind((LOOPBACK, 0))
        other.settimeout(5)
        yield other, f"{LOOPBACK}:{other.getsockname()[1]}"


def test_a_board_tells_its_size_and_shows_the_picture(still):
    with receiving("ddp", MATRIX) as (receiver, deliver), ThreadPoolExecutor() as pool:
        sending = pool.submit(main, ["send", still, "--to", f"{LOOPBACK}:{receiver.port}"])
        while not sending.done():
            receiver.poll(5)
        assert sending.result() == 0 and deliver([]) == NOISE.tobytes() and not any(receiver.dropped.values())


def test_an_animation_keeps_its_order_and_its_times(tmp_path, silent):
    red, blue = (Image.new("RGB", (2, 1), colour) for colour in ("red", "blue"))
    red.save(tmp_path / "two.gif", save_all=True, append_images=[blue], duration=[20, 30])
    began = time.monotonic()
    assert main(["send", str(tmp_path / "two.gif"), "--to", silent[1], "--size", "2", "--times", "2"]) == 0
    assert time.monotonic() - began >= 0.1
    assert [silent[0].recv(100)[10:] for _ in range(4)] == [red.tobytes(), blue.tobytes()] * 2


def test_wrong_arguments_are_refused(still, silent, capsys, monkeypatch):
    monkeypatch.setattr(ddp, "_ANSWER_S", 0.02)
    for arguments, reason in [
        (["--to", silent[1]], "give --size"),
        (["--to", f"{LOOPBACK}:{free_port()}"], "call ddp() on the board"),
        (["--to", f"{LOOPBACK}:http"], "with :PORT"),
        (["--to", silent[1], "--size", "0x8"], "must be WxH"),
        (["--to", silent[1], "--save"], "does not go with --to"),
        (["--size", "8x8"], "goes with --to"),
    ]:
        assert main(["send", still, *arguments]) == 1
        assert reason in capsys.readouterr().err
