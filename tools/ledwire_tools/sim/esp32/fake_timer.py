"""What the ESP32's `machine.Timer` refuses."""

from typing import Any

from ledwire_tools.sim.esp32.chips import Chip


def restrict(common: Any, chip: Chip, version: tuple[int, int, int]) -> type:
    class Timer(common):
        def __init__(self, number: int, /, **options: Any) -> None:
            # Before 1.25 any number stands for a hardware timer; from 1.29, -1 is a virtual one.
            if version < (1, 25):
                number %= chip.timers
            if not -(version >= (1, 29)) <= number < chip.timers:
                raise ValueError("invalid Timer number")
            super().__init__(number, **options)

        def init(self, **options: Any) -> None:
            if "hard" in options and version < (1, 27):
                raise TypeError("extra keyword arguments given")
            if options.get("hard"):
                raise ValueError("hard Timers are not implemented")
            super().init(**options)

    return Timer
