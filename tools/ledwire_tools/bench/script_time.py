"""A script's time in `ledwire sim` against stock Pico firmware, for programs that the costs were not fitted to."""

from ledwire_tools.bench.figure import Figure
from ledwire_tools.emulator import Pico
from ledwire_tools.sim import Board

# Each program defines a function `work`.
PROGRAMS = {
    "integers: a sieve": """
def work():
    marks, count = bytearray(300), 0
    for number in range(2, 300):
        if not marks[number]:
            count += 1
            for multiple in range(2 * number, 300, number):
                marks[multiple] = 1
""",
    "floats: a plasma": """
import math
def work():
    for y in range(8):
        for x in range(8):
            level = math.sin(x / 3 + 0.4) + math.cos(y * 0.3) + math.sqrt(x * x + y * y) / 9
            shade = int(42 * (level + 3))
""",
    "strings: a timetable": """
def work():
    lines = []
    for minute in range(30):
        line = "%02d:%02d" % (minute // 7, minute) + " to " + "north,south".split(",")[minute & 1].upper()
        lines.append(line[:12])
    return "|".join(lines)
""",
    "calls: Fibonacci": """
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)
def work():
    fibonacci(11)
""",
    "framebuf: a dashboard": """
import framebuf
screen = framebuf.FrameBuffer(bytearray(8192), 64, 64, framebuf.RGB565)
def work():
    screen.fill(0)
    for row in range(6):
        screen.text("Line up", 0, 9 * row, 0xFFFF)
        screen.line(0, 63, 12 * row, 0, 31)
    screen.scroll(0, 1)
""",
    "viper: a blur": """
import micropython
@micropython.viper
def blur(cells: ptr8, count: int):
    at = 1
    while at < count - 1:
        level = (cells[at - 1] + 2 * cells[at] + cells[at + 1]) >> 2
        if level > 3:
            level -= 3
        cells[at] = level
        at += 1
cells = bytearray(bytes(range(200)) * 30)
def work():
    blur(cells, len(cells))
""",
    "stock neopixel: a rainbow": """
import machine, neopixel
strip = neopixel.NeoPixel(machine.Pin(2), 60)
def wheel(place):
    if place < 128:
        return 255 - 2 * place, 2 * place, 0
    return 0, 511 - 2 * place, 2 * place - 256
def work():
    for led in range(60):
        strip[led] = wheel(led * 256 // 60)
    strip.write()
""",
    "a panel: pixels": """
from ledwire.hub75 import HUB75
panel = HUB75(64, 32, "pico")
def work():
    for x in range(64):
        panel.pixel(x, 3, panel.rgb(4 * x, 0, 255 - 4 * x))
""",
    "a panel: text": """
from ledwire import draw
def work():
    draw.text(panel, "12:45", 0, 0, "orange")
""",
    "a panel: show()": """
def work():
    time.sleep_ms(8)
    start = time.ticks_us()
    panel.show()
    return time.ticks_diff(time.ticks_us(), start)
""",
}
_TIME = """
work()
start = time.ticks_us()
own = work()
print(own if isinstance(own, int) else time.ticks_diff(time.ticks_us(), start))
"""


def _microseconds(board: Board | Pico) -> list[int]:
    with board:
        return [int(board.exec(f"import time\n{source}{_TIME}")) for source in PROGRAMS.values()]


def measure() -> list[Figure]:
    pairs = zip(_microseconds(Board(realistic=True, quick=True)), _microseconds(Pico(fast=True)), strict=True)
    return [
        Figure(f"{name}, {ours} us against {real}", max(ours / real, real / ours), "times off", 2)
        for name, (ours, real) in zip(PROGRAMS, pairs, strict=True)
    ]
