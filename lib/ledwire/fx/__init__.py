"""Effects, and fast operations on whole pictures, for any display. Nothing is lit until `show()`."""

# ruff: noqa: E402
import gc

gc.collect()  # Code that loads among garbage would fragment the heap for good.

from ledwire.fx.effect import Effect
from ledwire.fx.effects import NAMES
from ledwire.fx.field import Field, sine
from ledwire.fx.operations import blend, blur, fade, gradient, paint, shift
from ledwire.fx.palettes import PALETTES, Palette, hsv
from ledwire.fx.surface import Snapshot

__all__ = (
    "NAMES", "PALETTES", "Effect", "Field", "Palette", "Snapshot",
    "blend", "blur", "fade", "gradient", "hsv", "paint", "shift", "sine",
)  # fmt: skip
