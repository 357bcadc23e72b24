"""The effects and their clock."""

import numpy as np
import pytest
from ledwire_tools.sim import Board
from support.booting import booted, every_kind
from support.micropython import MICROPYTHON, run_micropython
from support.seeing import look

STRIP = {"chip": "ws2812b", "pin": 2, "length": 6, "gamma": 1}


@pytest.fixture
def board():
    with Board(STRIP) as board:
        board.exec(f"import time, ledwire\nfrom ledwire import fx\nstrip = ledwire.open({STRIP})")
        yield board


@every_kind
def test_every_effect_lights_the_leds_and_moves(config):
    with booted(config) as board:
        board.exec("import random, time\nfrom ledwire import fx\nrandom.seed(2)")
        for name in board.globals["fx"].NAMES:
            board.exec(f"running = fx.Effect(display, {name!r}, speed=10)")
            seen = []
            for _ in range(2):
                board.exec("time.sleep_ms(13); running.draw(); display.show()")
                seen.append(look(board, settle_ms=4, ms=3) if name != "breathe" else board.expose(7))
            assert np.max(seen) > 0 and abs(seen[0] - seen[1]).max() > 0.02, name
        assert not board.violations


def test_the_helper_runs_for_its_time_and_lists_the_names():
    with booted(STRIP) as board:
        assert "plasma, rain" in board.exec("effect()")
        before = len(board.model.frames)
        board.exec("effect('plasma', 0.2, palette=['lime'])")
        assert 9 <= len(board.model.frames) - before <= 11 and (look(board) == (0, 1, 0)).all()


def test_an_effect_runs_by_the_clock_however_often_it_is_drawn(board):
    def after(speed, frames, ms):
        board.exec(f"""
effect = fx.Effect(strip, "rainbow", {speed})
for _ in range({frames}):
    time.sleep_ms({ms})
    effect.draw()""")
        return np.array(board.globals["strip"][:])

    assert abs(after(1, 20, 20) - after(2, 1, 200)).max() <= 12 < abs(after(1, 1, 200) - after(1, 2, 200)).max()
    board.exec("due = [effect.update(), time.sleep_ms(15) or effect.update(), time.sleep_ms(6) or effect.update()]")
    assert board.globals["due"] == [False, False, True]


def test_a_cross_fade_and_an_effect_of_the_users_own(board):
    board.exec("""
def once(field, clock):
    field.fill(255)
    yield
effect = fx.Effect(strip, "plasma", palette=["red"])
effect.change(once, palette=["black", "blue"], seconds=0.4)
seen = [time.sleep_ms(100) or effect.draw() or strip[3] for _ in range(5)]""")
    expected = [(191, 0, 64), (127, 0, 127), (64, 0, 191), (0, 0, 255), (0, 0, 255)]
    assert abs(np.subtract(board.globals["seen"], expected)).max() <= 4


def test_life_keeps_to_conways_rules(board):
    life, alive = board.module("ledwire.fx.field_viper").life, np.random.default_rng(5).random((7, 9)) < 0.4
    field = bytearray((255 * alive).astype(np.uint8).tobytes())
    for _ in range(6):
        block = sum(np.roll(alive, (dy, dx), (0, 1)).astype(int) for dy in (-1, 0, 1) for dx in (-1, 0, 1))
        before, alive = alive, (block == 3) | alive & (block == 4)
        assert life(field, bytearray(63), 9, 7) == (alive & ~before).sum()
        assert ((np.reshape(field, (7, 9)) == 255) == alive).all()


@pytest.mark.skipif(not MICROPYTHON, reason="needs the unix port of MicroPython")
def test_on_real_micropython_no_frame_allocates_at_any_size_or_age():
    script = """
import micropython, time
from ledwire import fx
def run(effect):
    for _ in range(60):
        effect._ticks = time.ticks_add(effect._ticks, -200)
        effect.draw()
for width, height in (1, 1), (1, 9), (2, 2), (64, 64), (8192, 1):
    screen = fx.Field(width, height)
    for name in fx.NAMES:
        effect = fx.Effect(screen, name, speed=10)
        effect.change(name)
        effect._layer._clock.now = (1 << 22) - 3000
        micropython.heap_lock()
        run(effect)
        micropython.heap_unlock()
print("done")
"""
    assert run_micropython(script) == "done\n"
