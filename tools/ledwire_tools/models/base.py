"""What every chip model offers. A model sees pins and time, and nothing else."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.int64]  # picoseconds since power-up, never falling
Levels = NDArray[np.uint64]  # bit n is GPIO n; each entry holds from its time until the next
Light = NDArray[np.float64]  # (height, width, 3): red, green, blue as the viewer sees them


def joined(chunks: list[tuple[Times, Levels]]) -> tuple[Times, Levels]:
    """A lone chunk is not copied."""
    if len(chunks) < 2:
        return chunks[0] if chunks else (np.empty(0, np.int64), np.empty(0, np.uint64))
    return np.concatenate([times for times, _ in chunks]), np.concatenate([levels for _, levels in chunks])


@dataclass(frozen=True)
class Violation:
    time_ns: float
    rule: str  # a short fixed name, such as "clock-high"
    detail: str


class Model(Protocol):
    @property
    def violations(self) -> list[Violation]:
        """Broken rules in order of time, the first few of each. Clear the list to start afresh."""

    @property
    def lit(self) -> bool:
        """Whether any LED is on now."""

    @property
    def pins(self) -> dict[str, int]:
        """Signal name to GPIO number."""

    def feed(self, times: Times, levels: Levels, until_ps: int) -> None:
        """Take the next pin changes, which may be none, and let time run to `until_ps`."""

    def take_light(self) -> Light:
        """Each LED's mean light since the last call. 1.0 is the most that the wiring allows: full current,
        on for the whole of its row's share of the time."""
