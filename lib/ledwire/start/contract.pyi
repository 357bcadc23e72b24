"""A *starter* allocates a port's buffers, claims its hardware and sets it going. Its constructor does none of that."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from ledwire.port.tape import Tape

class PanelStarter(Protocol):
    """Starts a panel's player from the plan that its constructor takes.

    `port.close` undoes any part of `allocate` and `start`.
    """

    port: Any  # a ScanPlayer or an SpwmPlayer

    def free_bytes(self) -> int:
        """Return the RAM that could hold frames."""

    def allocate(self, canvas: Callable[[], None]) -> None:
        """Take the frames, and call `canvas` before or after that. A MemoryError comes before any pin has moved."""

    def start(self, commands: Sequence[Any], scale: int) -> None:
        """Send the chips `commands`, and refresh a black frame. `plan.setup` is dropped afterwards."""

class TapeOutput(Protocol):
    """Starts the hardware that plays a tape, for the plan that its constructor takes."""

    @property
    def tape(self) -> Tape: ...
    def free_bytes(self) -> int: ...
    def allocate(self, blocks: int) -> None: ...
    def load(self) -> None:
        """Take the pins, with OE dark. From now on the tape's `blocks` and `addresses` are whole."""

    def play(self, first: int, rests: int, ticks: int) -> None:
        """Play from this descriptor. A refresh has `rests` REST words and lasts `ticks`."""

class StripStarter(Protocol):
    """Starts a strip's port.

    Its constructor fits the timing to the clock, and `port.close` undoes any part of `start`.
    """

    port: Any  # a StripPort

    def start(self) -> None: ...
