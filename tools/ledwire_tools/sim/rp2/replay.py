"""A cache of what PIO and DMA did, which spares the simulator from clocking through a repeated refresh.

A *mark* is a cycle at which the hardware's state is saved, and a *stretch* is the run from one mark to the next.

From the same state, and reading the same values from RAM, PIO and DMA must do the same again. So such a stretch is
not clocked through a second time: its pin changes are handed out, and its last state is put in place.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledwire_tools.sim.rp2 import core
from ledwire_tools.sim.rp2.state import HARDWARE_BYTES, MAX_ACCESSES

_MAX_BYTES = 32 << 20
_MAX_PER_STATE = 12  # This many stretches are kept for one state. A dimmed panel has four refreshes for each picture.
_MAX_CHANGES, _MAX_CYCLES = 1 << 18, 1 << 32  # These limits are for one stretch.
Changes = NDArray[np.uint32 | np.int64]  # Row 0 holds the cycles since the mark, and row 1 the levels.


class Stretch(NamedTuple):
    cycles: int
    changes: Changes
    accesses: np.ndarray  # These are DMA's reads and writes of RAM.
    last_state: bytes

    @property
    def size(self) -> int:
        return self.changes.nbytes + self.accesses.nbytes + 2 * len(self.last_state)


class Replay:
    def __init__(self, state: np.ndarray) -> None:
        self._state, self._chip = state, state[0]
        self._hardware = state.view(np.uint8)[HARDWARE_BYTES].data
        # The key is a stretch's first state. The least recently used come first.
        self._known: dict[bytes, list[Stretch]] = {}
        self._size = 0
        self._word = np.int64 if self._chip["gpio_count"] > 32 else np.uint32
        # This is the first state of the stretch under way, or None if that is not worth keeping.
        self._first_state: bytes | None = None
        self._changes: list[Changes] = []
        self._chip["marking"] = 1  # This makes the simulated hardware stop at marks, and log DMA's accesses to RAM.

    def expected(self) -> list[Stretch]:
        """Return the known stretches that start from this state, if the hardware stands at a mark."""
        return self._known.get(self._first_state, []) if self._first_state and not self._chip["cycle"] else []

    def repeat(self, max_cycles: int) -> Stretch | None:
        """Jump to the end of an expected stretch whose reads match what RAM holds now, and return that stretch."""
        alike = self.expected()
        for place in reversed(range(len(alike))):
            stretch = alike[place]
            if stretch.cycles <= max_cycles and core.repeat_accesses(self._state, stretch.accesses):
                assert self._first_state
                alike.append(alike.pop(place))
                self._known[self._first_state] = self._known.pop(self._first_state)
                self._hardware[:] = self._first_state = stretch.last_state
                return stretch
        return None

    def record_changes(self, cycles: NDArray[np.int64], levels: NDArray[np.int64]) -> None:
        """Record pin changes of the stretch under way."""
        if self._first_state:
            self._changes.append(np.stack([cycles, levels], dtype=self._word, casting="unsafe"))
            if sum(part.shape[1] for part in self._changes) > _MAX_CHANGES:
                self.discard_stretch()

    def discard_stretch(self) -> None:
        """Discard the stretch under way, because something from outside has affected it."""
        self._first_state, self._changes = None, []

    def mark(self) -> None:
        """Cache what the hardware has done since the last mark, unless it is too long, and start to record afresh."""
        cycles, count = int(self._chip["cycle"]), int(self._chip["access_count"])
        core.normalise_state(self._state)
        state = self._hardware.tobytes()
        if self._first_state and count <= MAX_ACCESSES and cycles < _MAX_CYCLES:
            changes = np.concatenate([np.empty((2, 0), self._word), *self._changes], axis=1)
            self._keep(self._first_state, Stretch(cycles, changes, self._chip["accesses"][:count].copy(), state))
        self._first_state, self._changes = state, []

    def _keep(self, first_state: bytes, stretch: Stretch) -> None:
        alike = self._known[first_state] = [*self._known.pop(first_state, []), stretch]
        self._size += stretch.size
        if len(alike) > _MAX_PER_STATE:
            self._size -= alike.pop(0).size
        while self._size > _MAX_BYTES:
            self._size -= sum(old.size for old in self._known.pop(next(iter(self._known))))
