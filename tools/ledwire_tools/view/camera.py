"""Films a chip model. Each exposure covers whole refreshes, so that no rows come out brighter than others.

The camera stands between the pins and the model, a few refreshes behind the board. Seeing ahead lets it begin an
exposure where a new picture begins, and skip a refresh whose pin changes repeat those of the one before. The model's
time is the board's minus what was skipped, so the model still sees one unbroken waveform.

A shot is the result of one exposure. A survey measures the model's refresh rate, and fits the exposure to it.
"""

import dataclasses
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ledwire_tools.models.base import Levels, Light, Times, Violation
from ledwire_tools.models.chains import Chains
from ledwire_tools.models.latched import LatchedPanel
from ledwire_tools.models.listener import MS, NS, SECOND
from ledwire_tools.models.row_pulses import RowPulsePanel
from ledwire_tools.sim import Board
from ledwire_tools.view.backlog import Backlog

_MIN_EXPOSURE = 2 * MS
_MAX_EXPOSURE = 50 * MS
_STEADY_TOLERANCE = 0.02  # Two exposures of one picture may differ by this share of white.
_FAINT_RATIO = 12  # A pulse counts as faint if it is this many times shorter than the longest.
_JITTER = 4  # Rounding may move an edge by this many picoseconds.
_BETWEEN_SURVEYS = 100 * MS


@dataclasses.dataclass(frozen=True)
class Shot:
    light: Light
    white: float  # An LED at its top level gives this much light.
    steady: bool  # A steady shot holds one picture, and no change from one picture to the next.
    refresh_hz: float | None  # This is None for LEDs that are not scanned.
    lit_share: float | None
    start_ps: int
    end_ps: int
    turns: int = 1  # Dim light is dithered over this many refreshes.

    @property
    def picture(self) -> Light:
        return self.light / (self.white or 1)


class _Comparison(NamedTuple):
    """How the pin changes of one exposure compare with those of the next."""

    lag: int | None = None  # If they are the same, the second come this much later.
    differs_until: int | None = None  # If only their ends are the same, they differ until this time.


def _dither_refreshes(model: LatchedPanel | Chains) -> int:
    """Return how many refreshes the model's period holds, if the faint pulses that dithering adds are ignored."""
    pulses = np.array([(each.row, each.length_ps) for each in model.pulses[-model.pulses_per_refresh :]])
    bright = pulses[_FAINT_RATIO * pulses[:, 1] >= pulses[:, 1].max()]
    if len(bright) < len(pulses):
        for turns in (4, 2):
            if len(bright) % turns == 0:
                rows, lengths = bright.reshape(turns, -1, 2).transpose(2, 0, 1)
                if (rows == rows[0]).all() and np.allclose(lengths, lengths[0], rtol=0.25):
                    return turns
    return 1


