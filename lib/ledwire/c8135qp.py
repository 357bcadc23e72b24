"""C8135QP: a 16-channel double-latch current sink.

Its datasheet says that the length of a LATCH pulse selects a command, but has no table of them. So it is driven
as a plain shift register, and registers are written only as the user describes them.
"""

from micropython import const

from ledwire.display import Setting
from ledwire.display.panel import Panel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from typing_extensions import Unpack

    from ledwire.hints import Pins
    from ledwire.keywords import C8135QPOptions


class C8135QP(Panel):
    """A panel of C8135QP chips. A register's number is the count of clocks under LATCH that writes it."""

    _CHIP = "latched.C8135QP"

    gain = Setting("gain")  # the datasheet's GCC runs from 0 to 63, and is 0 at power-up
    knee = Setting("knee")  # the values 0 to 3 mean 0.2, 0.3, 0.4 and 0.5 V

    if TYPE_CHECKING:

        def __init__(self, width: int, height: int, pins: Pins, **options: Unpack[C8135QPOptions]) -> None: ...

    def _control_class(self) -> "Any":
        from ledwire.control.c8135qp import C8135QPControl

        return C8135QPControl

    def write_register(self, value: int, latch_clocks: int) -> None:
        """Shift the 16 bits of `value` into every chip, with LATCH high during the last `latch_clocks` clocks."""
        self._write("register", (value, latch_clocks))

    @property
    def registers(self) -> "dict[int, int]":
        """The values written so far, by their clocks under LATCH."""
        return self._controls().registers()

    @property
    def current_ma(self) -> "float | None":
        """The current of a lit LED, or None without `rext_ohm`."""
        return self._controls().current_ma()
