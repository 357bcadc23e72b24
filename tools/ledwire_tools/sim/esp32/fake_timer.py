"""What the ESP32's `machine.Timer` refuses, and what it leaves in the timer groups' registers."""

from typing import Any

from ledwire_tools.sim.esp32.chips import Chip

_STRIDE, _CONFIG, _ALARMLO = 0x24, 0x00, 0x10
_CONFIG_AT_RESET, _ENABLE = 0x60002000, 1 << 31
_COUNT_HZ = 10_000_000


class TimerGroup:
    """Two hardware timers of an S3. Programs may read whether each runs, and its alarm."""

    def __init__(self) -> None:
        self.running = [False, False]
        self.alarms = [0, 0]

    def read(self, offset: int) -> int | None:
        index, register = divmod(offset, _STRIDE)
        if index > 1:
            return None
        return {_CONFIG: _CONFIG_AT_RESET | _ENABLE * self.running[index], _ALARMLO: self.alarms[index]}.get(register)

    def write(self, offset: int, value: int) -> bool:
        return False


def restrict(common: Any, chip: Chip, version: tuple[int, int, int], groups: list[TimerGroup]) -> type:
    """Return the `Timer` class for a new boot, and stop every timer."""
    for group in groups:
        group.running = [False, False]

    class Timer(common):
        def __init__(self, number: int, /, **options: Any) -> None:
            # Before 1.25 any number stands for a hardware timer; from 1.29, -1 is a virtual one.
            if version < (1, 25):
                number %= chip.timers
            if not -(version >= (1, 29)) <= number < chip.timers:
                raise ValueError("invalid Timer number")
            super().__init__(number)
            self._group, self._index = groups[number >> 1], number & 1
            if number < 0:
                self._key, self._group = self, TimerGroup()  # Each virtual timer is a new one, with no registers.
            if options:
                self.init(**options)

        def init(self, **options: Any) -> None:
            if "hard" in options and version < (1, 27):
                raise TypeError("extra keyword arguments given")
            if options.get("hard"):
                raise ValueError("hard Timers are not implemented")
            super().init(**options)
            freq, period = options.get("freq"), options.get("period", 0xFFFFFFFF)
            alarm = int(_COUNT_HZ / freq) if freq else period * _COUNT_HZ // options.get("tick_hz", 1000)
            self._group.running[self._index], self._group.alarms[self._index] = True, alarm & 0xFFFFFFFF

        def deinit(self) -> None:
            super().deinit()
            self._group.running[self._index] = False

    return Timer
