"""The base of all models. It takes pin changes in chunks of any size, and keeps the list of broken rules."""

from abc import ABC, abstractmethod
from collections import Counter

import numpy as np

from .base import Levels, Times, Violation, joined

NS = 1_000
US = 1_000_000
MS = 1_000_000_000
SECOND = 1_000_000_000_000
LONG_AGO = -(1 << 60)
ROUNDING_PS = 10  # A simulator rounds each edge to whole picoseconds, which is no fault of the driver.
KEPT_PER_RULE = 20
_BATCH = 1 << 16  # The batch sizes count pin changes.
_LARGEST_BATCH = 1 << 18


class Listener(ABC):
    """A model that decodes pin changes in batches.

    Small chunks wait until a batch is full or a result is read, so every public method starts with `_catch_up`.
    """

    def __init__(self) -> None:
        self._waiting: list[tuple[Times, Levels]] = []
        self._waiting_changes = 0
        self._now = 0
        self._violations: list[Violation] = []
        self._kept: Counter[str] = Counter()
        self._advice: list[Violation] = []

    @abstractmethod
    def _decode(self, times: Times, levels: Levels) -> None:
        """Follow these pin changes, of which there is at least one."""

    @abstractmethod
    def _run_to(self, time: int) -> None:
        """Let time pass with the pins as they are."""

    def feed(self, times: Times, levels: Levels, until_ps: int) -> None:
        if len(times) != len(levels):
            raise ValueError(f"{len(times)} times but {len(levels)} levels")
        if len(times):
            self._waiting_changes += len(times)
            # A chunk that has to wait is copied, because the caller may reuse its arrays.
            convert = np.array if self._waiting_changes < _BATCH else np.ascontiguousarray
            self._waiting.append((convert(times, np.int64), convert(levels, np.uint64)))
            self._now = max(self._now, int(times[-1]))
        self._now = max(self._now, int(until_ps))
        if self._waiting_changes >= _BATCH:
            self._catch_up()

    def _catch_up(self) -> None:
        if len(self._violations) != self._kept.total():  # The user has cleared the list.
            self._kept = Counter(violation.rule for violation in self._violations)
        if self._waiting:
            times, levels = joined(self._waiting)
            self._waiting, self._waiting_changes = [], 0
            for start in range(0, len(times), _LARGEST_BATCH):
                batch = times[start : start + _LARGEST_BATCH]
                self._decode(batch, levels[start : start + _LARGEST_BATCH])
                self._run_to(int(batch[-1]))
        self._run_to(self._now)

    def _known_breaker(self, rule: str, lasted_ps: int) -> str | None:
        """Name a driver that lights real panels while it breaks this rule for this long, or return None.

        A breach for which there is such a driver goes into `advice`, and is not a violation.
        """
        return None

    def _report(self, time: int, rule: str, detail: str, lasted_ps: int = 0) -> None:
        if driver := self._known_breaker(rule, lasted_ps):
            if all(each.rule != rule for each in self._advice):
                self._advice.append(Violation(time / NS, rule, f"{detail}; but that works for {driver}"))
        elif self._kept[rule] < KEPT_PER_RULE:
            self._kept[rule] += 1
            self._violations.append(Violation(time / NS, rule, detail))

    @property
    def violations(self) -> list[Violation]:
        self._catch_up()
        self._violations.sort(key=lambda violation: (violation.time_ns, violation.rule))
        return self._violations

    @property
    def advice(self) -> list[Violation]:
        """The first breach of each rule that working drivers break too. Its detail names those drivers."""
        self._catch_up()
        return self._advice
