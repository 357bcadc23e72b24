"""What the ports of a strip offer, and the choice among them."""

import sys

from ledwire.kernel.strip import repeat_pixel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from ledwire.plan.pulses import Windows

    class StripPort(Protocol):
        """Making one plans, and moves no pin."""

        backend: str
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

    class DmaPort(StripPort, Protocol):
        def intact(self) -> bool:
            """False once other code has taken its hardware or changed its clock: then it may only be closed."""

        def leave_pins(self) -> None:
            """Wait for the last bit, and make the pins plain outputs."""

        def take_pins(self) -> None:
            """Back from `leave_pins`, or from other code."""


def strip_port(pins: "list[int]", windows: "Windows", reset_us: int, size: int) -> "StripPort":
    if sys.platform == "rp2":
        return dma_port(pins, windows, reset_us, size)
    from ledwire.port.gpio.strip import BitstreamStrip

    return BitstreamStrip(pins, windows, reset_us, size)


def dma_port(pins: "list[int]", windows: "Windows", reset_us: int, size: int) -> "DmaPort":
    if sys.platform == "rp2":
        from ledwire.port.rp2.strip import Rp2Strip

        return Rp2Strip(pins, windows, reset_us, size)
    raise OSError("this board has no DMA for strips")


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
