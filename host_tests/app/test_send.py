"""main.py, the REPL and `ledwire send` on stock firmware, through the real mpremote."""

import json
import subprocess
import sys

import numpy as np
import pytest
from ledwire_tools import paths
from ledwire_tools.cli import main
from ledwire_tools.emulator.serial_bridge import SerialBridge
from ledwire_tools.errors import UserError
from ledwire_tools.send import sender
from PIL import Image

# The display is a strip, since the emulator is far quicker while no panel refreshes.
CONFIG = {"chip": "ws2812b", "pin": 2, "width": 11, "height": 8, "gamma": 1}
SHAPE = (8, 11, 3)
EVERY_BYTE = np.resize(np.random.default_rng(0).permutation(256), SHAPE).astype(np.uint8)


@pytest.fixture(scope="module")
def pico(make_pico):
    files = {"main.py": (paths.FIRMWARE / "main.py").read_bytes(), "ledwire.json": json.dumps(CONFIG)}
    with make_pico(CONFIG, files=files, fast=True, raw=False) as pico:
        said = bytearray()
        pico.run_until(lambda: said.extend(pico.receive()) or said.endswith(b">>> "))
        assert b"display is a 11x8 ws2812b" in said
        assert seen(pico)[[0, -1], [0, -1]].tolist() == [[255, 0, 0], [255, 255, 255]]  # the test card's corners
        yield pico


def seen(pico):
    pico.run_ms(4)
    return np.rint(pico.expose(1) * 255).astype(np.uint8)


def send(pico, *arguments):
    with SerialBridge(pico) as bridge:
        return main(["send", *map(str, arguments), "--device", bridge.url])


def typed(pico, keys, until):
    said = bytearray()
    pico.receive()
    pico.send(keys)
    pico.run_until(lambda: said.extend(pico.receive()) or until in said)
    return bytes(said)


@pytest.fixture
def still(tmp_path):
    Image.fromarray(EVERY_BYTE).save(tmp_path / "still.png")
    return tmp_path / "still.png"


@pytest.fixture
def gif(tmp_path):
    red, blue = (Image.new("RGB", (11, 8), colour) for colour in ("red", "blue"))
    red.save(tmp_path / "two.gif", save_all=True, append_images=[blue], duration=[20, 30])
    return tmp_path / "two.gif"


def test_helpers_answer_mpremote_and_ctrl_c_gives_the_prompt(pico):
    with SerialBridge(pico) as bridge:
        command = [sys.executable, "-m", "mpremote", "connect", bridge.url, "resume", "exec", "status()"]
        assert "size       11x8" in subprocess.run(command, capture_output=True, text=True, check=True).stdout
    before = len(pico.model.frames)
    typed(pico, b"\r\x02bounce()\r", b"bounce()")
    pico.run_until(lambda: len(pico.model.frames) > before)
    assert b"KeyboardInterrupt" in typed(pico, b"\x03", b">>> ")
    assert seen(pico).any(axis=2).sum() == 4 and not pico.violations


def test_every_byte_value_reaches_the_leds(pico, still):
    assert send(pico, still) == 0
    assert (seen(pico) == EVERY_BYTE).all() and not pico.violations


def test_ctrl_c_on_the_pc_stops_an_animation_and_frees_the_board(pico, gif, monkeypatch):
    encode, pieces = sender.base64.b64encode, []

    def press_in_the_second_frame(data):
        pieces.append(data)
        if len(pieces) == 5:
            raise KeyboardInterrupt
        return encode(data)

    monkeypatch.setattr(sender.base64, "b64encode", press_in_the_second_frame)
    assert send(pico, gif) == 130
    assert (seen(pico) == (255, 0, 0)).all()
    assert b"42" in typed(pico, b"6*7\r", b"42\r\n>>> ")


def test_a_send_that_lost_the_board_in_mid_frame_can_be_run_again(pico, still, gif, capsys):
    with SerialBridge(pico) as whole:
        assert main(["send", str(gif), "--times", "1", "--device", whole.url]) == 0
    with SerialBridge(pico, hang_up_after=whole.bytes_to_board - 500) as bridge:  # A frame is 352 bytes of base64.
        assert main(["send", str(gif), "--times", "1", "--device", bridge.url]) == 1
        assert "lost the board" in capsys.readouterr().err
        assert main(["send", str(still), "--device", bridge.url]) == 0
    assert (seen(pico) == EVERY_BYTE).all()


def test_a_saved_animation_plays_on_and_is_not_replaced_unasked(pico, gif, still, capsys):
    assert send(pico, gif, "--save") == 0
    colours = set()
    pico.run_until(lambda: colours.add(tuple(seen(pico)[-1, -1])) or colours >= {(255, 0, 0), (0, 0, 255)}, 500)
    assert send(pico, still, "--save") == 1
    assert "add --force" in capsys.readouterr().err


def test_an_animation_too_long_for_the_flash_is_refused_before_it_is_sent():
    with pytest.raises(
        UserError, match="needs 1200 KB and the board has room for at most 800 KB, which is 66 of its 100"
    ):
        sender._save(None, bytes(100 * 12288), 800 * 1024, 100)


@pytest.mark.parametrize("arguments, reason", [(["none.png"], "no such picture"), (["x", "--times", "0"], "--times 0")])
def test_wrong_arguments_are_refused_before_a_board_is_sought(arguments, reason, capsys, tmp_path):
    assert main(["send", *arguments, "--device", str(tmp_path / "no-port")]) == 1
    assert reason in capsys.readouterr().err
