"""Picks who plays a tape: an ESP32's DMA where there is one, or else the CPU."""

import gc
from array import array

from micropython import const
from uctypes import addressof

from ledwire.memory import Temporary
from ledwire.plan.records import Record
from ledwire.port.mcu import drive_in_light_sleep, esp32_model

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ledwire.hints import Marks, Options
    from ledwire.plan import Spec
    from ledwire.plan.wiring import Wiring
    from ledwire.port import ScanPort, SpwmPort
    from ledwire.port.tape import Tape
    from ledwire.spwm_timing import SpwmTiming


class Planned:
    """Called once the planner has gone, it makes the port.

    So what lasts, code and data, fills the gaps that the planner has left, and not the room for blocks.
    """

    def __init__(self, make: "Callable[..., Any]", spec: "Spec", tape: "Tape", plan: "Any", *others: object) -> None:
        self.plan, self._make, self._tape = plan, make, tape
        self._options, self._wiring, self._parts = spec.options, spec.wiring, [plan] + list(others)

    def __call__(self) -> "Any":
        with Temporary("ledwire.port.players", "ledwire.port.mcu"):
            self._renew()
            for pin in self._wiring.all + self._wiring.enable:
                pad = drive_in_light_sleep(pin)
                if pin == self._wiring.oe and self._make is _scan_class:  # on an S-PWM panel that pin blanks nothing
                    self._tape.oe_pad = pad
            _sink(self._parts)
            make = self._make()
            _sink(self._parts)
            gc.collect()
            return make(self._tape, *self._parts)

    def _renew(self) -> None:
        self._wiring, self._parts = _copied(self._wiring), _copied(self._parts)
        self.plan = self._parts[0]
        if self._tape.duty == 1:  # the CPU's player has timed itself, and another would differ
            self._tape = _player(self._options, self._wiring)(self._tape.gated)


def _copied(value: "Any") -> "Any":
    """Plain data in new small objects, which go into the lowest gaps. It leaves the planner's classes behind."""
    if isinstance(value, Record):
        copy = Record() if type(value).__module__.startswith("ledwire.plan") else type(value)()
        for name, field in value.__dict__.items():
            setattr(copy, name, _copied(field))
        return copy
    if isinstance(value, (list, tuple)):
        return type(value)([_copied(each) for each in value])
    return value * 1 if isinstance(value, float) else value


def _sink(value: "Any") -> "Any":
    """Move each buffer in `value` to a lower gap, if there is one."""
    if isinstance(value, Record):
        for name in value.__dict__:
            setattr(value, name, _sink(getattr(value, name)))
    elif isinstance(value, list):
        for at in range(len(value)):
            value[at] = _sink(value[at])
    elif isinstance(value, (array, bytes, bytearray)):
        gc.collect()
        copy = bytes(memoryview(value)) if isinstance(value, bytes) else value[:]
        if addressof(copy) < addressof(value):
            return copy
    return value


def tape_scan_port(spec: "Spec", marks: "Marks") -> Planned:
    player = _player(spec.options, spec.wiring)
    from ledwire.plan.tape_scan import plan_tape_scan

    tape, plan, start = plan_tape_scan(spec, marks, player)
    return Planned(_scan_class, spec, tape, plan, start, spec.levels, marks, spec.wiring.dark)


def tape_spwm_port(spec: "Spec", timing: "SpwmTiming") -> Planned:
    tape = _player(spec.options, spec.wiring)(False)
    from ledwire.plan.tape_spwm import plan_tape_spwm

    plan, start = plan_tape_spwm(spec, timing, tape)
    return Planned(_spwm_class, spec, tape, plan, start, spec.levels)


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
