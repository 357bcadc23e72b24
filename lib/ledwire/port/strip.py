"""What the ports of a strip offer, and the choice among them."""

import sys

from ledwire.kernel.strip import repeat_pixel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from ledwire.plan.pulses import Windows

    class StripPort(Protocol):
        """Making one plans, and moves no pin."""

        timing: tuple[int, ...]
        wire: memoryview  # the bytes to send, strip after strip
        running: bool

        def start(self) -> None: ...
        def ready(self) -> bool: ...
        def wait(self) -> None:
            """Until `wire` may be written."""

        def send(self) -> None: ...
        def flush(self) -> None:
            """Until the LEDs show all that was sent."""

        def close(self) -> None: ...


def strip_port(pins: "list[int]", windows: "Windows", reset_us: int, size: int, pio: bool = True) -> "StripPort":
    if pio and sys.platform == "rp2":
        from ledwire.port.rp2.strip import Rp2Strip

        return Rp2Strip(pins, windows, reset_us, size)
    from ledwire.port.gpio.strip import BitstreamStrip

    return BitstreamStrip(pins, windows, reset_us, size)


def close_strip(port: "StripPort", dark: bool = True) -> None:
    """Let the last frame finish, and release. The chips hold their colours, so dark takes a black frame."""
    if port.running:
        try:
            if dark:
                port.wait()
                port.wire[0] = 0
                repeat_pixel(port.wire, len(port.wire), 1)
                port.send()
            port.flush()
        except OSError:
            pass  # other code has stopped the machine: all that is left is to release it
    port.close()
