"""Measures what a display's port really does on this board, and prints a block to paste into a report."""

import sys
import time

from machine import Pin, freq, mem32
from micropython import const

import ledwire
from ledwire.port import GPIO_CTRL

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from ledwire.port.esp32.player import Esp32Player
    from ledwire.port.tape import Tape

    Lines = list[tuple[str, str]]
    Result = dict[str, Any]

_WATCH_MS = 250
_FASTEST_HZ = 2000  # Above this rate, bytecode cannot see both halves of each round of DMA.
_TOLERANCE = 0.03
_C8620_MOST_HZ = 1_000_000
_CALLS_US = 5000  # The calls of `show` and `wait` may add this much to a frame's time.
# ledwire_guard.py finds a panel's pins by marks in IRQOVER and INOVER. Those hide the pad's level and its edges.
_GUARD_MARKS = 3 << 28 | 3 << 16


def self_test(display: "Any", config: "dict[str, Any] | None" = None) -> "Result":
    """Print a report, and return its `clock_hz`, `refresh_hz`, `stuck` lines and whether it `passed`.

    `config` is only printed. A strip or a C8620 is sent its pixels again. A rate that is too fast to follow is None.
    """
    owner = getattr(display, "_ledwire_line", display)  # a NeoPixel's pin belongs to its line
    if owner is display:
        owner._check_live()
    if owner._asleep:
        raise ValueError("self_test needs a display that is awake: call wake() first")
    size = "%dx%d" % (display.width, display.height) if owner is display else "of %d" % len(display)
    lines = [
        ("board", "%s at %d MHz" % (sys.implementation._machine, freq() // 1_000_000)),
        ("firmware", sys.version),
        ("ledwire", str(ledwire.BUILD)),
        ("display", "%s %s on GPIO %s" % (type(display).__name__, size, list(owner._pins))),
    ]
    if config:
        lines.append(("config", ", ".join("%s=%r" % (key, config[key]) for key in sorted(config))))
    try:
        result = _test_panel(display, lines) if hasattr(display, "depth") else _test_frames(display, owner, lines)
    except OSError as error:  # the port has stopped, which is what the report is for
        lines.append(("error", str(error)))
        result = {"clock_hz": 0, "refresh_hz": 0, "stuck": [], "passed": False}
    for label, text in lines + [("result", "passed" if result["passed"] else "FAILED")]:
        print("%-10s%s" % (label + ":", text))
    return result


def _test_panel(panel: "Any", lines: "Lines") -> "Result":
    port = getattr(panel._port, "port", panel._port)  # an S-PWM port stands behind a Resend
    tape, pins = port.tape, port.plan.pins
    by_cpu = tape and not hasattr(tape, "bus")
    if tape:
        planned_hz = tape.tick_hz * tape.duty / port.plan.period
    else:
        planned_hz = getattr(panel, "frame_hz", panel.refresh_hz)
    lines.append(("port", "GPIO" if by_cpu else "DMA" if tape else "PIO and DMA"))
    stuck = _stuck_lines(tape, pins, planned_hz)
    lines.append(("stuck", ", ".join(stuck) or "no line"))
    if by_cpu:
        clock_share, share = _pump_hz(tape) / tape.tick_hz, _pumped_hz(tape) / port.plan.period / planned_hz
    else:
        if planned_hz > _FASTEST_HZ:
            lines.append(("refresh", "%.1f Hz planned, which is too fast to measure" % panel.refresh_hz))
            return {"clock_hz": None, "refresh_hz": None, "stuck": stuck, "passed": not stuck}
        clock_share = share = _rounds_hz(_position(port), planned_hz) / planned_hz
    clock_hz, refresh_hz = panel.clock_hz * clock_share, panel.refresh_hz * share
    lines.append(("clock", "%.3f MHz measured, %.3f planned" % (clock_hz / 1e6, panel.clock_hz / 1e6)))
    lines.append(("refresh", "%.1f Hz measured, %.1f planned" % (refresh_hz, panel.refresh_hz)))
    passed = not stuck and abs(share - 1) < (5 * _TOLERANCE if by_cpu else _TOLERANCE)
    return {"clock_hz": clock_hz, "refresh_hz": refresh_hz, "stuck": stuck, "passed": passed}


def _position(port: "Any") -> "Callable[[], int]":
    """Return a function whose value falls once in each round of DMA."""
    if port.tape:
        return port.position
    if hasattr(port.plan, "list_pointer"):
        return lambda: mem32[port.plan.list_pointer]
    return lambda: port.channels[0].read


def _test_frames(display: "Any", owner: "Any", lines: "Lines") -> "Result":
    """Test a strip or a C8620, which send only when told to. The times include the calls around each frame."""
    took_us = min(_frame_us(display) for _ in range(3))
    two_wire, port = hasattr(display, "pwm_hz"), owner._port
    by_dma = hasattr(port, "channels") or getattr(port, "backend", "") == "dma"
    if two_wire:
        bits = 8 * sum(display._lengths)
        least_us, most_us = bits * 1e6 / _C8620_MOST_HZ, 1e6
    else:
        timing = port.timing if port else display.timing
        bits = 8 * len(port.wire if port else display.buf) // (len(owner._pins) if by_dma else 1)
        shorter, longer = sorted((timing[0] + timing[1], timing[2] + timing[3]))
        least_us, most_us = bits * shorter / 1000, 2 * bits * longer / 1000 + _CALLS_US + len(owner._pins) * bits // 4
    stuck = [pin for pin in owner._pins if Pin(pin).value() != two_wire]  # the two wires rest high, and a strip low
    if by_dma:
        stuck += _still_pins(display, [pin for pin in owner._pins if pin not in stuck])
    names = ["GPIO %d" % pin for pin in stuck]
    lines.append(("port", "DMA" if by_dma else "CPU"))
    lines.append(("stuck", ", ".join(names) or "no line" + ("" if by_dma else ", as read at rest")))
    lines.append(("frame", "%d bits in %d us measured, at least %d planned" % (bits, took_us, least_us)))
    passed = not stuck and least_us * (1 - _TOLERANCE) <= took_us <= most_us
    return {"clock_hz": 1e6 * bits / took_us, "refresh_hz": 1e6 / took_us, "stuck": names, "passed": passed}


def _frame_us(display: "Any") -> int:
    display.wait()
    began = time.ticks_us()
    display.show()
    display.wait()
    return max(1, time.ticks_diff(time.ticks_us(), began))


def _still_pins(display: "Any", pins: "Sequence[int]") -> "list[int]":
    """Return the pins that do not move while DMA sends frames."""
    waits = getattr(display, "_ledwire_waits", False)
    if waits:
        display._ledwire_waits = False
    try:
        return [pin for pin in pins if not _moves(pin, _WATCH_MS, display.show)]
    finally:
        if waits:
            display._ledwire_waits = True
            display.show()  # this leaves the pin to plain code again
        display.wait()


def _moves(number: int, ms: float, send: "Callable[[], object]" = int) -> bool:
    """Tell whether a pad is seen at both levels within this time."""
    read, began = Pin(number).value, time.ticks_ms()
    first = read()
    while time.ticks_diff(time.ticks_ms(), began) <= ms:
        send()
        for turn in range(200):
            if read() != first:
                return True
            time.sleep_us(turn % 3)  # or the reads could keep step with the clock
    return False


def _rounds_hz(position: "Callable[[], int]", planned_hz: float) -> float:
    """Measure how often DMA comes round, by the CPU's clock."""
    began, before = time.ticks_ms(), position()
    times: list[Any] = []
    while len(times) < 33 and time.ticks_diff(time.ticks_ms(), began) < _WATCH_MS + 5000 / planned_hz:
        now = position()
        # At the end of a round DMA may jump back more than once.
        if now < before and not (times and time.ticks_diff(time.ticks_us(), times[-1]) < 1e5 / planned_hz):
            times.append(time.ticks_us())
        before = now
    spans = sorted(time.ticks_diff(times[at], times[at - 1]) for at in range(1, len(times)))
    if not spans:
        return 0
    # A longer span hides rounds that passed unseen, as during a collection. Each span is rounded by itself, because
    # even the usual one is off by up to a turn of the loop above.
    usual = spans[len(spans) // 2]
    return 1e6 * sum(round(span / usual) for span in spans) / sum(spans)


def _stuck_lines(tape: "Any", pins: "list[int]", planned_hz: float) -> "list[str]":
    """Return the names of the control lines whose pads never change level."""
    stuck, rounds_ms = [], 3000 / planned_hz
    for name, pin in (("clk", pins[1]), ("lat", pins[2]), ("oe", pins[0])):
        control = GPIO_CTRL + 8 * pin if sys.platform == "rp2" else 0
        marks = mem32[control] & _GUARD_MARKS if control else 0
        try:
            if marks:
                mem32[control] &= ~marks
            if not tape:
                moves = _moves(pin, _WATCH_MS + rounds_ms)
            elif hasattr(tape, "bus"):
                moves = _moves_under_dma(tape, pin, 2 + rounds_ms)
            else:
                moves = _moves_under_cpu(tape, pin)
        finally:
            if marks:
                mem32[control] |= marks
        if not moves:
            stuck.append(name)
    return stuck


def _moves_under_dma(tape: "Esp32Player", pin: int, ms: float) -> bool:
    from ledwire.port.esp32.watch_viper import pin_moves

    began = time.ticks_ms()
    while not pin_moves(tape.bus.INPUTS, pin, 2000):
        if time.ticks_diff(time.ticks_ms(), began) > ms:
            return False
    return True


def _moves_under_cpu(tape: "Tape", number: int) -> bool:
    """The CPU cannot read a pad while it plays the tape, but the pad's edge interrupt remembers that it moved."""
    pin = Pin(number)
    edges: set[Pin] = set()
    pin.irq(handler=edges.add)
    try:
        for _ in range(3):
            tape.refresh()
            time.sleep_ms(1)  # the handler runs now
            if edges:
                return True
        return False
    finally:
        pin.irq(handler=None)


def _pump_hz(tape: "Tape") -> float:
    """Measure the ticks a second while the CPU plays. The best of three counts, as the timer may interrupt one."""
    best = 0.0
    for _ in range(3):
        tape.refresh()
        began, ticks = time.ticks_us(), tape.now()
        tape.refresh()
        best = max(best, 1e6 * tape.since(ticks) / time.ticks_diff(time.ticks_us(), began))
    return best


def _pumped_hz(tape: "Tape") -> float:
    """Measure the ticks a second when only the timer pumps, over eight pumps."""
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
