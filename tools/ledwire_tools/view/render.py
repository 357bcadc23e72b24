"""Draws LEDs as an eye sees them."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image
from rich.color import Color
from rich.style import Style
from rich.text import Text

from ledwire_tools.models.base import Light

_TARGET_PIXELS = 640
_STRIP_WRAP = 60
UNLIT = 0.006  # An LED that is off still shows against the board.
_DOT_RADIUS = 0.46
_GIF_COLOURS = 127
_LONGEST_GIF_FRAME_MS = 655_350


def srgb(light: Light) -> NDArray[np.uint8]:
    light = light.clip(0, 1)
    # These constants are those of the sRGB transfer function.
    coded = np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    return np.rint(255 * coded).astype(np.uint8)


def _wrapped(light: Light) -> Light:
    """Wrap a long strip into several lines. Places without an LED hold NaN."""
    strips, length, _ = light.shape
    if length <= _STRIP_WRAP or length < 12 * strips or strips > 8:
        return light
    lines = -(-length // _STRIP_WRAP)
    sheet = np.full((strips, (lines + 1) * _STRIP_WRAP, 3), np.nan)
    sheet[:, :length] = light
    return sheet.reshape(-1, _STRIP_WRAP, 3)[:-1]


def led_colours(light: Light) -> NDArray[np.uint8]:
    """Return each LED's sRGB colour. A light of 1.0 is white, an unlit LED is grey, and an empty place is black."""
    light = _wrapped(light)
    return np.where(np.isnan(light), 0, srgb(np.maximum(np.nan_to_num(light), UNLIT))).astype(np.uint8)


def _dot(colours: NDArray[np.uint8]) -> NDArray[np.float64]:
    """Return how much an LED covers of each pixel in its square."""
    pitch = min(max(_TARGET_PIXELS // max(colours.shape[:2]), 4), 32)
    across = np.arange(pitch) - (pitch - 1) / 2
    return (_DOT_RADIUS * pitch + 0.5 - np.hypot(across[:, None], across)).clip(0, 1)


def dots(light: Light) -> Image.Image:
    """Draw one round dot for each LED."""
    colours = led_colours(light)
    cover = _dot(colours)
    image = colours[:, None, :, None, :] * cover[None, :, None, :, None]
    return Image.fromarray(np.rint(image).astype(np.uint8).reshape(len(colours) * len(cover), -1, 3))


def write_png(light: Light, path: Path) -> None:
    dots(light).save(path, "PNG")


def _paletted_dots(colours: NDArray[np.uint8], cover: NDArray[np.float64]) -> Image.Image:
    """Draw as `dots` does, with a palette whose second half holds the colours dimmed, for the dots' rims."""
    few = Image.fromarray(colours).getcolors(_GIF_COLOURS)
    # MAXCOVERAGE loses no colour, but is slow.
    method = Image.Quantize.MAXCOVERAGE if few else Image.Quantize.FASTOCTREE
    leds = Image.fromarray(colours).quantize(_GIF_COLOURS, method)
    palette = np.resize(np.array(leds.getpalette(), np.uint8), 3 * _GIF_COLOURS)
    shade = np.select([cover > 0.75, cover > 0.25], [0, 128], 255).astype(np.uint8)
    indices = np.asarray(leds).repeat(len(cover), 1)[:, None, :] | np.tile(shade, leds.width)
    image = Image.fromarray(indices.reshape(-1, indices.shape[2]))
    image.putpalette(palette.tobytes() + bytes(3) + (palette // 2).tobytes() + bytes(3))
    return image


def _stills(frames: Iterable[Light], durations_ms: Iterable[float]) -> Iterator[tuple[NDArray[np.uint8], float]]:
    """Yield each picture with its duration, merging consecutive frames that look the same."""
    held, held_ms = None, 0.0
    for colours, ms in zip(map(led_colours, frames), durations_ms, strict=False):
        if held is not None and (held_ms + ms > _LONGEST_GIF_FRAME_MS or (colours != held).any()):
            yield held, held_ms
            held_ms = 0
        held, held_ms = colours, held_ms + ms
    if held is not None:
        yield held, held_ms


def write_gif(frames: Iterable[Light], durations_ms: Iterable[float], path: Path) -> None:
    """Write a GIF frame by frame. Each frame stores only the box in which it differs from the one before."""
    before = None
    with path.open("wb") as file:
        for colours, ms in _stills(frames, durations_ms):
            changed = np.ones(colours.shape, bool) if before is None else colours != before
            rows, columns = (np.flatnonzero(changed.any(axis=(axis, 2))).tolist() or [0] for axis in (1, 0))
            cover = _dot(colours)
            image = _paletted_dots(colours[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1], cover)
            if before is None:
                file.writelines(GifImagePlugin.getheader(image.copy(), info={"loop": 0})[0])
            offset = columns[0] * len(cover), rows[0] * len(cover)
            file.writelines(GifImagePlugin.getdata(image, offset, duration=ms, disposal=1, include_color_table=True))
            before = colours
        file.write(b";")


def terminal_view(light: Light, columns: int) -> Text:
    """Draw two LEDs in each character, scaled down if the terminal is narrower than the display."""
    image = Image.fromarray(srgb(np.nan_to_num(_wrapped(light))))
    pixels = np.asarray(image.reduce(-(-image.width // max(columns, 1))))
    pixels = np.pad(pixels, ((0, len(pixels) % 2), (0, 0), (0, 0))).tolist()
    text = Text(no_wrap=True, end="")
    for upper, lower in zip(pixels[::2], pixels[1::2], strict=True):
        for top, bottom in zip(upper, lower, strict=True):
            text.append("▀", Style(color=Color.from_rgb(*top), bgcolor=Color.from_rgb(*bottom)))
        text.append("\n")
    return text
