"""What the ports of a strip offer, and the choice among them."""

import sys

from micropython import const

from ledwire.check import refuse
from ledwire.kernel.strip import repeat_pixel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    from ledwire.port.pulses import Windows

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


def strip_port(pins: "list[int]", windows: "Windows", reset_us: int, size: int, backend: str) -> "StripPort":
    """`size` is the bytes of one strip. On rp2, "auto" is "dma": there the other way turns interrupts off."""
    if sys.platform == "rp2" and backend != "bitstream":
        from ledwire.port.rp2.strip import Rp2Strip

        return Rp2Strip(pins, windows, reset_us, size)
    if backend == "dma":
        return dma_port(pins, windows, reset_us, size, False)
    from ledwire.port.gpio.strip import BitstreamStrip

    spare = BitstreamStrip(pins, windows, reset_us, size)
    if backend == "auto":
        from ledwire.port.strip_fallback import FallBack

        try:
            return FallBack(dma_port(pins, windows, reset_us, size, True), spare)
        except ValueError:
            pass
    return spare


def dma_port(pins: "list[int]", windows: "Windows", reset_us: int, size: int, guest: bool) -> "DmaPort":
    """A `guest` can do without, and so takes nothing that others may need more. ValueError if DMA cannot serve."""
    if sys.platform == "rp2":
        from ledwire.port.rp2.strip import Rp2Strip

        return Rp2Strip(pins, windows, reset_us, size)
    from ledwire.port.mcu import esp32_model

    # One pixel, such as a board's own LED, fits into RMT's memory and so needs no interrupt.
    if esp32_model() in ("ESP32", "ESP32S3") and not (guest and size * len(pins) <= 4):
        from ledwire.port.esp32.strip import Esp32Strip

        if esp32_model() == "ESP32":
            from ledwire.port.esp32.i2s import I2sBus

            return Esp32Strip(pins, windows, reset_us, size, I2sBus(), guest)
        from ledwire.port.esp32.lcd import LcdBus

        return Esp32Strip(pins, windows, reset_us, size, LcdBus(), guest)
    raise refuse("backend", "dma", '"auto" or "bitstream" on this board')


def send_black(port: "StripPort") -> None:
    """Overwrites `wire`."""
    port.wait()
    port.wire[0] = 0
    repeat_pixel(port.wire, len(port.wire), 1)
    port.send()


def close_strip(port: "StripPort", dark: bool = True) -> None:
    """Let the last frame finish, and release. The chips hold their colours, so dark takes a black frame."""
    if port.running:
        try:
            if dark:
                send_black(port)
            port.flush()
        except OSError:
            pass  # other code has stopped the machine: all that is left is to release it
    port.close()
