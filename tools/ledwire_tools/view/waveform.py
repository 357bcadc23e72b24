"""Writes pin changes as a VCD file, for PulseView or GTKWave."""

from typing import TextIO

import numpy as np
from vcd import VCDWriter

from ledwire_tools.models.base import Levels, Times

MAX_CHANGES = 300_000  # A panel makes up to 40 million changes a second.


class Waveform:
    """A listener for `Board.listening`. It writes from `start_ms` until it has `MAX_CHANGES`."""

    def __init__(self, file: TextIO, pins: dict[str, int], start_ms: float = 0) -> None:
        self.start_ps = self.end_ps = round(start_ms * 1e9)
        self._writer = VCDWriter(file, timescale="1 ns", date="", init_timestamp=self.start_ps // 1000)
        self._signals = {pin: self._writer.register_var("ledwire", name, "wire", 1, 0) for name, pin in pins.items()}
        self._mask = np.uint64(sum(1 << pin for pin in self._signals))
        self._levels = 0
        self._room = MAX_CHANGES

    def feed(self, times: Times, levels: Levels, until_ps: int) -> None:
        if not self._room:
            return
        first = int(np.searchsorted(times, self.start_ps))
        if first:
            self._change(self.start_ps, int(levels[first - 1] & self._mask))
        times, levels = times[first:][: self._room], levels[first:][: self._room] & self._mask
        for time, level in zip(times.tolist(), levels.tolist(), strict=True):
            self._change(time, level)
        self._room -= len(times)
        self.end_ps = max(self.start_ps, until_ps if self._room else int(times[-1]))

    def close(self) -> None:
        self._writer.close(self.end_ps // 1000)

    def _change(self, time_ps: int, levels: int) -> None:
        changed, self._levels = levels ^ self._levels, levels
        while changed:
            pin = changed.bit_length() - 1
            self._writer.change(self._signals[pin], time_ps // 1000, levels >> pin & 1)
            changed ^= 1 << pin
