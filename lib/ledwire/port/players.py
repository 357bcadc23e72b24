"""Picks who plays a tape: an ESP32's DMA where there is one, or else the CPU."""

import gc
from array import array

from micropython import const

from ledwire.memory import Temporary
from ledwire.port.mcu import esp32_model
from ledwire.records import Record

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ledwire.plan import Spec
    from ledwire.plan.wiring import Wiring
    from ledwire.port import ScanPort, SpwmPort
    from ledwire.port.tape import Tape
    from ledwire.records import Marks, Options
    from ledwire.spwm_timing import SpwmTiming


class Planned:
    """Called once the planner has gone, it makes the port.

    So what lasts, code and data, fills the gaps that the planner has left, and not the room for blocks.
    """

    def __init__(self, make: "Callable[..., Any]", tape: "Tape", plan: "Any", start: object, *others: object) -> None:
        self.plan, self._make, self._tape, self._start, self._others = plan, make, tape, start, others

    def __call__(self) -> "Any":
        with Temporary("ledwire.port.players", "ledwire.port.mcu"):
            gc.collect()
            self.plan, self._start = _settled(self.plan), _settled(self._start)
            gc.collect()
            return self._make()(self._tape, self.plan, self._start, *self._others)


def _settled(value: "Any") -> "Any":
    """A copy of plain data, which goes into the lowest gaps. It leaves the planner's classes behind."""
    if isinstance(value, Record):
        kind = Record if type(value).__module__.startswith("ledwire.plan") else type(value)
        return kind(**{name: _settled(field) for name, field in value.__dict__.items()})
    if isinstance(value, (list, tuple)):
        return type(value)([_settled(each) for each in value])
    if isinstance(value, bytes):
        return bytes(memoryview(value))
    return value[:] if isinstance(value, (array, bytearray)) else value


def tape_scan_port(spec: "Spec", marks: "Marks") -> Planned:
    player = _player(spec.options, spec.wiring)
    from ledwire.plan.tape_scan import plan_tape_scan

    tape, plan, start = plan_tape_scan(spec, marks, player)
    return Planned(_scan_class, tape, plan, start, spec.levels, marks, spec.wiring.dark)


def tape_spwm_port(spec: "Spec", timing: "SpwmTiming") -> Planned:
    tape = _player(spec.options, spec.wiring)(False)
    from ledwire.plan.tape_spwm import plan_tape_spwm

    plan, start = plan_tape_spwm(spec, timing, tape)
    return Planned(_spwm_class, tape, plan, start, spec.levels)


def _scan_class() -> "Callable[..., ScanPort]":
    from ledwire.port.tape.scan import TapeScan

    return TapeScan


def _spwm_class() -> "Callable[..., SpwmPort]":
    from ledwire.port.tape.spwm import TapeSpwm

    return TapeSpwm


def _player(options: "Options", wiring: "Wiring") -> "Callable[[bool], Tape]":
    """What makes one, gated or not."""
    model = esp32_model()
    if options.backend == "gpio" or model not in ("ESP32", "ESP32S3"):
        from ledwire.port.gpio.player import GpioPlayer

        return lambda gated: GpioPlayer(options, wiring)
    from ledwire.port.esp32.player import Esp32Player

    if model == "ESP32":
        from ledwire.port.esp32.i2s import I2sBus

        return lambda gated: Esp32Player(options, wiring, I2sBus(), gated)
    from ledwire.port.esp32.lcd import LcdBus
    from ledwire.port.esp32.lcd_player import LcdPlayer

    return lambda gated: LcdPlayer(options, wiring, LcdBus(), gated)
