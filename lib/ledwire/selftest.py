"""Measures what a panel's port really does on this board: for ESP32 DMA, and for backend="gpio" anywhere."""

import sys
import time

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.display.panel import Panel
    from ledwire.port.esp32.player import Esp32Player
    from ledwire.port.tape import Tape

_WATCH_MS = 250
_FASTEST_HZ = 2000  # bytecode must see both halves of a round
_TOLERANCE = 0.03


def self_test(panel: "Panel") -> "dict[str, Any]":
    """Print a report, and return its `clock_hz`, `refresh_hz`, `stuck` lines and whether it `passed`."""
    panel._check_live()
    outer = panel._port
    port: Any = getattr(outer, "port", outer)  # an S-PWM port stands behind a Resend
    tape = port.tape
    if not tape:
        raise ValueError("self_test needs an ESP32 or backend='gpio'; PIO's timing is exact")
    by_dma = hasattr(tape, "bus")
    planned_hz = tape.tick_hz * tape.duty / port.plan.period
    if by_dma and planned_hz > _FASTEST_HZ:
        raise ValueError("self_test can follow %d Hz at most: give the panel a lower refresh_hz" % _FASTEST_HZ)
    if by_dma:
        rounds_hz = _rounds_hz(port, planned_hz)
        tick_hz, stuck = rounds_hz * port.plan.period, _stuck_lines(tape, port.plan.pins, planned_hz)
    else:
        tick_hz, rounds_hz, stuck = _pump_hz(tape), _pumped_hz(tape) / port.plan.period, []
    clock_hz, refresh_hz = panel.clock_hz * tick_hz / tape.tick_hz, panel.refresh_hz * rounds_hz / planned_hz
    passed = not stuck and abs(rounds_hz / planned_hz - 1) < (_TOLERANCE if by_dma else 5 * _TOLERANCE)
    print("board:  ", sys.implementation._machine, "-", sys.version)
    print("panel:  ", type(panel).__name__, "%dx%d," % (panel.width, panel.height), "DMA" if by_dma else "GPIO")
    print("clock:   %.3f MHz measured, %.3f planned" % (clock_hz / 1e6, panel.clock_hz / 1e6))
    print("refresh: %.1f Hz measured, %.1f planned" % (refresh_hz, panel.refresh_hz))
    if by_dma:
        print("stuck:  ", ", ".join(stuck) or "no line")
    print("result: ", "passed" if passed else "FAILED")
    return {"clock_hz": clock_hz, "refresh_hz": refresh_hz, "stuck": stuck, "passed": passed}


def _rounds_hz(port: "Any", planned_hz: float) -> float:
    """How often DMA comes round its descriptors, by the CPU's clock."""
    began, before = time.ticks_ms(), port.position()
    times: list[Any] = []
    while len(times) < 33 and time.ticks_diff(time.ticks_ms(), began) < _WATCH_MS + 5000 / planned_hz:
        position = port.position()
        if position < before:
            times.append(time.ticks_us())
        before = position
    spans = sorted(time.ticks_diff(times[at], times[at - 1]) for at in range(1, len(times)))
    if not spans:
        return 0
    usual = spans[len(spans) // 2]  # a longer span hides rounds that passed unseen, as during a collection
    return 1e6 * round(sum(spans) / usual) / sum(spans)


def _stuck_lines(tape: "Esp32Player", pins: "list[int]", planned_hz: float) -> "list[str]":
    """The control lines that never move, as read back from the pads."""
    from ledwire.port.esp32.watch_viper import pin_moves

    stuck = []
    for name, pin in (("clk", pins[1]), ("lat", pins[2]), ("oe", pins[0])):
        began = time.ticks_ms()
        while not pin_moves(tape.bus.INPUTS, pin, 2000):
            if time.ticks_diff(time.ticks_ms(), began) > 2 + 3000 / planned_hz:
                stuck.append(name)
                break
    return stuck


def _pump_hz(tape: "Tape") -> float:
    """Ticks a second while the CPU plays. The best of three, as the timer may come between the readings."""
    best = 0.0
    for _ in range(3):
        tape.refresh()
        began, ticks = time.ticks_us(), tape.now()
        tape.refresh()
        best = max(best, 1e6 * tape.since(ticks) / time.ticks_diff(time.ticks_us(), began))
    return best


def _pumped_hz(tape: "Tape") -> float:
    """Ticks a second with the timer alone, from the end of one pump to the end of the eighth after it."""
    marks: list[Any] = []
    ticks, began = tape.now(), time.ticks_ms()
    while len(marks) < 9 and time.ticks_diff(time.ticks_ms(), began) < 4 * _WATCH_MS:
        time.sleep_us(100)
        if tape.now() != ticks:
            ticks, began = tape.now(), time.ticks_ms()
            marks.append((ticks, time.ticks_us()))
    if len(marks) < 2:
        return 0
    return 1e6 * (marks[-1][0] - marks[0][0] & 0x3FFFFFFF) / time.ticks_diff(marks[-1][1], marks[0][1])
