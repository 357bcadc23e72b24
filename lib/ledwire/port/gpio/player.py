"""Plays a tape with the CPU, on any pins of any board.

A *pump* is one burst of playing. A timer pumps, unless the program calls `refresh` itself. Between two pumps the panel
is dark, so a delay costs light but never leaves a row lit.
"""

from micropython import const

from ledwire.port.gpio.play_viper import PLAY_FINISHED, PLAY_TIME
from ledwire.port.tape import Tape

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.port.gpio.play_viper import Pump

pumped: "list[GpioPlayer]" = []


class GpioPlayer(Tape):
    timer: "Any" = None
    timer_number = -1

    def __init__(self, plan: "Any", pump: "Pump") -> None:
        super().__init__(plan)
        self.pump = pump

    def now(self) -> int:
        return self.pump.state[PLAY_TIME]

    def span(self, ticks: int) -> int:
        return ticks

    def step(self) -> None:
        self.pump.run(1)

    def refresh(self) -> None:
        self.pump.run(self.pump.rests)

    def owned(self) -> bool:
        return True

    def last_address(self) -> int:
        return self.pump.state[PLAY_FINISHED]

    def close(self) -> None:
        self.pump.rests = 0  # a tick of the timer may be waiting in the queue
        if self.timer:
            self.timer.deinit()
        self.timer = None
        self.park()
        self.pins, self.blocks = (), []
        self.pump.memory = None
        if self in pumped:
            pumped.remove(self)
