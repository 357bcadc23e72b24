"""The interface of every chip model. A model sees pins and time, and nothing else."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.int64]  # Times are picoseconds since power-up, and never fall.
Levels = NDArray[np.uint64]  # Bit n is GPIO n. Each entry holds from its time until the next entry.
Light = NDArray[np.float64]  # The shape is (height, width, 3): red, green and blue, as the viewer sees them.


def joined(chunks: list[tuple[Times, Levels]]) -> tuple[Times, Levels]:
    """Concatenate chunks of pin changes. A single chunk is returned without a copy."""
    if len(chunks) < 2:
        return chunks[0] if chunks else (np.empty(0, np.int64), np.empty(0, np.uint64))
    return np.concatenate([times for times, _ in chunks]), np.concatenate([levels for _, levels in chunks])


@dataclass(frozen=True)
class Violation:
    """One breach of a rule of a chip or of the microcontroller."""

    time_ns: float
    rule: str  # A rule has a short fixed name, such as "clock-high".
    detail: str


class Model(Protocol):
    @property
    def violations(self) -> list[Violation]:
        """The first few breaches of each rule, in order of time. Clear the list to start afresh."""

    @property
    def lit(self) -> bool:
        """Whether any LED is on now."""

    @property
    def pins(self) -> dict[str, int]:
        """The GPIO number of each signal, by name."""

    def feed(self, times: Times, levels: Levels, until_ps: int) -> None:
        """Take the next pin changes, which may be none, and let time run to `until_ps`."""

    def take_light(self) -> Light:
        """Return each LED's mean light since the last call. That stretch of time is called an exposure.

        1.0 is the most that the wiring allows: full current for the whole of the row's share of the time.
        """
