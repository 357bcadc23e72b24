"""Chains of bit-plane panels that share all lines but their colours. They hang one below the other."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .base import Levels, Light, Times, joined
from .latched import LatchedPanel
from .listener import NS, Listener
from .wiring import as_seen


class Chains(Listener):
    """Two or three chains as one display. `chains` has the model of each.

    What they have in common, such as `refresh_hz`, is read from the first.
    """

    def __init__(self, model: Callable[[dict[str, Any], int], LatchedPanel], config: dict[str, Any], seed: int) -> None:
        super().__init__()
        self._config, pins = config, config["pins"]
        upright = config | {"rotation": 0, "mirror": False}
        self._chains = [
            model(upright | {"pins": pins | {"rgb": pins["rgb"][first : first + 6]}}, seed + first)
            for first in range(0, len(pins["rgb"]), 6)
        ]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.chains[0], name)

    @property
    def chains(self) -> list[LatchedPanel]:
        self._catch_up()
        return self._chains

    @property
    def pins(self) -> dict[str, int]:
        """The GPIO number of each signal. The second chain's colour lines are r3 to b4, and the third's r5 to b6."""
        rgb = self._config["pins"]["rgb"]
        return {f"{'rgb'[at % 3]}{at // 3 + 1}": pin for at, pin in enumerate(rgb)} | self._chains[0].pins

    @property
    def lit(self) -> bool:
        return any(chain.lit for chain in self.chains)

    @property
    def full_light(self) -> Light:
        return self._stacked(chain.full_light for chain in self.chains)

    def take_light(self) -> Light:
        return self._stacked(chain.take_light() for chain in self.chains)

    def picture(self) -> Light:
        return self._stacked(chain.picture() for chain in self.chains)

    def log_pulses(self) -> None:
        for chain in self.chains:
            chain.log_pulses()

    def _stacked(self, lights: Iterable[Light]) -> Light:
        return as_seen(np.vstack(list(lights)), self._config)

    def _decode(self, times: Times, levels: Levels) -> None:
        for chain in self._chains:
            chain.feed(times, levels, int(times[-1]))

    def _run_to(self, time: int) -> None:
        for number, chain in enumerate(self._chains, 1):
            chain.feed(*joined([]), time)
            for each in chain.violations:
                self._report(round(each.time_ns * NS), each.rule, f"chain {number}: {each.detail}")
            chain.violations.clear()
