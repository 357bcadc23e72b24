"""Strips through `machine.bitstream`, which on an ESP32 is RMT.

`esp32.RMT` takes lists of durations, 288 bytes for a pixel, and its constructor changed in firmware 1.27.
`bitstream` encodes for RMT as it sends, and is the same in every version.
"""

from time import sleep_us, ticks_diff, ticks_us

from machine import Pin, bitstream
from micropython import const

from ledwire.port.mcu import drive_in_light_sleep

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.hints import Buffer


class Bitstream:
    """`machine.bitstream` on one pin, with a reset time between any two frames."""

    def __init__(self, gpio: int, reset_us: int) -> None:
        self._pin, self._reset_us = Pin(gpio), reset_us
        self._quiet_since: Any = None
        drive_in_light_sleep(gpio)

    def rest(self) -> None:
        self._pin.init(Pin.OUT, value=0)

    def send(self, times: "Sequence[int]", data: "Buffer") -> None:
        self.flush()
        self._quiet_since = None  # if Ctrl-C cuts the frame short, the time of its end stays unknown
        bitstream(self._pin, 0, times, data)
        self._quiet_since = ticks_us()

    def flush(self) -> None:
        quiet_us = 0 if self._quiet_since is None else ticks_diff(ticks_us(), self._quiet_since)
        # A negative difference means that the ticks have wrapped around, so the reset time is long over.
        if 0 <= quiet_us <= self._reset_us:
            sleep_us(self._reset_us - quiet_us + 7)  # an ESP32 takes up to 6 us off a sleep


class BitstreamStrip:
    """A strip's port whose `send` returns when the frame is out. Parallel strips go one after another."""

    backend = "bitstream"
    running = False

    def __init__(self, pins: "list[int]", times: "tuple[int, ...]", reset_us: int, size: int) -> None:
        self._data, self._size, self._reset_us = pins, size, reset_us
        self._times = times
        self.timing = self._times + (reset_us,)
        self._lanes: list[tuple[Bitstream, memoryview]] = []

    def start(self) -> None:
        size = self._size
        self.wire = wire = memoryview(bytearray(size * len(self._data)))
        self._lanes = [
            (Bitstream(pin, self._reset_us), wire[n * size : (n + 1) * size]) for n, pin in enumerate(self._data)
        ]
        for line, _ in self._lanes:
            line.rest()
        self.running = True

    def ready(self) -> bool:
        return True

    def wait(self) -> None:
        pass

    def send(self) -> None:
        for line, wire in self._lanes:
            line.send(self._times, wire)

    def flush(self) -> None:
        for line, _ in self._lanes:
            line.flush()

    def close(self) -> None:
        self.running = False
        self.wire = memoryview(b"")
        self._lanes = []
