"""Picks who plays a tape: an ESP32's DMA where there is one, or else the CPU."""

from ledwire.port.esp32_chip import check_esp32_outputs, esp32_model

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True


def tape_scan_port(spec: "Any") -> "Any":
    from ledwire.port.tape_scan import TapeScan

    # A plain shift register takes a clock under LAT for no command. Any other chip might.
    return TapeScan(spec, _choose_tape(spec, gated=spec.channels > 1 and not spec.marks[0]))


def tape_spwm_port(spec: "Any") -> "Any":
    from ledwire.port.tape_spwm import TapeSpwm

    return TapeSpwm(spec, _choose_tape(spec, gated=False))


def _choose_tape(spec: "Any", gated: bool) -> "Any":
    check_esp32_outputs(spec.wiring.all)
    model = esp32_model()
    if spec.backend == "gpio" or model not in ("ESP32", "ESP32S3"):
        from ledwire.port.gpio_tape import GpioTape

        return GpioTape(spec)
    from ledwire.port.esp32_tape import Esp32Tape

    if model == "ESP32":
        from ledwire.port.esp32_i2s import I2sBus

        return Esp32Tape(spec, I2sBus(), gated)
    from ledwire.port.esp32_lcd import LcdBus

    return Esp32Tape(spec, LcdBus(), gated)
