"""Reads and writes the pixels of any display a line at a time, so that each operation is written once."""

from array import array

import micropython
from framebuf import GS8, RGB565
from micropython import const

from ledwire.check import refuse
from ledwire.fx.lines_viper import load, rotate, store

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_GAP = const(0xFFFF)
_SPAN = const(512)  # A line holds at least this many pixels, so that short rows do not cost a call each.
_HALF_STEPS = const(0x040204)  # Adding half a step to each RGB565 channel makes a mixed colour round to the nearest.


class Surface:
    """Access to the pixels of `owner`, through the two buffers `line` and `other` of `span` pixels each.

    A pixel's `place` is y * width + x. Its `size` in bytes is 1 for grey, 2 for RGB565, and 3 or 4 on a strip.
    """

    def __init__(self, owner: "Any") -> None:
        self.owner, self._leds, self._picture = owner, array("H"), None
        self._has_gaps = False
        self._copy: Surface | None = None
        if hasattr(owner, "_load_picture"):  # The owner is a strip.
            self._picture = picture = owner._load_picture()
            self.size = owner._pixel_size
            if not picture._fold.straight:
                self._leds = picture.leds()
                self._has_gaps = max(self._leds) == _GAP
        elif isinstance(owner, Snapshot):
            self.size = owner.size
        elif getattr(owner, "mode", None) in (GS8, RGB565) and all(
            hasattr(owner, name) for name in ("buffer", "width", "height")
        ):
            self.size = 1 if owner.mode == GS8 else 2
        else:
            raise refuse("display", owner, "a display, a Field, or have buffer, width, height and mode (GS8 or RGB565)")
        self.width: int = owner.width
        self.height: int = owner.height
        self.count = self.width * self.height
        self.span = max(self.width, self.height, min(self.count, _SPAN))
        self.line, self.other = bytearray(4 * self.span), bytearray(4 * self.span)

    def begin(self, reads: bool = True) -> None:
        """Begin an operation. If it `reads` the pixels, what was drawn on a strip's canvas is copied to them first."""
        if not self._picture:
            if len(self.owner.buffer or b"") < self.size * self.count:
                raise OSError("this display is closed, or its buffer is too small for its width and height")
        elif reads:
            self._picture.sync_all(False)

    def end(self) -> None:
        """End an operation, and bring a strip's canvas up to date."""
        if self._picture:
            self._picture.sync_all(True)

    def without_gaps(self) -> "Surface":
        """Return this surface, or a copy if it has gaps. A gap would lose what one pass leaves there for the next."""
        if not self._has_gaps:
            return self
        copy = self._copy = self._copy or surface_of(Snapshot(self.owner))
        copy.copy_from(self)
        return copy

    def copy_from(self, source: "Surface") -> None:
        """Take the pixels of a surface of the same kind and size."""
        if source is not self:
            for row in range(self.height):
                source.load(self.line, row * self.width, 1, self.width)
                self.store(row * self.width, 1, 0, self.width)

    @micropython.native
    def load(self, line: bytearray, place: int, step: int, count: int, rounded: bool = True) -> None:
        """Read every `step`th pixel from `place` on into `line`."""
        data, leds = self.owner._pixels if self._picture else self.owner.buffer, self._leds
        load(count, 0, line, data, self.size, leds, len(leds), place, step, _HALF_STEPS if rounded else 0)

    @micropython.native
    def store(self, place: int, step: int, first: int, end: int) -> None:
        """Write the pixels of `line` from `first` up to `end` to every `step`th pixel from `place` on."""
        data, leds = self.owner._pixels if self._picture else self.owner.buffer, self._leds
        store(first, 0, self.line, data, self.size, leds, len(leds), place, step, end)

    def shift(self, by: int, wrap: bool, length: int, step: int, apart: int) -> None:
        """Shift every row or column by `by`. Each has `length` pixels `step` apart; the next is `apart` further."""
        data, leds = self.owner._pixels if self._picture else self.owner.buffer, self._leds
        first, end = (0, length) if wrap else (max(-by, 0), length - max(by, 0))  # the pixels that stay
        lines = self.count // length
        rotate(0, 0, self.line, data, self.size, leds, len(leds), lines, apart, length, step, by % length, first, end)


class Snapshot:
    """A copy of what is drawn on a display, for `blend`."""

    def __init__(self, display: object) -> None:
        source = surface_of(display)
        self.width, self.height, self.size = source.width, source.height, source.size
        self.buffer = bytearray(source.size * source.count)
        source.begin()
        surface_of(self).copy_from(source)


def surface_of(display: "Any") -> Surface:
    """Return the display's Surface. It is stored on the display, so that only the first operation allocates."""
    surface = getattr(display, "_fx_surface", None)
    if surface is None:
        surface = display._fx_surface = Surface(display)
    return surface
