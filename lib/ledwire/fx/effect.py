"""Runs an effect by the clock, while the program does other things."""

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
_WRAP_MS = const(1 << 22)  # so that `now` times anything under 256 is still a small integer, which takes no heap


class Clock:
    """An effect's own time, which runs at its speed. `now` is in ms, and starts again from 0 after 70 minutes."""

    def __init__(self, speed: float) -> None:
        self._rate = round(256 * number("speed", speed, 0, 10))
        self.now = self._before = self._fraction = 0

    def every(self, ms: int) -> int:
        """How often a timer with this period has run out since the last frame."""
        return self.now // ms - self._before // ms

    def advance(self, real_ms: int) -> None:
        self._fraction += real_ms * self._rate
        step = self._fraction >> 8
        self._fraction &= 255
        self.now = (self.now + step) % _WRAP_MS
        self._before = self.now - step


class _Layer:
    """One running pattern with its field and its colours."""

    def __init__(self, surface: "Surface", name: "str | Pattern", speed: float, palette: "Colours | None") -> None:
        usual = "rainbow" if callable(name) else effects.USUAL_PALETTES[choice("effect", name, effects.NAMES)]
        self._pattern = name if callable(name) else getattr(effects, name)
        self._palette = Palette(usual if palette is None else palette, on_black=name in effects.ON_BLACK)
        self._palette.table(surface.size)  # so that no frame has to make it
        self._surface, self._clock, self._field = surface, Clock(speed), Field(surface.width, surface.height)
        self._frames = self._pattern(self._field, self._clock)
        if not hasattr(self._frames, "send"):
            raise ValueError("an effect's function must yield after each frame")
        next(self._frames)  # it allocates what it needs now

    def draw(self, elapsed_ms: int, share: int) -> None:
        self._clock.advance(elapsed_ms)
        try:
            offset = next(self._frames)
        except StopIteration:  # it came to its end, or Ctrl-C struck inside it
            self._frames = self._pattern(self._field, self._clock)
            offset = next(self._frames)
        paint_surface(self._surface, self._field, self._palette, offset or 0, share)


class Effect:
    """Fills the display with an effect from `NAMES`, or with a generator function like those in effects.py."""

    def __init__(
        self, display: object, name: "str | Pattern", speed: float = 1, palette: "Colours | None" = None, *,
        fps: float = 50,
    ) -> None:  # fmt: skip
        gc.collect()  # so that what stays does not leave the heap in pieces
        self._surface = surface_of(display)
        self._frame_ms = round(1000 / number("fps", fps, 4, 1000))
        self._layer, self.name = _Layer(self._surface, name, speed, palette), name
        self._leaving: _Layer | None = None
        self._fade_ms = self._faded_ms = 0
        self._ticks, self._drawn = time.ticks_ms(), False

    def change(
        self, name: "str | Pattern", speed: float = 1, palette: "Colours | None" = None, *, seconds: float = 1
    ) -> None:
        """Cross-fade to another effect."""
        fade_ms = round(1000 * number("seconds", seconds, 0, 3600))
        layer = _Layer(self._surface, name, speed, palette)
        self._leaving, self._layer, self.name = self._layer, layer, name
        self._fade_ms, self._faded_ms = fade_ms, 0

    def update(self) -> bool:
        """Draw a frame if one is due, and say whether it was. Never waits, and allocates nothing."""
        if self._drawn and 0 <= time.ticks_diff(time.ticks_ms(), self._ticks) < self._frame_ms:
            return False
        self.draw()
        return True

    def draw(self) -> None:
        """Draw the effect as it is now."""
        now = time.ticks_ms()
        elapsed_ms = time.ticks_diff(now, self._ticks)
        if not 0 <= elapsed_ms <= _LONGEST_STEP_MS:  # after a long wait it goes on where it was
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
