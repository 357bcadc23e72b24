"""The first five chips on stock Pico 2 firmware, in an emulator whose PIO and DMA share no code with the simulator."""

import numpy as np
import pytest
from ledwire_tools.cli import main
from ledwire_tools.deploy.setup import CONFIG, config_file
from ledwire_tools.emulator import Pico2
from ledwire_tools.emulator.pico2 import find_pico2
from ledwire_tools.sim import Board
from ledwire_tools.sim.wiring import connect

pytestmark = pytest.mark.pico2

PANEL = {"width": 32, "height": 16, "pins": "pico2", "gamma": 1}
PANEL_ARGS = "--size 32x16"
DISPLAYS = {
    "dp3246b": (PANEL, PANEL_ARGS),
    "c8135qp": (PANEL, PANEL_ARGS),
    "dp3365s": (PANEL, PANEL_ARGS),
    "c8620": ({"clk": 2, "din": 3, "gamma": 1}, "--set clk=2 --set din=3"),
    "rz18": ({"pin": 2, "length": 20, "gamma": 1}, "--pin 2 --size 20"),
}
# The greys rise along the display, from a first value that tells one picture from another.
PICTURE = """
def picture(first):
    return bytes((first + at // 3) & 255 for at in range(3 * display.width * display.height))
"""
SECOND_CORE = """
import _thread
pictures, shown, stop, ended = [picture(first) for first in (10, 90)], [], [], []
def draw():
    try:
        while not stop:
            display.show_rgb888(pictures[len(shown) % 2])
            shown.append(1)
    except Exception as error:
        ended.append(error)
    else:
        ended.append(None)
def wait_for_frames(count):
    count += len(shown)
    while len(shown) < count and not ended:
        pass
_thread.start_new_thread(draw, ())
"""


def greys(board, model=None):
    """What the model has decoded, from 0 to 255, with one value for each pixel."""
    model = model or board.model
    board.run_ms(12)
    if hasattr(model, "pixels"):
        values = model.pixels
    else:
        values = model.frames[-1].grey / 8191 * 255 if hasattr(model, "frames") else model.picture() * 255
    return values.reshape(-1, 3) if values.shape[-1] == 3 else values.reshape(-1, 1)


def shows(board, first, model=None):
    seen = greys(board, model)
    return np.abs(seen - (first + np.arange(len(seen))[:, None]) % 256).max() < 1


@pytest.fixture(scope="module", params=DISPLAYS)
def config(request):
    return {"chip": request.param, **DISPLAYS[request.param][0]}


@pytest.fixture(scope="module")
def uf2(config, tmp_path_factory):
    made = tmp_path_factory.mktemp("flash") / "ledwire.uf2"
    line = f"flash --board pico2 --chip {config['chip']} --set gamma=1 {DISPLAYS[config['chip']][1]}".split()
    assert main([*line, "--firmware", str(find_pico2()[2]), "-o", str(made)]) == 0
    return made


@pytest.fixture
def pico(config, uf2):
    """A board that has booted the UF2 of `ledwire flash`, and whose main.py has shown the test card."""
    with Pico2(config, uf2=uf2, raw=False) as board:
        said = bytearray()
        board.run_until(lambda: said.extend(board.receive()) or said.endswith(b">>> "))
        assert b"ledwire: display is a" in said
        board.enter_raw_repl()
        board.exec(PICTURE)
        yield board


def test_the_card_then_greys_then_self_test(pico, config):
    with Board(config, mcu="rp2350") as simulated:
        simulated.exec(f"from ledwire.app.repl import *\nchange(**{config})\ncard()")
        card = greys(simulated)
    assert card.max() > 254 and greys(pico) == pytest.approx(card, abs=0.5)

    pico.exec("import micropython\ndata = picture(3)\ndisplay.show_rgb888(picture(200))")
    assert shows(pico, 200)
    pico.exec("micropython.heap_lock(); display.show(); display.show_rgb888(data); micropython.heap_unlock()")
    assert shows(pico, 3)

    pico.exec("display.sleep()")
    assert pico.expose(1).max() == 0
    pico.exec("display.wake()")
    assert shows(pico, 3)
    assert "result:   passed" in pico.exec("self_test()")
    assert pico.violations == []


def test_a_second_core_draws_while_the_first_dims_and_closes(pico):
    pico.exec(SECOND_CORE)
    pico.exec("""
for level in (0.5, 0.1, 1):
    wait_for_frames(2)
    display.brightness = level
wait_for_frames(3)
stop.append(1)
wait_for_frames(9)
""")
    last, ended = pico.exec("print((10, 90)[(len(shown) - 1) % 2], ended)").split()
    assert ended == "[None]" and shows(pico, int(last))

    pico.exec("import time; time.sleep_ms(1)")  # until the firmware has seen the thread end
    pico.exec(SECOND_CORE + "wait_for_frames(2)\ndisplay.deinit()\nwait_for_frames(9)")
    assert "closed" in pico.exec("print(ended)")
    pico.run_ms(2)
    assert pico.expose(1).max() == 0 and pico.violations == []


def test_a_soft_reset_while_the_second_core_draws(pico, config):
    pico.exec(SECOND_CORE + "wait_for_frames(3)")
    assert pico.violations == []
    pico.soft_reset()
    if "pins" in config:  # strips and the C8620 hold their picture by themselves
        assert pico.expose(1).max() == 0
    (model,), _ = connect(config, 1)
    with pico.listening(model):
        pico.exec("import ledwire\ndisplay = ledwire.open()" + PICTURE + "display.show_rgb888(picture(50))")
        assert shows(pico, 50, model)


def test_self_test_reads_the_pads_that_the_guard_has_marked():
    config = {"chip": "icn2053", **PANEL}
    with Pico2(config, files={CONFIG: config_file(config)}) as pico:
        pico.exec("import ledwire, machine, ledwire.selftest\ndisplay = ledwire.open()")
        marks = "print([machine.mem32[0x40028004 + 8 * pin] >> 16 for pin in (11, 12, 13)])"
        before = pico.exec(marks)
        assert "result:   passed" in pico.exec("ledwire.selftest.self_test(display)")
        assert pico.exec(marks) == before != "[0, 0, 0]\n" and pico.violations == []


def test_the_board_plans_a_panel_and_stores_the_plan():
    config = {"chip": "dp3246b", **PANEL, "rows": "sm5368", "order": "GBR", "clock_hz": 25_000_000}
    start = "import ledwire, os, sys\ndisplay = ledwire.open()" + PICTURE + "display.show_rgb888(picture(7))"
    with Pico2(config, files={CONFIG: config_file(config)}) as pico:
        took_ns = []
        for _ in range(2):
            began = pico.now_ns
            pico.exec(start)
            took_ns.append(pico.now_ns - began)
            assert shows(pico, 7)
            assert "plan" in pico.exec("display.deinit(); print(os.listdir('/.ledwire'))")
            pico.soft_reset()
        assert took_ns[1] < took_ns[0] / 2 and pico.violations == []
