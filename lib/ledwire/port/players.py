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


def tape_scan_port(spec: "Spec", marks: "Marks") -> "Callable[[], ScanPort]":
    player = _player(spec.options, spec.wiring)
    from ledwire.plan.tape_scan import plan_tape_scan

    planned: Any = list(plan_tape_scan(spec, marks, player))
    levels, dark = spec.levels, spec.wiring.dark

    def port() -> "ScanPort":
        """What lasts now fills the gaps that the planner has left, and not the room for blocks."""
        with Temporary("ledwire.port.players", "ledwire.port.mcu"):
            gc.collect()
            planned[:] = [_settled(each) for each in planned]
            gc.collect()
            from ledwire.port.tape.scan import TapeScan

            return TapeScan(marks, levels, dark, *planned)

    return port


def _settled(value: "Any") -> "Any":
    """A copy of plain data. It goes into the lowest gaps, while the original lies among the planner's garbage."""
    if isinstance(value, Record):
        return value.replace(**{name: _settled(field) for name, field in value.__dict__.items()})
    if isinstance(value, bytes):
        return bytes(memoryview(value))
    return value[:] if isinstance(value, (array, bytearray, list)) else value


def tape_spwm_port(spec: "Spec", timing: "SpwmTiming") -> "SpwmPort":
    from ledwire.port.tape.spwm import TapeSpwm

    return TapeSpwm(spec, timing, _player(spec.options, spec.wiring)(False))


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

    return lambda gated: Esp32Player(options, wiring, LcdBus(), gated)