class Camera:
    """A listener for `Board.listening`. With `exhaustive`, the model is given every refresh.

    `depth` returns how many bits the driver uses, if that leaves some of an S-PWM chip's levels unused.
    """

    def __init__(
        self,
        model: Any,
        start_ps: int,
        levels: int,
        exhaustive: bool = False,
        depth: Callable[[], int | None] = lambda: None,
    ) -> None:
        self.model = model
        self.on_shot: list[Callable[[Shot], object]] = []
        self.last: Shot | None = None
        self.best: Shot | None = None
        """This is the last steady shot that was not dark, or else the nearest to that."""
        self.violations: list[Violation] = []
        """These are the model's violations, with times on the board's clock."""
        self.skipped_ps = 0

        self._exhaustive, self._depth = exhaustive, depth
        if isinstance(model, RowPulsePanel):
            model.quick = not exhaustive
        self._backlog = Backlog(sum(1 << pin for pin in set(model.pins.values())), levels)
        self._cursor = self._until = start_ps

        self._exposure = _MIN_EXPOSURE
        self._refresh_hz: float | None = None
        self._lit_share: float | None = None
        self._turns = 1
        self._survey_due = start_ps
        self._survey_asked: int | None = None  # A survey must be made at this time.
        self._lead_in = 0  # This much time must pass before the next exposure.
        self._run_up = 0  # The chips' latches need this long to be rid of the previous picture.
        # The light follows the pins after this many exposures. It is None if the pins alone do not show what repeats.
        self._latency: int | None = None
        # This many exposures in a row, up to the coming one, repeat the pin changes of the one before.
        self._repeats = 0
        self._lag = 0
        model.feed(np.array([start_ps], np.int64), np.array([self._backlog.latest]), start_ps)
        model.take_light()

    def feed(self, times: Times, levels: Levels, until_ps: int) -> None:
        self._backlog.add(times, levels)
        self._until = until_ps
        while (
            self._cursor + self._lead_in + self._run_up + (3 if self._latency == 0 else 2) * self._exposure < until_ps
        ):
            self._step()

    def finish(self) -> None:
        """Give the model the rest."""
        while self._cursor + self._lead_in + self._exposure < self._until:
            self._step()
        self._play(self._until + 1)

    def blank(self) -> Shot:
        """Return a dark shot, for a run that was too short for an exposure."""
        return Shot(0 * self.model.take_light(), 1, False, None, None, self._cursor, self._cursor)

    def settle(self, board: Board, limit_ms: float = 500) -> Shot:
        """Run the board until it gives a steady shot that began after the picture could have changed."""
        self._survey_asked, end = board.now_ps + self._exposure, board.now_ps + limit_ms * MS
        while self._survey_asked is not None and board.now_ps < end:
            board.run_ms(self._exposure / MS)
        while not (shot := self.last) or not (shot.steady or board.now_ps >= end):
            board.run_ms(self._exposure / MS)
        return shot

    def _step(self) -> None:
        if self._survey_asked is not None and self._cursor >= self._survey_asked:
            self._survey_asked = None
            self._survey(self._repeats > 0)
        elif self._repeats and self._lit_share is None and self._cursor >= self._survey_due:
            self._survey(True)
        if self._lead_in:
            self._play_unexposed(self._cursor + self._lead_in)
        comparison = self._compare()
        known = self._latency is not None and self._repeats > self._latency
        if known and self.last and self.last.steady and not self._exhaustive:
            self._skip_repeat(self.last)
        else:
            if self._latency == 0 and not self._repeats:
                self._play_unexposed(
                    min((comparison.differs_until or self._cursor) + self._run_up, self._until - self._exposure)
                )
                comparison = self._compare()
            self._expose(comparison.lag)
        self._repeats, self._lag = (self._repeats + 1, comparison.lag) if comparison.lag else (0, 0)

    def _compare(self) -> _Comparison:
        if self._latency is None:
            return _Comparison()
        times = self._backlog.times
        middle, end = times.searchsorted(self._cursor + self._exposure * np.arange(1, 3)).tolist()
        count = min(middle, end - middle)
        if not count:
            return _Comparison()
        alike = self._backlog.matching_tail(middle, end, self._exposure - _JITTER, self._exposure + _JITTER)
        if alike < count:
            return _Comparison(differs_until=int(times[middle - 1 - alike]))
        if end == 2 * middle:
            return _Comparison(lag=int(times[middle] - times[0]))
        return _Comparison(differs_until=int(times[middle - count]))

    def _take(self, until: int) -> tuple[Times, Levels]:
        self._cursor = until
        return self._backlog.take(until)

    def _play(self, until: int) -> int:
        """Feed the model up to this time, and return the number of pin changes."""
        times, levels = self._take(until)
        self.model.feed(times - self.skipped_ps, levels, until - 1 - self.skipped_ps)
        for new in self.model.violations[len(self.violations) :]:
            self.violations.append(dataclasses.replace(new, time_ns=new.time_ns + self.skipped_ps / NS))
        return len(times)

    def _play_unexposed(self, until: int) -> None:
        """Feed the model up to this time, and discard the light."""
        self._play(until)
        self.model.take_light()
        self._lead_in = self._repeats = 0

    def _skip_repeat(self, like: Shot) -> None:
        start = self._cursor
        self._take(start + self._lag)
        self.skipped_ps += self._lag
        self._publish(self._shot(like.light, like.white, True, start))

    def _expose(self, lag: int | None) -> None:
        start, last = self._cursor, self.last
        changes = self._play(start + (lag or self._exposure))
        light, white = self.model.take_light(), getattr(self.model, "full_scale", 1.0)
        if (levels := getattr(self.model, "grey_levels", 0)) and (depth := self._depth()):
            white *= min((2**depth - 1) / (levels - 1), 1)
        repeats = bool(lag or self._repeats)
        steady = (
            repeats
            and self._latency == 0
            or bool(last and np.abs(light - last.light).max() <= _STEADY_TOLERANCE * white)
        )
        dimmed = not last or abs(white - last.white) > _STEADY_TOLERANCE * white
        if (changes or dimmed) and (dimmed or not repeats) and self._cursor >= self._survey_due:
            self._survey(repeats)
        elif dimmed:
            self._lit_share = None
        self._publish(self._shot(light, white, steady, start))

    def _shot(self, light: Light, white: float, steady: bool, start: int) -> Shot:
        return Shot(light, white, steady, self._refresh_hz, self._lit_share, start, self._cursor, self._turns)

    def _survey(self, repeats: bool) -> None:
        """Fit the exposure to the refresh. Measuring the refresh is slow, so it is not done for every exposure."""
        model = self.model
        refresh_hz, self._lit_share = getattr(model, "refresh_hz", None), getattr(model, "lit_share", None)
        self._survey_due = self._cursor + _BETWEEN_SURVEYS * bool(refresh_hz)
        if refresh_hz or not repeats:  # With the repeats skipped, the model may have seen too few refreshes to tell.
            self._turns = _dither_refreshes(model) if refresh_hz and isinstance(model, LatchedPanel | Chains) else 1
            self._refresh_hz = refresh_hz and refresh_hz * self._turns
        if repeats:
            return
        self._latency = None
        period = SECOND / refresh_hz if refresh_hz else _MIN_EXPOSURE
        if settings := getattr(model, "settings", None):  # An S-PWM chip spreads a level over all its groups.
            period *= settings.groups
            frame = SECOND / model.frame_hz if model.frame_hz else math.inf
            if frame <= _MAX_EXPOSURE:
                period, self._latency = frame, 1
                last_frame = model.frames[-1].time_ns * NS + self.skipped_ps
                self._lead_in = round(last_frame + NS - self._cursor) % round(period)
            elif not model.frame_hz:
                self._survey_due = self._cursor  # Its frames may have only just begun.
        elif refresh_hz and isinstance(model, LatchedPanel | Chains) and period <= _MAX_EXPOSURE:
            self._latency, self._run_up = 0, round(2 * period / model.wiring.scan) + NS
        self._exposure = min(round(math.ceil(_MIN_EXPOSURE / period) * period), _MAX_EXPOSURE)

    def _publish(self, shot: Shot) -> None:
        self.last = shot
        if self.best is None or (shot.light.any(), shot.steady) >= (self.best.light.any(), self.best.steady):
            self.best = shot
        for callback in self.on_shot:
            callback(shot)


class Viewfinder:
    """Picks a frame from a camera's shots. Picking a steady one avoids tearing."""

    def __init__(self) -> None:
        self._latest: Shot | None = None
        self._steady: Shot | None = None
        self._lit = False  # This is True once any shot has had light.

    def add(self, shot: Shot) -> None:
        self._latest = shot
        self._lit = self._lit or bool(shot.light.any())
        if shot.steady and self._lit:
            self._steady = shot

    def take(self) -> Shot | None:
        """Return the latest steady shot since the last call, or else the latest shot."""
        shot, self._steady = self._steady or self._latest, None
        return shot
