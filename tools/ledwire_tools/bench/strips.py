"""300 pixels on stock firmware, beside the stock `neopixel` module."""

import json

from ledwire_tools.bench.board_code import TIME_OF_CALL
from ledwire_tools.bench.figure import Figure
from ledwire_tools.emulator import Pico

_CONFIG = {"chip": "ws2812b", "pin": 2, "length": 300}
_SCRIPT = """
import gc, json, machine, neopixel, time

def set_each(strip, colour):
    for index in range(300):
        strip[index] = colour

def times(strip, show):
    gc.collect()
    return ms(strip.fill, (9, 8, 7)), ms(set_each, strip, (255, 128, 64)), ms(show)

stock = neopixel.NeoPixel(machine.Pin(3), 300)
found = {"stock": times(stock, stock.write)}

from ledwire.neopixel import NeoPixel
from ledwire.strip import Strip

with NeoPixel(machine.Pin(3), 300, wait=False) as pixels:
    found["NeoPixel"] = times(pixels, pixels.write)
for chip in ("ws2812b", "rz18"):
    with Strip(list(range(8, 16)), 300, chip) as strips:
        strips.fill((255, 128, 64))
        found[chip] = ms(strips.show)
for name, options in (("balance", {"gamma": "cie", "white_balance": (1, 0.9, 0.7)}), ("dither", {"dither": True})):
    with Strip(3, 300, brightness=0.5, **options) as strip:
        found[name] = ms(strip.show)
with Strip(3, width=20, height=15, serpentine=True) as matrix:
    matrix.canvas.fill(0x1234)
    found["canvas"] = ms(matrix.show)
    for form, size in (("rgb565-be", 600), ("xrgb8888", 1200)):
        data = bytes(size)
        matrix.show_frame(data, form)
        matrix.wait()
        found[form] = ms(matrix.show_frame, data, form)
strip = Strip(2, 300, "ws2812b", gamma=2.2, brightness=0.5)
found["Strip"] = times(strip, strip.show)
strip.wait()
print(json.dumps(found))
"""


def measure() -> list[Figure]:
    with Pico(_CONFIG, fast=True) as pico:
        found = json.loads(pico.exec(TIME_OF_CALL + _SCRIPT))
        expected = [round((value / 255) ** 2.2 * 255 * 0.5) for value in (255, 128, 64)]
        if pico.violations or (pico.model.pixels != expected).any():
            raise RuntimeError(f"the strip does not show the frame that was timed: {pico.violations}")
    jobs = (("fill", 0.3), ("every pixel by index", 24), ("CPU time of a frame", 0.45))
    figures = [
        Figure(f"{driver}, 300 pixels: {job}", ms, "ms", target, peer=f"neopixel {stock:.1f} ms")
        for driver in ("Strip", "NeoPixel")
        for (job, target), ms, stock in zip(jobs, found[driver], found["stock"], strict=True)
    ]
    figures += [
        Figure("Strip: a frame with white_balance and gamma='cie'", found["balance"], "ms", 0.45),
        Figure("Strip: a frame with dither", found["dither"], "ms"),
        Figure("Strip, folded: a frame drawn on the canvas", found["canvas"], "ms"),
    ]
    figures += [
        Figure(f"Strip, folded: show_frame, {form}, against that", found[form] / found["canvas"], "times", 1.3)
        for form in ("rgb565-be", "xrgb8888")
    ]
    return figures + [
        Figure(f"8 {chip} strips of 300 pixels: CPU time of a frame", found[chip], "ms") for chip in ("ws2812b", "rz18")
    ]
