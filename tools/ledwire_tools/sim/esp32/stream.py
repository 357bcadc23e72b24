"""A peripheral that takes data from DMA at a steady rate."""

import numpy as np
from numba import njit

from ledwire_tools.models.base import Times
from ledwire_tools.sim.esp32.dma import Link
from ledwire_tools.sim.esp32.source import Source, States
from ledwire_tools.sim.mcu import System

CLOCK = 1 << 16  # In a state, the clock lies above the 16 data lines. For serial audio it is the word select.
BIT_CLOCK = 1 << 17
PLL_HZ = 160_000_000


@njit(cache=True)
def _even_times(count: int, first_ps: float, step_ps: float) -> Times:
    times = np.empty(count, np.int64)
    for at in range(count):
        times[at] = int(at * step_ps + first_ps)
    return times


@njit(cache=True)
def _with_clock(words: np.ndarray, starts_high: bool) -> States:
    states = np.empty(2 * len(words), np.int64)
    for at in range(len(words)):
        states[2 * at] = words[at] | CLOCK * starts_high
        states[2 * at + 1] = states[2 * at] ^ CLOCK
    return states


class Stream(Source):
    """It takes data in beats. A beat is one word, pair of words or audio frame, and is always played to its end."""

    def __init__(self, system: System, signals: dict[int, int]) -> None:
        super().__init__(signals)
        self.system = system
        self.beat_ps = 0.0  # This is 0 while the peripheral is stopped.
        self.pll_on = True
        self.needs_pll = True
        self._next_ps = 0.0  # The next beat begins at this time.
        self._words = bytearray()  # These words were played back to back, and are not yet turned into signal changes.
        # This is the size of those words, the time of each, and whether the clock starts high.
        self._word_format = (2, 0.0, False)
        self._words_start_ps = self._words_end_ps = 0.0

    def link(self) -> Link | None:
        raise NotImplementedError

    def play(self, link: Link | None, beats: int, time_ps: int) -> None:
        """Take the data of this many beats from `link`, and pass it to `emit_words` or `emit_audio`."""
        raise NotImplementedError

    @property
    def free_ps(self) -> int:
        """The time at which the beat under way ends."""
        return max(round(self._next_ps), self.system.clock.now_ps)

    def set_beat(self, beat_ps: float) -> None:
        if not self.beat_ps:
            self._next_ps = self.free_ps
        self.beat_ps = beat_ps

    def abort(self, state: int) -> None:
        self.beat_ps = 0
        self._next_ps = self.system.clock.now_ps
        self.cut(self.system.clock.now_ps, state)

    def postpone(self, ps: int) -> None:
        super().postpone(ps)
        self._next_ps += ps

    def queue(self, times: Times, states: States) -> None:
        self._queue_words()
        super().queue(times, states)

    def run(self, until_ps: int) -> None:
        """Play every beat that begins by this time."""
        while self.beat_ps and self._next_ps <= until_ps:
            start_ps, end_ps = self._next_ps, float(until_ps)
            link = self.link()
            if link and start_ps < link.starved_until_ps <= until_ps:
                end_ps = max(link.starved_until_ps - 1, start_ps)
            beats = int((end_ps - start_ps) / self.beat_ps) + 1
            next_ps = start_ps + beats * self.beat_ps
            if self.pll_on or not self.needs_pll:
                self.play(link, beats, int(start_ps))
            if self.beat_ps:
                self._next_ps = next_ps

    def emit_words(self, data: bytes | bytearray, word_bytes: int, word_ps: float, clock_starts_high: bool) -> None:
        """Put words on the data lines. Data changes on one clock edge, and the other edge lies in mid-word.

        A program that polls a register plays only a few words at a time, so they are collected and converted in bulk.
        """
        word_format = word_bytes, word_ps, clock_starts_high
        if not self._words or self._next_ps != self._words_end_ps or word_format != self._word_format:
            self._queue_words()
            self._word_format, self._words_start_ps = word_format, self._next_ps
        self._words += data
        self._next_ps = self._words_end_ps = self._next_ps + len(data) // word_bytes * word_ps

    def emit_audio(self, frames: int, bits: int) -> None:
        """Queue the two clocks of serial audio. The data line stays low."""
        if self.routed:
            half = np.arange(4 * bits)
            states = np.tile(half % 2 * BIT_CLOCK + half // (2 * bits) * CLOCK, frames)
            self.queue(_even_times(len(states), self._next_ps + 0.5, self.beat_ps / len(half)), states)

    def _queue_words(self) -> None:
        if self._words:
            word_bytes, word_ps, clock_starts_high = self._word_format
            states = _with_clock(np.frombuffer(self._words, f"<u{word_bytes}"), clock_starts_high)
            self._words = bytearray()
            super().queue(_even_times(len(states), self._words_start_ps + 0.5, word_ps / 2), states)

    def _count_until(self, time_ps: int) -> int:
        self._queue_words()
        return super()._count_until(time_ps)
