"""`max_ma`: estimates what a panel's LEDs draw for a frame, and how far to dim it."""

from array import array

from ledwire.core.check import number
from ledwire.core.exposure import FULL
from ledwire.port.limiter_viper import level_sum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Limiter:
    """Works in sums of 12-bit levels, which stay small integers, so `show` still allocates nothing."""

    def __init__(self, spec: "Any", options: "dict[str, Any]") -> None:
        self._max_ma = number("max_ma", options.get("max_ma"), 1, 1_000_000)
        self._led_ma = options.pop("led_ma", None)
        if self._led_ma is not None:
            number("led_ma", self._led_ma, 0.1, 200)
        top = (1 << spec.depth) - 1
        self._levels = array("H", [-(-level * 4095 // top) for level in spec.levels])
        self._scan = spec.geometry.scan
        self._allowed = self._load = 0

    def rate(self, chip_ma: "float | None", lit_share: float) -> None:
        """Set what one LED draws: the user's figure, else the chip's, else a common 20 mA."""
        full_level_ma = (self._led_ma or chip_ma or 20) * lit_share / self._scan
        self._allowed = int(min(self._max_ma / full_level_ma * 4095, 1e9))

    def weigh(self, pixels: "Any", pixel_bytes: int) -> None:
        self._load = level_sum(pixels, len(pixels), pixel_bytes, self._levels)

    def scale(self) -> int:
        """The highest brightness, of FULL, at which the frame last weighed keeps to the budget."""
        allowed, load = self._allowed, self._load
        if load <= allowed:
            return FULL
        while load >> 19:
            allowed, load = allowed >> 1, load + 1 >> 1
        return allowed * FULL // load
