"""How hard a script works its board: frames a second, the processor's load and the free heap."""

import gc
from collections.abc import Callable
from typing import NamedTuple

from ledwire_tools.sim import Board


class Usage(NamedTuple):
    fps: float
    load: float  # This share of the time went to code, and not to waiting.
    free_bytes: int


class Meter:
    """Measures a board's usage. `frames` returns how many pictures have been shown."""

    def __init__(self, board: Board, frames: Callable[[], int]) -> None:
        self._board, self._frames = board, frames
        self._modules: set[str] = set()
        self.restart()

    def restart(self) -> None:
        self._start = self._counts()

    def read(self) -> Usage:
        """Return the means since `restart`."""
        passed_ps, busy_ps, frames = (now - start for now, start in zip(self._counts(), self._start, strict=True))
        passed_ps = max(passed_ps, 1)
        if self._modules != (modules := set(self._board.heap.modules)):
            self._modules = modules
            gc.collect()  # Unloaded start-up code counts as used until CPython has freed it.
        return Usage(frames * 1e12 / passed_ps, min(busy_ps / passed_ps, 1), self._board.heap.free())

    def _counts(self) -> tuple[int, int, int]:
        return self._board.now_ps, self._board.busy_ps, self._frames()
