"""Strips and a C8620 on stock Pico firmware, all on one board, which is booted once."""

import numpy as np
import pytest

WIRING = [
    {"chip": "sk6812-rgbw", "pin": [16, 18], "width": 4, "height": 2, "serpentine": True},
    {"chip": "rz18", "pin": 15, "length": 40},
    {"chip": "c8620", "clk": 20, "din": [19, 21], "rows": 4},
]
START = """
import gc, machine, micropython, sys
sys.path[:] = ["/lib", ".frozen"]  # imports take most of the time
from ledwire.c8620 import C8620
from ledwire.strip import Strip
folded = Strip([16, 18], chip="sk6812-rgbw", width=4, height=2, serpentine=True, gamma=1, max_ma=450, dither=True)
strip = Strip(machine.Pin(15), 40, chip="rz18", gamma=1)
matrix = C8620(20, [19, 21], 4, gamma=1)

def draw(level):
    folded.fill((level, level, level, 0))
    strip.fill((level, level, level))
    matrix.fill(level)
    folded.show()
    matrix.show()
    strip.show()
"""


@pytest.fixture(scope="module")
def booted(make_pico):
    pico = make_pico(WIRING, fast=True)
    pico.exec(START)
    return pico


@pytest.fixture
def pico(booted):
    yield booted
    assert booted.violations == []


def shows(pico, level):
    pico.run_ms(3)
    folded, strip, matrix = (model.pixels for model in pico.models)
    return all((each == level).all() for each in (folded[..., :3], strip, matrix))


def test_showing_needs_no_heap(pico):
    pico.exec("""
def locked(canvas, data):
    micropython.heap_lock()
    try:
        folded.show_frame(dark, "rgb565-be")
        canvas.fill(0xFFFF)
        folded.show()
        for display, picture in data:
            display.show()
            display.show_rgb888(picture)
    finally:
        micropython.heap_unlock()
dark = bytes(16)
folded.show_frame(dark, "rgb565")
ramp = bytes(n // 3 for n in range(192))
for each in (folded, strip, matrix):
    each.show_rgb888(bytes(3 * each.width * each.height))  # the first call loads its code
locked(folded.canvas, [(each, ramp[: 3 * each.width * each.height]) for each in (folded, strip, matrix)])
""")
    pico.run_ms(3)
    folded, strip, matrix = pico.models
    assert folded.pixels[..., 0].tolist() == [[0, 1, 2, 3], [7, 6, 5, 4]]
    assert (strip.pixels[0] == np.arange(40)[:, None]).all()
    assert matrix.pixels.ravel().tolist() == list(range(64))
    assert 430 < 8 + 2 * sum(folded.frames[-3].data) * 20 / 255 <= 450


@pytest.mark.parametrize(
    ("level", "event"),
    [
        (0x5A, "state = machine.disable_irq(); sum(range(1000)); machine.enable_irq(state)"),
        (0x33, "gc.collect()"),
        (0x69, "file = open('log', 'w'); file.write('x' * 600); file.close()"),
    ],
)
def test_frames_go_on_whatever_the_cpu_does(pico, level, event):
    pico.exec(f"draw(1); draw({level}); {event}")
    assert shows(pico, level)


def test_bad_input_changes_nothing(pico):
    printed = pico.exec("""
strip.fill((1, 2, 3))
for index, colour in ((0, (4, 5, 256)), (0, (4, 5, 6.0)), (0, (4, 5)), (40, (4, 5, 6)), (1 << 40, (4, 5, 6))):
    try:
        strip[index] = colour
    except (ValueError, IndexError) as error:
        print(str(error)[:5])
strip[38:] = strip.hsv(1 / 3)
print(set(strip[:38]), strip[-1])
""")
    assert printed == "colou\n" * 3 + "index\n" * 2 + "{(1, 2, 3)} (0, 255, 0)\n"


def test_neopixel_sends_what_the_stock_class_holds(pico):
    strip = pico.models[1]
    printed = pico.exec("""
import neopixel
from ledwire.neopixel import NeoPixel
ours = NeoPixel(machine.Pin(15), 40, timing=(400, 1000, 1000, 1000))
stock = neopixel.NeoPixel(machine.Pin(14), 40)
for each in (ours, stock):
    each.fill((1, 2, 3, 4))
    each[3] = [5, 6, 7]
    each[-1] = b"abc"
micropython.heap_lock()
ours.write()
micropython.heap_unlock()
ours.wait()
assert all(ours[n] == stock[n] for n in range(40)) and ours.ORDER == stock.ORDER
print(stock.buf.hex())
""")
    assert strip.frames[-1].data.hex() == printed.strip()
    pico.exec("strip = Strip(15, 40, chip='rz18', gamma=1)")


def test_a_soft_reset_in_mid_frame_then_a_right_picture_then_dark(pico):
    pico.exec("draw(255); strip.show()")
    pico.soft_reset()
    pico.exec("import sys; sys.path[:] = ['/lib', '.frozen']; from ledwire.strip import Strip")
    pico.exec("strip = Strip(15, 40, chip='rz18', gamma=1); strip.fill((7, 8, 9)); strip.show(); strip.wait()")
    model = pico.models[1]
    assert [frame.bits < 40 * 24 for frame in model.frames[-2:]] == [True, False]
    model.violations.clear()
    assert (model.pixels == (7, 8, 9)).all()
    pico.exec("strip.deinit()")
    assert not pico.models[1].lit
