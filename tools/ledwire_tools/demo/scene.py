"""A sunset over a mountain lake, worked out pixel by pixel. Its smooth shades show up any fault in the greys."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

_SIZE = 256
_HORIZON = 0.6
_SUN = (0.64, 0.37)
_SKY_HEIGHTS = (0.0, 0.18, 0.34, 0.46, _HORIZON)
_SKY = np.array([(18, 40, 120), (84, 78, 170), (226, 104, 128), (255, 160, 72), (255, 208, 110)])
# They go from far to near.
_RIDGES = ((0.47, 0.16, (140, 78, 128)), (0.53, 0.13, (72, 48, 104)), (0.58, 0.07, (28, 30, 62)))

Field = NDArray[np.float64]


def _noise(generator: np.random.Generator, across: int, down: int) -> Field:
    """Return noise at four scales, with values from about -0.5 to 0.5."""
    total = np.zeros((_SIZE, _SIZE))
    for octave in (1, 2, 4, 8):
        coarse = Image.fromarray(generator.random((down * octave, across * octave), np.float32))
        total += (np.asarray(coarse.resize((_SIZE, _SIZE), Image.Resampling.BICUBIC)) - 0.5) / octave
    return total / 1.5


def _paint(picture: Field, colour: tuple[int, int, int], cover: Field) -> None:
    picture += (np.array(colour) - picture) * cover.clip(0, 1)[..., None]


def sunset() -> Image.Image:
    generator = np.random.default_rng(11)
    y, x = np.mgrid[0 : 1 : _SIZE * 1j, 0 : 1 : _SIZE * 1j]
    picture = np.stack([np.interp(y, _SKY_HEIGHTS, channel) for channel in _SKY.T], axis=2)
    from_sun = np.hypot(x - _SUN[0], y - _SUN[1])
    _paint(picture, (255, 196, 104), 0.9 * np.exp(-((from_sun / 0.2) ** 2)))
    _paint(picture, (255, 176, 160), (_noise(generator, 3, 14) - 0.06) * 3 * np.exp(-(((y - 0.2) / 0.13) ** 2)))
    _paint(picture, (255, 252, 226), (0.075 - from_sun) * 90)
    for level, height, colour in _RIDGES:
        valley = 1 - 0.9 * np.exp(-(((x - _SUN[0]) / 0.2) ** 2))
        _paint(picture, colour, (y - level + height * valley * (0.6 + 1.4 * _noise(generator, 6, 2)[0])) * 200)

    ripples = _noise(generator, 5, 48)
    rows = ((_HORIZON - (y - _HORIZON) * (1.15 + 0.5 * ripples)) * _SIZE).clip(0, _SIZE - 1).astype(int)
    columns = ((x + 0.3 * ripples * (y - _HORIZON)) * _SIZE).clip(0, _SIZE - 1).astype(int)
    water = picture[rows, columns] * (0.62, 0.7, 0.8) + (0, 10, 18)
    _paint(water, (255, 214, 130), np.exp(-(((x - _SUN[0]) / 0.07) ** 2)) * (0.3 + 2.5 * ripples))
    picture[y > _HORIZON] = water[y > _HORIZON]

    _paint(picture, (6, 20, 16), (y - 0.87 - 0.6 * x**2) * 150)
    for trunk, tip in ((0.09, 0.42), (0.22, 0.62)):
        boughs = (y - tip) * (0.13 + 0.1 * (y * 16 % 1))
        _paint(picture, (6, 26, 20), (boughs - abs(x - trunk)) * 300)
    return Image.fromarray(np.rint(picture).astype(np.uint8))
