"""What the simulated board and the firmware emulator have in common: models on the pins, and ways to look."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ledwire_tools.models.base import Light, Model, Violation
from ledwire_tools.sim.wires import Recording, Trace, Wires


class Rig(ABC):
    def __init__(self, models: list[Model], keep_trace: bool) -> None:
        self._models = models
        self._wires = Wires(models)
        self._faults: list[Violation] = []  # These are the microcontroller's own violations.
        self._kept = Recording(0, 0) if keep_trace else None
        if self._kept:
            self._wires.listeners.append(self._kept)

    @property
    @abstractmethod
    def now_ps(self) -> int: ...

    @abstractmethod
    def run_ms(self, ms: float) -> None:
        """Let time pass, as at an idle REPL."""

    @abstractmethod
    def exec(self, source: str) -> str:
        """Run `source` in the board's `__main__` and return what it printed."""

    @abstractmethod
    def soft_reset(self) -> None: ...

    @property
    def now_ns(self) -> float:
        return self.now_ps / 1000

    @property
    def models(self) -> list[Any]:
        """The chip models, brought up to the present."""
        self._flush()
        return self._models

    @property
    def model(self) -> Any:
        return self.models[0]

    @property
    def violations(self) -> list[Violation]:
        found = [violation for model in self.models for violation in model.violations]
        return sorted(found + self._faults, key=lambda violation: violation.time_ns)

    @property
    def levels(self) -> int:
        """The pins now: bit n is GPIO n."""
        self._flush()
        return self._wires.levels

    @property
    def trace(self) -> Trace:
        """Every pin change since power-up."""
        if self._kept is None:
            raise RuntimeError("no trace was kept: pass trace=True, or use record()")
        self._flush()
        return self._kept.trace()

    def expose(self, ms: float = 5) -> Light:
        """Return the first model's mean light over the next `ms`. The other models start an exposure too."""
        for model in self.models:
            model.take_light()
        self.run_ms(ms)
        return self.model.take_light()

    def record(self, ms: float) -> Trace:
        """Return the pin changes of the next `ms`."""
        with self.recording() as recording:
            self.run_ms(ms)
        return recording.trace()

    @contextmanager
    def recording(self) -> Iterator[Recording]:
        """Record the pin changes of the `with` block. Afterwards, the recording's `trace()` returns them."""
        recording = Recording(self.now_ps, self.levels)
        with self.listening(recording):
            yield recording

    @contextmanager
    def listening(self, listener: Any) -> Iterator[None]:
        """Give the pin changes of the `with` block to anything that has a model's `feed`."""
        self._flush()
        self._wires.listeners.append(listener)
        try:
            yield
        finally:
            self._flush()
            self._wires.listeners.remove(listener)

    def _flush(self) -> None:
        self._wires.flush(self.now_ps)
