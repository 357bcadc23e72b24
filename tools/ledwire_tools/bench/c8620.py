"""One C8620 with 8 rows on stock firmware."""

from ledwire_tools.bench.figure import Figure
from ledwire_tools.emulator import Pico

_SET_UP = """
import time
from ledwire.c8620 import C8620

def timed_show():
    start = time.ticks_us()
    matrix.show()
    return time.ticks_diff(time.ticks_us(), start)

matrix = C8620(clk=2, din=3)
matrix.fill(255)
matrix.wait()
"""


def measure() -> list[Figure]:
    with Pico({"chip": "c8620", "clk": 2, "din": 3, "rows": 8}, fast=True) as pico:
        pico.exec(_SET_UP)
        before = len(pico.model.transfers)
        cpu_us = int(pico.exec("print(timed_show()); matrix.wait()"))
        transfers = pico.model.transfers[before:]
        if pico.violations or (pico.model.pixels != 255).any():
            raise RuntimeError(f"the matrix does not show the frame that was timed: {pico.violations}")
    wire_ms = (transfers[-1].end_ns - transfers[0].start_ns) / 1e6
    return [
        Figure("C8620: a frame and its settings on the wire", wire_ms, "ms", 1.3),
        Figure("C8620: CPU time of a frame", cpu_us / 1000, "ms"),
    ]
