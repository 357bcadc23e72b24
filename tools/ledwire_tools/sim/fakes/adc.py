"""`machine.ADC`, which reads what `Inputs.set_adc` gave."""

from operator import index
from typing import Any

from ledwire_tools.sim.fakes.inputs import FULL_SCALE, Inputs
from ledwire_tools.sim.fakes.machine import pin_number
from ledwire_tools.sim.mcu import Mcu

_RP2_PINS = range(26, 30)
# The RP2040 datasheet gives 0.706 V for the temperature sensor at 27 degrees.
_RP2_AT_27_CELSIUS = round(0.706 / 3.3 * FULL_SCALE)
_ESP32_PINS = {
    "esp32": {0, 2, 4, 12, 13, 14, 15, 25, 26, 27, *range(32, 40)},
    "esp32s2": range(1, 21),
    "esp32s3": range(1, 21),
    "esp32c3": range(6),
    "esp32c6": range(7),
}
_ESP32_RANGES_UV = (950_000, 1_250_000, 1_750_000, 3_100_000)  # These are the nominal ranges for each attenuation.


class _Adc:
    _mcu: Mcu
    _inputs: Inputs
    _pin: int | None
    _bits = 12

    def read_u16(self) -> int:
        raw = self._raw()
        return raw << 16 - self._bits | raw >> 2 * self._bits - 16

    def _raw(self) -> int:
        self._mcu.system.clock.call()
        return (_RP2_AT_27_CELSIUS if self._pin is None else self._inputs.voltage(self._pin)) >> 16 - self._bits

    def _claim_pin(self, pin: int) -> None:
        self._pin = pin
        self._inputs.pins.pop(pin, None)
        self._inputs.adcs.add(pin)


class _Rp2Adc(_Adc):
    CORE_TEMP = 4

    def __init__(self, source: Any, /) -> None:
        if source == self.CORE_TEMP:
            self._pin = None
            return
        pin = _RP2_PINS[source] if source in range(len(_RP2_PINS)) else pin_number(self._mcu, source)
        if pin not in _RP2_PINS:
            raise ValueError("Pin doesn't have ADC capabilities")
        self._claim_pin(pin)


class _Esp32Adc(_Adc):
    ATTN_0DB, ATTN_2_5DB, ATTN_6DB, ATTN_11DB = range(4)
    _widths: range

    def __init__(self, source: Any, /, *, atten: int = ATTN_11DB) -> None:
        pin = pin_number(self._mcu, source)
        if pin not in _ESP32_PINS[self._mcu.name]:
            raise ValueError("invalid pin")
        self.init(atten=atten)
        self._claim_pin(pin)

    def init(self, *, atten: int = ATTN_11DB) -> None:
        self.atten(atten)
        self.width(12)

    def atten(self, attenuation: int, /) -> None:
        if index(attenuation) not in range(len(_ESP32_RANGES_UV)):
            raise ValueError("invalid attenuation")
        self._range_uv = _ESP32_RANGES_UV[attenuation]

    def width(self, bits: int, /) -> None:
        if index(bits) not in self._widths:
            raise ValueError("invalid bit-width")
        self._bits = bits

    def read(self) -> int:
        return self._raw()

    def read_uv(self) -> int:
        return self.read_u16() * self._range_uv // FULL_SCALE // 1000 * 1000


def create(mcu: Mcu, inputs: Inputs) -> type:
    bound = {"_mcu": mcu, "_inputs": inputs}
    if mcu.platform == "rp2":
        return type("ADC", (_Rp2Adc,), bound)
    widths = range(9 if mcu.name == "esp32" else 12, 13)
    return type("ADC", (_Esp32Adc,), {**bound, "_widths": widths, **{f"WIDTH_{bits}BIT": bits for bits in widths}})
