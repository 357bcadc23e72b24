"""What the public classes of all S-PWM panels share."""

from micropython import const

from ledwire.display import Setting
from ledwire.display.panel import Panel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.hints import Table


class SpwmPanel(Panel):
    """A panel whose chips store the frame. A subclass describes its chip's gain, as control/spwm.py explains."""

    frame_hz: float
    # The current gain at full brightness, with 1 for 100 %. If the colours differ, it is the strongest one's.
    gain = Setting("gain")

    def _control_class(self) -> "Any":
        from ledwire.control.spwm import SpwmControl

        return SpwmControl

    @property
    def registers(self) -> "Table":
        """What each register holds, as (red, green, blue)."""
        return self._controls().registers()
