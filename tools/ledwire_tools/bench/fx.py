"""`ledwire.fx` on a 64x64 panel and on a strip of 1000 pixels, on stock firmware."""

import json

from ledwire_tools.bench.board_code import HEAP_IN_USE, TIME_OF_CALL
from ledwire_tools.bench.figure import Figure
from ledwire_tools.emulator import Pico

PANEL = {"chip": "hub75", "width": 64, "height": 64, "pins": "pico"}
STRIP = {"chip": "ws2812b", "pin": 2, "length": 1000}
# Each effect's clock is moved on by a frame before each draw, so that no board time goes on waiting.
_START = f"""
import gc, json, time, ledwire
display = ledwire.open({{config}})
{HEAP_IN_USE}
{TIME_OF_CALL}
def slowest_frame(effect):
    worst, before = 0, gc.mem_alloc()
    for _ in range(7):
        began = time.ticks_us()
        effect._ticks = time.ticks_add(time.ticks_ms(), -20)
        effect.draw()
        worst = max(worst, time.ticks_diff(time.ticks_us(), began))
    garbage = gc.mem_alloc() - before
    return worst / 1000, garbage
before = used()
from ledwire import fx
effect = fx.Effect(display, "plasma")
heap = used() - before
"""
_BY_PIXEL = """
def hues():
    for i in range(1000):
        display[i] = display.hsv(i / 1000)
def move():
    display[1:] = display[:-1]
display.hsv(0)
display[:1] = display[:1]
gc.collect()
"""
_OPERATIONS = ("fade, display, 0.9", "shift, display", "blur, display, 0.5", "blend, display, copy, 0.5")


def measure() -> list[Figure]:
    return _measure("64x64", PANEL, 16) + _measure("1000 pixels", STRIP, 8)


def _measure(size: str, config: dict[str, object], target_ms: float) -> list[Figure]:
    pico = Pico(fast=True)

    def value(expression: str) -> float:
        return float(pico.exec(f"print({expression})"))

    pico.exec(_START.format(config=config))
    effects = json.loads(pico.exec("print(json.dumps({n: slowest_frame(fx.Effect(display, n)) for n in fx.NAMES}))"))
    figures = [Figure(f"{size}: {name}", ms, "ms", target_ms) for name, (ms, _) in sorted(effects.items())]
    figures.append(Figure(f"{size}: heap taken by frames", sum(each[1] for each in effects.values()), "bytes", 0))
    figures.append(Figure(f"{size}: heap for fx and one effect", value("heap") / 1000, "kB"))
    pico.exec("effect.change('fire', seconds=9); copy = fx.Snapshot(display)")
    figures.append(Figure(f"{size}: plasma fading into fire", value("slowest_frame(effect)[0]"), "ms"))
    figures += [Figure(f"{size}: {call.split(',')[0]}()", value(f"ms(fx.{call})"), "ms") for call in _OPERATIONS]
    if config is STRIP:
        pico.exec("del effect, copy" + _BY_PIXEL)
        figures.append(Figure(f"{size}: strip[i] = strip.hsv(h)", value("ms(hues)"), "ms", 250))
        figures.append(Figure(f"{size}: strip[1:] = strip[:-1]", value("gc.collect() or ms(move)"), "ms", 60))
    return figures
