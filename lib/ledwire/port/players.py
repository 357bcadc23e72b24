"""Picks who plays a tape: an ESP32's DMA where there is one, or else the CPU."""

from micropython import const

from ledwire.port.mcu import esp32_model

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.plan import Spec
    from ledwire.port import ScanPort, SpwmPort
    from ledwire.port.tape import Tape
    from ledwire.records import Marks, SpwmTiming


def tape_scan_port(spec: "Spec", marks: "Marks") -> "ScanPort":
    from ledwire.port.tape.scan import TapeScan

    # A plain shift register takes a clock under LAT for no command. Any other chip might.
    return TapeScan(spec, marks, _player(spec, gated=spec.chip.channels > 1 and not marks[0]))


def tape_spwm_port(spec: "Spec", timing: "SpwmTiming") -> "SpwmPort":
    from ledwire.port.tape.spwm import TapeSpwm

    return TapeSpwm(spec, timing, _player(spec, gated=False))


def _player(spec: "Spec", gated: bool) -> "Tape":
    model = esp32_model()
    if spec.options.backend == "gpio" or model not in ("ESP32", "ESP32S3"):
        from ledwire.port.gpio.player import GpioPlayer

        return GpioPlayer(spec.options, spec.wiring)
    from ledwire.port.esp32.player import Esp32Player

    if model == "ESP32":
        from ledwire.port.esp32.i2s import I2sBus

        return Esp32Player(spec.options, spec.wiring, I2sBus(), gated)
    from ledwire.port.esp32.lcd import LcdBus

    return Esp32Player(spec.options, spec.wiring, LcdBus(), gated)
