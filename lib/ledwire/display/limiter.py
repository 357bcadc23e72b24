"""`max_ma`: estimates each frame's current, and dims it to the budget."""

from micropython import const

from ledwire.kernel.dimming import FULL
from ledwire.kernel.levels import LEVELS_IN_SET
from ledwire.kernel.limiter_viper import level_sum

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.hints import Buffer

    Current = tuple[float | None, float]  # one LED's mA if it is known, and the gain in any unit


class Limiter:
    """Stands between a panel and its player, and lowers the brightness of any frame that would draw too much.

    A frame's *load* is the sum of its 12-bit levels. That stays a small integer, so `show` allocates nothing.
    """

    def __init__(self, port: "Any", current: "Current", share: float) -> None:
        self._port, self._first_gain, top = port, current[1], (1 << port.plan.depth) - 1
        (self._max_ma, self._given_ma), self._levels = port.plan.setup.limit, port.plan.setup.limit_levels
        self._stride = LEVELS_IN_SET if len(self._levels) > LEVELS_IN_SET else 0
        # On plain pins, a program that calls `refresh` itself keeps the panel lit for longer than the timer does.
        self._duty = port.plan.lit_share / (port.tape.duty if port.tape else 1) / port.plan.scan
        # An S-PWM port rounds each dimmed value to the nearest level, which adds up to half a level to every LED.
        self._resends = hasattr(port, "frame")
        self._rounding = self._resends * 3 * port.plan.clocks * port.plan.scan * 4095 // top
        self._allowed = self._allowed_load(current, share)
        self._load = 0

    def _allowed_load(self, current: "Current", share: float) -> int:
        """Return the highest load that keeps to `max_ma`.

        One LED draws what the user says, or else what the chip's settings say, or else a common 20 mA.
        The user's figure is for the gain at the start, and rises with it.
        `share` is the fraction of that current which remains while the gain is lowered to dim the panel.
        """
        chip_ma, gain = current
        led_ma = self._given_ma * max(1, gain / self._first_gain) if self._given_ma else chip_ma or 20
        allowed = int(min(self._max_ma / (led_ma * share * self._duty) * 4095, 1e9))
        return max(allowed - self._rounding, allowed // 2)  # rounding never more than doubles a value

    def _limited(self, scale: int, load: int) -> int:
        allowed = self._allowed
        if load <= allowed:
            return scale
        while load >> 19:  # this keeps the product below a small integer's limit of 2**30
            allowed, load = allowed >> 1, load + 1 >> 1
        return min(scale, allowed * FULL // load)

    def show(self, pixels: "Buffer", form: int, scale: int) -> None:
        load = level_sum(pixels, len(pixels), form, self._levels, self._stride)
        if load > self._load:  # if Ctrl-C interrupts this, either frame may be the one that is lit
            self._load = load
        self._port.show(pixels, form, self._limited(scale, load))
        self._load = load

    def dim(self, scale: int) -> None:
        port, limited = self._port, self._limited(scale, self._load)
        if not self._resends:
            port.dim(limited)
        elif port.frame and limited != port.scale:
            self.show(port.frame, port.form, scale)  # the program may have drawn on it, so its load is added up again

    def send(self, commands: "Sequence[Any]", current: "Current", share: float, scale: int) -> None:
        """Send commands that set the chips to `current`. Dim before it rises, and brighten only after it falls."""
        allowed = self._allowed_load(current, share)
        self._allowed = min(self._allowed, allowed)
        self.dim(scale)
        self._port.send(commands)
        self._allowed = allowed
        self.dim(scale)
