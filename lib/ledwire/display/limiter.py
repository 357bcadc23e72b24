"""`max_ma`: estimates each frame's current, and dims it to the budget."""

from array import array

from micropython import const

from ledwire.check import number
from ledwire.kernel import FULL
from ledwire.kernel.limiter_viper import level_sum

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.port import PanelPort
    from ledwire.records import Buffer, Options

_SET = const(352)  # of levels, in plan/levels.py


class Limiter:
    """Works in sums of 12-bit levels, which stay small integers, so `show` still allocates nothing."""

    def __init__(self, port: "PanelPort", options: "Options", chip_ma: "float | None", share: float) -> None:
        self._port = port
        self._max_ma = number("max_ma", options.max_ma, 1, 1_000_000)
        self._given_ma = None if options.led_ma is None else number("led_ma", options.led_ma, 0.1, 200)
        top = (1 << options.depth) - 1
        self._levels = array("H", [-(-level * 4095 // top) for level in port.levels])
        self._stride = len(self._levels) // 3 if len(self._levels) > _SET else 0
        # A program that pumps the GPIO port itself lights it for longer than the timer does.
        self._duty = port.plan.lit_share / (port.tape.duty if port.tape else 1) / port.plan.scan
        self._allowed = self._allowed_load(chip_ma, share)
        self._load = 0

    def _allowed_load(self, chip_ma: "float | None", share: float) -> int:
        """One LED draws what the user says, else what the chip's settings say, else a common 20 mA.

        `share` is how much of that the gain leaves, where it does a part of the dimming.
        """
        return int(min(self._max_ma / ((self._given_ma or chip_ma or 20) * share * self._duty) * 4095, 1e9))

    def _limited(self, scale: int) -> int:
        allowed, load = self._allowed, self._load
        if load <= allowed:
            return scale
        while load >> 19:
            allowed, load = allowed >> 1, load + 1 >> 1
        return min(scale, allowed * FULL // load)

    def show(self, pixels: "Buffer", form: int, scale: int) -> None:
        self._load = level_sum(pixels, len(pixels), form, self._levels, self._stride)
        self._port.show(pixels, form, self._limited(scale))

    def dim(self, scale: int) -> None:
        self._port.dim(self._limited(scale))

    def send(self, commands: "Sequence[Any]", chip_ma: "float | None", share: float, scale: int) -> None:
        """The commands set the chips to `chip_ma`: dim before a higher current, and brighten only after a lower."""
        allowed = self._allowed_load(chip_ma, share)
        self._allowed = min(self._allowed, allowed)
        self.dim(scale)
        self._port.send(commands)
        self._allowed = allowed
        self.dim(scale)
