"""Strips through `machine.bitstream`, which on an ESP32 is RMT.

`esp32.RMT` takes lists of durations, 288 bytes for a pixel, and its constructor changed in firmware 1.27.
`bitstream` encodes for RMT as it sends, and is the same in every version.
"""

from time import sleep_us, ticks_diff, ticks_us

from machine import Pin, bitstream

from ledwire.plan.pulses import fit_ticks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ledwire.plan.pulses import Windows

_RMT_TICK_NS = 25  # the firmware rounds down to this


class BitstreamStrip:
    """A StripPort whose `send` returns when the frame is out. Parallel strips go one after another."""

    running = False

    def __init__(self, pins: "list[int]", windows: "Windows", reset_us: int, size: int) -> None:
        self._data, self._size, self._reset_us = pins, size, reset_us
        self._times = tuple(_RMT_TICK_NS * ticks for ticks in fit_ticks(windows, _RMT_TICK_NS)[1])
        self.timing = self._times + (reset_us,)

    def start(self) -> None:
        size = self._size
        self.wire = wire = memoryview(bytearray(size * len(self._data)))
        self._lanes = [
            (Pin(pin, Pin.OUT, value=0), wire[n * size : (n + 1) * size]) for n, pin in enumerate(self._data)
        ]
        self._quiet_since: Any = None
        self.running = True

    def ready(self) -> bool:
        return True

    def wait(self) -> None:
        pass

    def send(self) -> None:
        self.flush()
        self._quiet_since = None  # stays so if a Ctrl-C comes before the end
        for pin, wire in self._lanes:
            bitstream(pin, 0, self._times, wire)
        self._quiet_since = ticks_us()

    def flush(self) -> None:
        quiet_us = 0 if self._quiet_since is None else ticks_diff(ticks_us(), self._quiet_since)
        # A negative time has wrapped around, so it is long.
        if 0 <= quiet_us <= self._reset_us:
            sleep_us(self._reset_us - quiet_us + 7)  # an ESP32 takes up to 6 us off a sleep

    def close(self) -> None:
        self.running = False
        self.wire = memoryview(b"")
        self._lanes = []
