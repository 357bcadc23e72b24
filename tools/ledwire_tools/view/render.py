"""Draws LEDs as an eye sees them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from rich.color import Color
from rich.style import Style
from rich.text import Text

from ledwire_tools.models.base import Light

_TARGET_PIXELS = 640
_STRIP_WRAP = 60
_UNLIT = 0.006  # an LED that is off still shows against the board
_DOT_RADIUS = 0.46


def srgb(light: Light) -> NDArray[np.uint8]:
    light = light.clip(0, 1)
    coded = np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    return np.rint(255 * coded).astype(np.uint8)


def _wrapped(light: Light) -> Light:
    """A long strip goes on in the next line. Places without an LED hold NaN."""
    strips, length, _ = light.shape
    if length <= _STRIP_WRAP or length < 12 * strips or strips > 8:
        return light
    lines = -(-length // _STRIP_WRAP)
    sheet = np.full((strips, (lines + 1) * _STRIP_WRAP, 3), np.nan)
    sheet[:, :length] = light
    return sheet.reshape(-1, _STRIP_WRAP, 3)[:-1]


def dots(light: Light) -> Image.Image:
    """One round dot for each LED. 1.0 is white."""
    light = _wrapped(light)
    height, width, _ = light.shape
    pitch = min(max(_TARGET_PIXELS // max(width, height), 4), 32)
    across = np.arange(pitch) - (pitch - 1) / 2
    cover = (_DOT_RADIUS * pitch + 0.5 - np.hypot(across[:, None], across)).clip(0, 1)
    colours = np.where(np.isnan(light), 0, srgb(np.maximum(np.nan_to_num(light), _UNLIT)))
    image = colours[:, None, :, None, :] * cover[None, :, None, :, None]
    return Image.fromarray(np.rint(image).astype(np.uint8).reshape(height * pitch, width * pitch, 3))


def write_png(light: Light, path: Path) -> None:
    dots(light).save(path, "PNG")


def write_gif(frames: Sequence[Light], durations_ms: Sequence[float], path: Path) -> None:
    first, *rest = (dots(light).quantize(method=Image.Quantize.FASTOCTREE) for light in frames)
    first.save(path, "GIF", save_all=True, append_images=rest, duration=list(durations_ms), loop=0)


def terminal_view(light: Light, columns: int) -> Text:
    """Two LEDs to a character, scaled down if the terminal is narrower than the display."""
    image = Image.fromarray(srgb(np.nan_to_num(_wrapped(light))))
    pixels = np.asarray(image.reduce(-(-image.width // max(columns, 1))))
    pixels = np.pad(pixels, ((0, len(pixels) % 2), (0, 0), (0, 0))).tolist()
    text = Text(no_wrap=True, end="")
    for upper, lower in zip(pixels[::2], pixels[1::2], strict=True):
        for top, bottom in zip(upper, lower, strict=True):
            text.append("▀", Style(color=Color.from_rgb(*top), bgcolor=Color.from_rgb(*bottom)))
        text.append("\n")
    return text
