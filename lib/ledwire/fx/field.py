"""A picture of levels, which `paint` turns into colours."""

import math

from framebuf import GS8, FrameBuffer

from ledwire.check import integer, number, refuse
from ledwire.fx import field_viper
from ledwire.fx.shares import in_256ths

_RAMP = bytes(range(256))
_SINE = bytes(int(128 + 127.49 * math.sin(angle * math.pi / 128)) for angle in range(256))
_EASE = bytes(at * at * (768 - 2 * at) >> 16 for at in range(256))


def sine(angle: int) -> int:
    """A sine from 0 to 255, with a period of 256."""
    return _SINE[angle & 255]


class Field(FrameBuffer):
    """One byte a pixel. In each pattern, `amount` is how much of it replaces what the field holds, from 0 to 1."""

    mode = GS8

    def __init__(self, width: int, height: int = 1) -> None:
        self.width, self.height = integer("width", width, 1, 0xFFFF), integer("height", height, 1, 0xFFFF)
        self.buffer = bytearray(width * height)
        super().__init__(self.buffer, width, height, GS8)

    def noise(
        self, x: float = 0, y: float = 0, z: float = 0, scale: float = 16, amount: float = 1, *,
        scale_y: "float | None" = None, fine: bool = False,
    ) -> None:  # fmt: skip
        """Smooth noise with blobs of about `scale` pixels, seen from the pixel (x, y). 256 of `z` renew it wholly.

        With `fine`, x and y also count 256ths of a blob, so that whole numbers can move it slowly.
        """
        across = _step("scale", scale)
        down = across if scale_y is None else _step("scale_y", scale_y)
        left, top = _fixed("x", x, 256 if fine else across), _fixed("y", y, 256 if fine else down)
        share = in_256ths("amount", amount)
        field_viper.noise(
            0, left, top, _fixed("z", z, 256), self.buffer, _EASE, self.width, self.height, across, down, share
        )

    def wave(self, across: float = 1, down: float = 0, phase: float = 0, amount: float = 1) -> None:
        """A sine wave with so many periods across and down the field. A period of `phase` is 256."""
        self._repeat(_SINE, across, down, phase, amount)

    def ramp(self, across: float = 1, down: float = 0, phase: float = 0, amount: float = 1) -> None:
        """Like `wave`, but each period rises evenly from 0 to 255."""
        self._repeat(_RAMP, across, down, phase, amount)

    def add(self, level: int) -> None:
        """Add to every pixel, or take away, stopping at 0 and 255."""
        if integer("level", level, -0xFFFF, 0xFFFF):
            field_viper.rescale(len(self.buffer), 0, self.buffer, -level, 256)

    def stretch(self, low: int, high: int) -> None:
        """Raise the contrast, so that `low` becomes 0 and `high` 255."""
        span = integer("high", high, integer("low", low, 0, 254) + 1, 255) - low
        field_viper.rescale(len(self.buffer), 0, self.buffer, low, (255 * 256 + span - 1) // span)

    def _repeat(self, shape: bytes, across: float, down: float, phase: float, amount: float) -> None:
        width, height = self.width, self.height
        start, share = _fixed("phase", phase, 256), in_256ths("amount", amount)
        across, down = _phase_step("across", across, width), _phase_step("down", down, height)
        field_viper.wave(0, start, self.buffer, shape, width, height, across, down, share)


# Each of these takes no heap for a whole number.


def _step(name: str, scale: float) -> int:
    if type(scale) is not int or not 1 <= scale <= 4096:
        number(name, scale, 1, 4096)
    return int(65536 // scale)


def _phase_step(name: str, periods: float, pixels: int) -> int:
    if type(periods) is not int or not -4096 <= periods <= 4096:
        number(name, periods, -4096, 4096)
    return int(periods * 65536 // pixels)


def _fixed(name: str, value: float, unit: int) -> int:
    """`value` times `unit`, within the 24 bits after which every pattern repeats."""
    if type(value) is int:
        return ((value >> 12 & 0xFFF) * unit & 0xFFF) * 4096 + (value & 0xFFF) * unit & 0xFFFFFF
    if type(value) is not float or not math.isfinite(value):
        raise refuse(name, value, "a number")
    return int(value * unit) & 0xFFFFFF
