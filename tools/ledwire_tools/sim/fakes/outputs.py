"""`machine.Signal` and `machine.PWM`."""

from operator import index
from typing import Any

from ledwire_tools.sim.fakes.machine import pin_number
from ledwire_tools.sim.mcu import Mcu

_FULL_DUTY = 65535
_NS = 10**9


class _Signal:
    _pin_class: Any

    def __init__(self, pin: Any, /, *arguments: Any, invert: Any = False, **options: Any) -> None:
        self._invert = bool(invert)
        if not hasattr(pin, "value"):
            if "value" in options:
                options["value"] = bool(options["value"]) ^ self._invert
            pin = self._pin_class(pin, *arguments, **options)
        elif arguments or options:
            raise TypeError
        self._pin = pin

    def value(self, *level: Any) -> int | None:
        if not level:
            return self._pin.value() ^ self._invert
        self._pin.value(bool(*level) ^ self._invert)
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)


class _Pwm:
    """It takes its pin, and checks and keeps its settings. The pin stays low, as no LED chip listens to PWM."""

    _mcu: Mcu
    _pin_class: Any
    _hz = 0
    _duty = 0.0  # This is a share of the period.

    def init(self, freq: int | None = None, *, invert: Any = False, **duty: int) -> None:
        if not all(name.startswith("duty") and hasattr(self, name) for name in duty):
            raise TypeError("extra keyword arguments given")
        if freq is not None:
            self.freq(freq)
        for name, value in duty.items():
            getattr(self, name)(value)

    def deinit(self) -> None:
        self._mcu.system.clock.call()

    def freq(self, hz: int | None = None, /) -> int | None:
        self._mcu.system.clock.call()
        if hz is None:
            return self._hz
        self._check_freq(index(hz))
        self._hz = hz
        return None

    def duty_u16(self, value: int | None = None, /) -> int | None:
        return self._access_duty("duty_u16", value, _FULL_DUTY)

    def duty_ns(self, value: int | None = None, /) -> int | None:
        return self._access_duty("duty_ns", value, _NS // self._hz if self._hz else _NS)

    def _access_duty(self, name: str, value: int | None, full: int) -> int | None:
        self._mcu.system.clock.call()
        if value is None:
            return round(self._duty * full)
        if not 0 <= index(value) <= full and self._mcu.platform == "esp32":
            raise ValueError(f"{name} must be from 0 to {full}")
        self._duty = min(value % (1 << 32) / full, 1)
        return None

    def _check_freq(self, hz: int) -> None:
        raise NotImplementedError


class _Rp2Pwm(_Pwm):
    def __init__(self, pin: Any, /, *arguments: Any, **options: Any) -> None:
        self.init(*arguments, **options)
        self._pin_class(pin_number(self._mcu, pin), self._pin_class.ALT, alt=self._pin_class.ALT_PWM)

    def _check_freq(self, hz: int) -> None:
        if hz * 256 * _FULL_DUTY <= self._mcu.sys_hz:
            raise ValueError("freq too small")
        if hz > 2 * self._mcu.sys_hz:
            raise ValueError("freq too large")


class _Esp32Pwm(_Pwm):
    _hz, _duty = 5000, 0.5

    def __init__(self, pin: Any, /, *arguments: Any, **options: Any) -> None:
        self._pin_class(pin_number(self._mcu, pin), self._pin_class.OUT, value=0)
        self.init(*arguments, **options)

    def duty(self, value: int | None = None, /) -> int | None:
        return self._access_duty("duty", value, 1023)

    def _check_freq(self, hz: int) -> None:
        if not 1 <= hz <= 40_000_000:
            raise ValueError("frequency must be from 1Hz to 40MHz")


def classes(mcu: Mcu, pin_class: type) -> dict[str, type]:
    bound = {"_mcu": mcu, "_pin_class": pin_class}
    pwm = _Rp2Pwm if mcu.platform == "rp2" else _Esp32Pwm
    return {"Signal": type("Signal", (_Signal,), bound), "PWM": type("PWM", (pwm,), bound)}
