"""Chinese text from a font file, and a ticker in several colours, on a 64x32 HUB75 panel on stock firmware."""

import json

import numpy as np

from ledwire_tools.bench.draw import _FRAMES, _SPEED, _START, PANEL
from ledwire_tools.bench.figure import Figure
from ledwire_tools.emulator import Pico
from ledwire_tools.fonts.binary import file_bytes

_CHARACTERS = "".join(map(chr, range(0x4E00, 0x4E00 + 7000)))
_HEADLINE = _CHARACTERS[::350]
_OTHERS = _CHARACTERS[1::35]


def measure() -> list[Figure]:
    glyphs = np.random.default_rng(0).random((len(_CHARACTERS) + 1, 16, 16)) < 0.4
    font = file_bytes(dict(zip(_CHARACTERS, glyphs, strict=False)), glyphs[-1], 14)
    texts = {"headline.txt": _HEADLINE.encode(), "others.txt": _OTHERS.encode()}
    pico = Pico(PANEL, files={"song16.font": font, **texts}, fast=True)

    def value(expression: str) -> float:
        return float(pico.exec(f"print({expression})"))

    def ticker(name: str, arguments: str) -> list[Figure]:
        pico.exec(f"ticker = draw.Scroller(panel, {arguments}, speed={_SPEED})")
        # The ticker runs until its text is in view.
        pico.exec("for _ in range(250):\n    ticker.update()\n    time.sleep_ms(2)")
        total_us, asleep_us, garbage = json.loads(pico.exec(f"print(run(ticker, {_FRAMES}))"))
        if pico.violations or not pico.expose(10).any():
            raise RuntimeError(f"the panel does not show the ticker that was timed: {pico.violations[:3]}")
        return [
            Figure(f"{name}: frames", _FRAMES * 1e6 / total_us, "/s", 60, at_most=False),
            Figure(f"{name}: share of the CPU, with show()", 100 * (1 - asleep_us / total_us), "%"),
            Figure(f"{name}: heap taken by {_FRAMES} frames", garbage, "bytes", 0),
        ]

    pico.exec(_START + "headline, others = open('headline.txt').read(), open('others.txt').read()")
    pico.exec("before = used(); song = draw.FontFile('song16.font'); draw.measure(others, song)")
    font_kb = value("used() - before") / 1000
    return [
        Figure(f"heap for a file of 7000 characters, after {len(_OTHERS)} were used", font_kb, "kB", 6),
        Figure("text(), 20 of them", value("ms(draw.text, panel, headline, 0, 0, 'red', song)"), "ms"),
        *ticker("Chinese ticker", "headline, font=song"),
        *ticker("ticker in colours", "['DAX ', ('+0,4 % ', 'green'), 'Dow ', ('-1,2 %', 'red')], font='large'"),
    ]
