"""What the ports of a two-wire bus offer, and how they bring it to rest from any state."""

import sys
from time import sleep_us

from machine import Pin
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Protocol

    from ledwire.hints import Buffer

    class TwoWirePort(Protocol):
        running: bool

        def start(self, most_bytes: int, most_transfers: int) -> None: ...
        def ready(self) -> bool: ...
        def send(self, packets: Sequence[Buffer], lengths: bytes) -> None:
            """Send each chip its packet, cut into transfers of `lengths` bytes."""

        def flush(self) -> None: ...
        def close(self) -> None: ...


# For at least 1 us. An ESP32 takes 5 us off every sleep, and then counts whole microseconds.
BUS_PAUSE_US = 7 if sys.platform == "esp32" else 2


def end_transfer(clk: int, din: "list[int]") -> None:
    """Send a STOP, which makes a chip drop what a reset or a Ctrl-C left unfinished, and leave every line high."""
    for pins, level in (([clk], 1), (din, 0), (din, 1)):
        sleep_us(BUS_PAUSE_US)
        for pin in pins:
            Pin(pin, Pin.OUT, value=level)
    sleep_us(BUS_PAUSE_US)
