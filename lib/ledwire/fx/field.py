"""A *field* is a picture of levels from 0 to 255, which `paint` turns into colours."""

import math

from framebuf import GS8, FrameBuffer

from ledwire.check import integer, number, refuse
from ledwire.fx import field_viper
from ledwire.fx.shares import in_256ths

_RAMP = bytes(range(256))
_SINE = bytes(int(128 + 127.49 * math.sin(angle * math.pi / 128)) for angle in range(256))
_EASE = bytes(at * at * (768 - 2 * at) >> 16 for at in range(256))  # the smoothstep curve, 3t^2 - 2t^3


def sine(angle: int) -> int:
    """Return the sine of `angle`, scaled to run from 0 to 255. A whole period of `angle` is 256."""
    return _SINE[angle & 255]


class Field(FrameBuffer):
    """A FrameBuffer of `width` x `height` levels, with one byte for each.

    `noise`, `wave` and `ramp` each take an `amount` from 0 to 1, which is how much of their pattern is mixed into what
    the field holds.
    """

    mode = GS8

    def __init__(self, width: int, height: int = 1) -> None:
        self.width, self.height = integer("width", width, 1, 0xFFFF), integer("height", height, 1, 0xFFFF)
        self.buffer = bytearray(width * height)
        super().__init__(self.buffer, width, height, GS8)

    def noise(
        self, x: float = 0, y: float = 0, z: float = 0, scale: float = 16, amount: float = 1, *,
        scale_y: "float | None" = None, fine: bool = False,
    ) -> None:  # fmt: skip
        """Draw smooth noise with blobs of about `scale` pixels, from 1 to 4096. `scale_y` gives them another height.

        (x, y) is the position of the field's top left pixel within the noise. Raising `z` changes the blobs gradually,
        and a step of 256 gives wholly new ones. With `fine`, x and y count 256ths of a blob instead of pixels, so that
        whole numbers can move the noise slowly.
        """
        across = _step("scale", scale)
        down = across if scale_y is None else _step("scale_y", scale_y)
        left, top = _fixed("x", x, 256 if fine else across), _fixed("y", y, 256 if fine else down)
        share = in_256ths("amount", amount)
        field_viper.noise(
            0, left, top, _fixed("z", z, 256), self.buffer, _EASE, self.width, self.height, across, down, share
        )

    def wave(self, across: float = 1, down: float = 0, phase: float = 0, amount: float = 1) -> None:
        """Draw a sine wave with `across` periods in the width and `down` in the height. 256 of `phase` is a period."""
        self._repeat(_SINE, across, down, phase, amount)

    def ramp(self, across: float = 1, down: float = 0, phase: float = 0, amount: float = 1) -> None:
        """Draw a sawtooth, whose every period rises evenly from 0 to 255. The arguments are as for `wave`."""
        self._repeat(_RAMP, across, down, phase, amount)

    def add(self, level: int) -> None:
        """Add `level`, which may be negative, to every pixel. The results are limited to 0 to 255."""
        if integer("level", level, -0xFFFF, 0xFFFF):
            field_viper.rescale(len(self.buffer), 0, self.buffer, -level, 256)

    def stretch(self, low: int, high: int) -> None:
        """Raise the contrast, so that the level `low` becomes 0 and the level `high` becomes 255."""
        span = integer("high", high, integer("low", low, 0, 254) + 1, 255) - low
        field_viper.rescale(len(self.buffer), 0, self.buffer, low, (255 * 256 + span - 1) // span)

    def _repeat(self, shape: bytes, across: float, down: float, phase: float, amount: float) -> None:
        width, height = self.width, self.height
        start, share = _fixed("phase", phase, 256), in_256ths("amount", amount)
        across, down = _phase_step("across", across, width), _phase_step("down", down, height)
        field_viper.wave(0, start, self.buffer, shape, width, height, across, down, share)


# The functions below check their argument and convert it to fixed point. They allocate nothing for a whole number.


def _step(name: str, scale: float) -> int:
    if type(scale) is not int or not 1 <= scale <= 4096:
        number(name, scale, 1, 4096)
    return int(65536 // scale)


def _phase_step(name: str, periods: float, pixels: int) -> int:
    if type(periods) is not int or not -4096 <= periods <= 4096:
        number(name, periods, -4096, 4096)
    return int(periods * 65536 // pixels)


def _fixed(name: str, value: float, unit: int) -> int:
    """Return `value` times `unit`, modulo 2 ** 24, after which every pattern repeats."""
    if type(value) is int:  # The product is made in two halves, so that it stays a small integer.
        return ((value >> 12 & 0xFFF) * unit & 0xFFF) * 4096 + (value & 0xFFF) * unit & 0xFFFFFF
    if type(value) is not float or not math.isfinite(value):
        raise refuse(name, value, "a number")
    return int(value * unit) & 0xFFFFFF
