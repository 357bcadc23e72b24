"""`max_ma`: stands between a panel and its port, estimates each frame's current and dims it to the budget."""

from array import array

from ledwire.check import number
from ledwire.core.exposure import FULL
from ledwire.port.limiter_viper import level_sum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Limiter:
    """Works in sums of 12-bit levels, which stay small integers, so `show` still allocates nothing."""

    def __init__(self, port: "Any", panel: "Any", spec: "Any", max_ma: float, led_ma: "float | None") -> None:
        self.port, self._panel = port, panel
        self._max_ma = number("max_ma", max_ma, 1, 1_000_000)
        self._given_ma = None if led_ma is None else number("led_ma", led_ma, 0.1, 200)
        top = (1 << spec.depth) - 1
        self._levels = array("H", [-(-level * 4095 // top) for level in spec.levels])
        # A program that pumps the GPIO port itself lights it for longer than the timer does.
        self._duty = port.lit_share / (port.tape.duty if hasattr(port, "tape") else 1) / spec.geometry.scan
        self._allowed = self._allowed_load()
        self._load = 0

    def __getattr__(self, name: str) -> "Any":
        return getattr(self.port, name)

    def _allowed_load(self) -> int:
        """One LED draws what the user says, else what the chip's settings say, else a common 20 mA."""
        led_ma = self._given_ma or hasattr(self._panel, "_led_ma") and self._panel._led_ma() or 20
        return int(min(self._max_ma / (led_ma * self._duty) * 4095, 1e9))

    def _limited(self, scale: int) -> int:
        allowed, load = self._allowed, self._load
        if load <= allowed:
            return scale
        while load >> 19:
            allowed, load = allowed >> 1, load + 1 >> 1
        return min(scale, allowed * FULL // load)

    def ready(self) -> bool:
        return self.port.ready()

    def show(self, pixels: "Any", pixel_bytes: int, scale: int) -> None:
        self._load = level_sum(pixels, len(pixels), pixel_bytes, self._levels)
        self.port.show(pixels, pixel_bytes, self._limited(scale))

    def dim(self, scale: int) -> None:
        self.port.dim(self._limited(scale))

    def send(self, commands: "Any", **options: bool) -> None:
        """The commands may hold a new gain: dim before a higher one, and brighten only after a lower one."""
        allowed = self._allowed_load()
        self._allowed = min(self._allowed, allowed)
        self.dim(self._panel._scale)
        self.port.send(commands, **options)
        self._allowed = allowed
        self.dim(self._panel._scale)
