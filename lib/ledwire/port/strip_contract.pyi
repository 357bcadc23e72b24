"""What the ports of a strip and of a two-wire bus offer."""

from collections.abc import Sequence
from typing import Protocol

from ledwire.hints import Buffer

class StripPort(Protocol):
    backend: str
    timing: tuple[int, ...]
    wire: memoryview  # the bytes to send, strip after strip
    running: bool

    def ready(self) -> bool: ...
    def wait(self) -> None:
        """Return when `wire` may be written."""

    def send(self) -> None: ...
    def flush(self) -> None:
        """Return when the LEDs show all that was sent."""

    def close(self) -> None: ...

class DmaPort(StripPort, Protocol):
    def intact(self) -> bool:
        """Return False if other code has taken the hardware or changed the clock. Only `close` may then be called."""

    def leave_pins(self) -> None:
        """Wait for the last bit, and make the pins plain outputs."""

    def take_pins(self) -> None:
        """Connect the pins to the hardware again, after `leave_pins` or after other code has set them up."""

class TwoWirePort(Protocol):
    running: bool

    def ready(self) -> bool: ...
    def send(self, packets: Sequence[Buffer], lengths: bytes) -> None:
        """Send each chip its packet, cut into transfers of `lengths` bytes."""

    def flush(self) -> None: ...
    def close(self) -> None: ...
