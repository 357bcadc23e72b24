"""Runs an effect in real time, while the program does other things."""

import gc
import time

from micropython import const

from ledwire.check import choice, number
from ledwire.fx import effects
from ledwire.fx.field import Field
from ledwire.fx.operations import paint_surface
from ledwire.fx.palettes import Palette
from ledwire.fx.surface import surface_of

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from ledwire.fx.palettes import Colours
    from ledwire.fx.surface import Surface

    Pattern = Callable[[Field, "Clock"], Iterator[int | None]]

_LONGEST_STEP_MS = const(250)
# Time wraps here, so that `now` times anything under 256 is still a small integer, which takes no heap.
_WRAP_MS = const(1 << 22)


class Clock:
    """An effect's own time, which runs at its speed. `now` is in ms, and starts again from 0 after 70 minutes."""

    def __init__(self, speed: float) -> None:
        self._rate = round(256 * number("speed", speed, 0, 10))
        self.now = self._before = self._fraction = 0

    def every(self, ms: int) -> int:
        """Return how many periods of `ms` milliseconds have ended since the last frame."""
        return self.now // ms - self._before // ms

    def advance(self, real_ms: int) -> None:
        """Move on by `real_ms` milliseconds of real time, scaled by the speed."""
        self._fraction += real_ms * self._rate
        step = self._fraction >> 8
        self._fraction &= 255
        self.now = (self.now + step) % _WRAP_MS
        self._before = self.now - step


class _Layer:
    """One running effect, with its field and its palette. A cross-fade has two."""

    def __init__(self, surface: "Surface", name: "str | Pattern", speed: float, palette: "Colours | None") -> None:
        usual = "rainbow" if callable(name) else effects.USUAL_PALETTES[choice("effect", name, effects.NAMES)]
        self._pattern = name if callable(name) else getattr(effects, name)
        self._palette = Palette(usual if palette is None else palette, on_black=name in effects.ON_BLACK)
        self._palette.table(surface.size)  # The table is made now, so that no frame has to allocate it.
        self._surface, self._clock, self._field = surface, Clock(speed), Field(surface.width, surface.height)
        self._frames = self._pattern(self._field, self._clock)
        if not hasattr(self._frames, "send"):
            raise ValueError("an effect's function must yield after each frame")
        next(self._frames)  # The first frame allocates what the effect needs.

    def draw(self, elapsed_ms: int, share: int) -> None:
        """Paint the next frame over the display, with an opacity of `share` 256ths."""
        self._clock.advance(elapsed_ms)
        try:
            offset = next(self._frames)
        except StopIteration:  # The generator ended, or Ctrl-C interrupted it, so it starts again.
            self._frames = self._pattern(self._field, self._clock)
            offset = next(self._frames)
        paint_surface(self._surface, self._field, self._palette, offset or 0, share)


class Effect:
    """Fills the display with a moving effect. Call `update` often, and show the display when it returns True.

    `name` is one of `NAMES`, or a generator function like those in effects.py. `speed` is from 0 to 10, with 1 for the
    usual pace. `palette` is a name from `PALETTES`, a list of colours or a Palette; each effect has its own default.
    `fps`, from 4 to 1000, is the most frames a second that `update` draws.
    """

    def __init__(
        self, display: object, name: "str | Pattern", speed: float = 1, palette: "Colours | None" = None, *,
        fps: float = 50,
    ) -> None:  # fmt: skip
        gc.collect()  # Collecting first keeps the effect's buffers from fragmenting the heap.
        self._surface = surface_of(display)
        self._frame_ms = round(1000 / number("fps", fps, 4, 1000))
        self._layer, self.name = _Layer(self._surface, name, speed, palette), name
        self._leaving: _Layer | None = None
        self._fade_ms = self._faded_ms = 0
        self._ticks, self._drawn = time.ticks_ms(), False

    def change(
        self, name: "str | Pattern", speed: float = 1, palette: "Colours | None" = None, *, seconds: float = 1
    ) -> None:
        """Cross-fade to another effect over `seconds`, from 0 to 3600."""
        fade_ms = round(1000 * number("seconds", seconds, 0, 3600))
        layer = _Layer(self._surface, name, speed, palette)
        self._leaving, self._layer, self.name = self._layer, layer, name
        self._fade_ms, self._faded_ms = fade_ms, 0

    def update(self) -> bool:
        """Draw a frame if one is due, and return whether it was drawn. This never waits or allocates."""
        if self._drawn and 0 <= time.ticks_diff(time.ticks_ms(), self._ticks) < self._frame_ms:
            return False
        self.draw()
        return True

    def draw(self) -> None:
        """Draw a frame now, whether or not one is due."""
        now = time.ticks_ms()
        elapsed_ms = time.ticks_diff(now, self._ticks)
        # After a long gap between calls, the effect goes on from near where it was.
        if not 0 <= elapsed_ms <= _LONGEST_STEP_MS:
            elapsed_ms = _LONGEST_STEP_MS
        self._ticks, self._drawn, share = now, True, 256
        if self._leaving:
            self._faded_ms += elapsed_ms
            if self._faded_ms < self._fade_ms:
                self._leaving.draw(elapsed_ms, 256)
                share = 256 * self._faded_ms // self._fade_ms
            else:
                self._leaving = None
        self._layer.draw(elapsed_ms, share)
