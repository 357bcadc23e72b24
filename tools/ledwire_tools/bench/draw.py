"""`ledwire.draw` on a 64x32 HUB75 panel, on stock firmware."""

import io
import json

from PIL import Image

from ledwire_tools.bench.board_code import HEAP_IN_USE, TIME_OF_CALL
from ledwire_tools.bench.figure import Figure
from ledwire_tools.emulator import Pico

PANEL = {"chip": "hub75", "width": 64, "height": 32, "pins": "pico"}
_START = f"""
import gc, time, ledwire
panel = ledwire.open({PANEL})
{HEAP_IN_USE}
{TIME_OF_CALL}
def run(ticker, frames):
    asleep, before = 0, gc.mem_alloc()
    for _ in range(2):  # so that the time runs from one frame to another
        while not ticker.update():
            pass
        panel.show()
    began = time.ticks_us()
    while frames:
        if ticker.update():
            panel.show()
            frames -= 1
        else:
            dozed = time.ticks_us()
            time.sleep_ms(2)
            asleep += time.ticks_diff(time.ticks_us(), dozed)
    total, garbage = time.ticks_diff(time.ticks_us(), began), gc.mem_alloc() - before
    return [total, asleep, garbage]
before = used()
from ledwire import draw
draw.measure("a")
"""
_TICKER = """
ticker = draw.Scroller(panel, "Grüße aus Köln: 21°C, Wind 12 km/h, DAX +0,4 %", font="large", speed={speed})
print(run(ticker, {frames}))
"""
# The ticker moves a pixel in each frame. Its speed is over 60, since the last frame may be 2 ms late.
_SPEED, _FRAMES = 62, 30


def measure() -> list[Figure]:
    icon = io.BytesIO()
    grey = Image.radial_gradient("L").resize((16, 16))
    Image.merge("RGBA", (grey, grey.rotate(30), grey, grey.point(lambda level: 400 - 2 * level))).save(icon, "PNG")
    pico = Pico(PANEL, files={"icon.png": icon.getvalue()}, fast=True)

    def value(expression: str) -> float:
        return float(pico.exec(f"print({expression})"))

    pico.exec(_START)
    text_kb = value("used() - before") / 1000
    total_us, asleep_us, garbage = json.loads(pico.exec(_TICKER.format(speed=_SPEED, frames=_FRAMES)))
    if pico.violations or not pico.expose(10).any():
        raise RuntimeError(f"the panel does not show the ticker that was timed: {pico.violations[:3]}")
    pico.exec("before = used(); icon = draw.sprite(panel, 'icon.png')")
    png_kb = value("used() - before") / 1000
    return [
        Figure("ticker in the large font: frames", _FRAMES * 1e6 / total_us, "/s", 60, at_most=False),
        Figure("ticker: share of the CPU, with show()", 100 * (1 - asleep_us / total_us), "%", 25),
        Figure("ticker: heap taken by 30 frames", garbage, "bytes", 0),
        Figure("text(), 12 characters", value("ms(draw.text, panel, 'Grüße, 21 °C')"), "ms"),
        Figure("image(), a 16x16 PNG with alpha", value("ms(draw.image, panel, 'icon.png')"), "ms"),
        Figure("image(), the same as a sprite", value("ms(draw.image, panel, icon)"), "ms"),
        Figure("heap for draw and its default font", text_kb, "kB"),
        Figure("more for PNG and that sprite", png_kb, "kB"),
    ]
