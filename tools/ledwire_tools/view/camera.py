"""Films a chip model while the board runs. Each exposure covers whole refreshes, so no rows come out brighter."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ledwire_tools.models.base import Light
from ledwire_tools.sim import Board

_SHORTEST_MS = 2.0
_LONGEST_MS = 50.0
_STEADY = 0.02  # how far two exposures of one picture may differ, as a share of white


@dataclass(frozen=True)
class Shot:
    light: Light
    white: float  # the light of an LED at its top level
    steady: bool  # the exposure before it showed the same
    refresh_hz: float | None  # None for LEDs that are not scanned
    lit_share: float | None


class Camera:
    """Exposes without a break from the moment it is made."""

    def __init__(self, board: Board) -> None:
        self.best: Shot | None = None
        """The last steady picture that was not dark, or as near to that as there was."""
        self._board = board
        self._last: Shot | None = None
        self._fresh: Shot | None = None
        self._refresh_hz: float | None = None
        self._exposure_ms = _SHORTEST_MS
        board.model.take_light()
        board.after(self._exposure_ms, self._expose)

    def take(self) -> Shot | None:
        """The latest steady exposure since the last call, or else the latest. Taking a steady one avoids tearing."""
        shot, self._fresh = self._fresh or self._last, None
        self._follow(self._board.model)
        return shot

    def settle(self, limit_ms: float = 500) -> Shot:
        """Run until two exposures that both start from now agree."""
        end_ns = self._board.now_ns + limit_ms * 1e6
        self._next_shot()
        self._next_shot()
        shot = self._next_shot()
        while not shot.steady and self._board.now_ns < end_ns:
            shot = self._next_shot()
        self._follow(self._board.model)
        return shot

    def _next_shot(self) -> Shot:
        before = self._last
        while self._last is None or self._last is before:
            self._board.run_ms(0.25)
        return self._last

    def _follow(self, model: Any) -> None:
        """Fit the exposure to the refresh. Finding that is slow, so it is not done for every exposure."""
        self._refresh_hz = getattr(model, "refresh_hz", None)
        period_ms = 1000 / self._refresh_hz if self._refresh_hz else _SHORTEST_MS
        if settings := getattr(model, "settings", None):  # an S-PWM chip spreads a level over all its groups
            period_ms *= settings.groups
        self._exposure_ms = min(math.ceil(_SHORTEST_MS / period_ms) * period_ms, _LONGEST_MS)

    def _expose(self) -> None:
        model = self._board.model
        light, white = model.take_light(), getattr(model, "full_scale", 1.0)
        steady = self._last is not None and bool(np.abs(light - self._last.light).max() <= _STEADY * white)
        if not steady or self._refresh_hz == 0:
            self._follow(model)
        known_share = self._last.lit_share if steady and self._last and self._last.refresh_hz else None
        shot = Shot(light, white, steady, self._refresh_hz, known_share or getattr(model, "lit_share", None))
        self._last = shot
        if steady:
            self._fresh = shot
        if self.best is None or (light.any(), steady) >= (self.best.light.any(), self.best.steady):
            self.best = shot
        self._board.after(self._exposure_ms, self._expose)
