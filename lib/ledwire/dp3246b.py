"""DP3246B: a 16-channel double-latch current sink. control/dp3246b.py has its commands and registers."""

from micropython import const

from ledwire.display import Setting, locked
from ledwire.display.panel import Panel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from typing_extensions import Unpack

    from ledwire.hints import Pins
    from ledwire.keywords import DP3246BOptions


class DP3246B(Panel):
    """A panel of DP3246B chips. Each field of its two registers is both an option and an attribute."""

    _CHIP = "latched.DP3246B"

    gain = Setting("gain")
    current_ma = Setting("current_ma")
    oe_widening = Setting("oe_widening")
    blanking_level = Setting("blanking_level")
    knee = Setting("knee")
    open_removal = Setting("open_removal")
    power_save = Setting("power_save")
    deghost = Setting("deghost")

    if TYPE_CHECKING:

        def __init__(self, width: int, height: int, pins: Pins, **options: Unpack[DP3246BOptions]) -> None: ...

    def _control_class(self) -> "Any":
        from ledwire.control.dp3246b import DP3246BControl

        return DP3246BControl

    @property
    def registers(self) -> "dict[int, int]":
        """What REG1 and REG2 hold, by their numbers."""
        return self._controls().registers()

    @locked
    def detect_open_leds(self) -> None:
        """Let the chips find their open LEDs, and turn `open_removal` on. The panel is dark meanwhile."""
        self._check_live()
        self._controls().detect_open_leds()
