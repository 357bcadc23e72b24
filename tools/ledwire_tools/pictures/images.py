"""Loads any picture or animation that Pillow opens as RGB frames of a display's size."""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from PIL import Image, ImageColor, UnidentifiedImageError

from ledwire_tools.errors import UserError
from ledwire_tools.pictures.fitting import Colour, Fitting

MOST_PIXELS = 64_000_000  # in one frame
MOST_FRAMES = 2000
MOST_TOTAL_PIXELS = 500_000_000  # in all frames together
_DEFAULT_MS = 100  # what browsers give a frame that asks for 10 ms or less
_SHARP_SIDE = 1024  # a JPEG that is averaged down to this keeps the flat areas of any pixel art
_DARK = 16  # gamma leaves a level below this all but unlit


class Frame(NamedTuple):
    rgb888: bytes  # row by row, as `show_rgb888` takes it
    duration_ms: int  # 0 for a still picture


def load_frames(
    path: Path, width: int, height: int, *, crop: bool = False, resize: str = "auto", background: str = "black"
) -> list[Frame]:
    """The whole picture between bars, or with `crop` its middle filling the display.

    `resize` is "sharp" for pixel art, "smooth" for photos, or "auto". Bars and transparent parts get `background`.
    """
    colour = _colour(background)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Pillow's own size limit, and remarks on damaged metadata
            with Image.open(path) as image:
                frames = _frames(image, path, (width, height), crop, resize, colour)
                transparent = image.has_transparency_data
    except Image.DecompressionBombError:
        raise UserError(f"{path} is too large: the limit is {MOST_PIXELS // 10**6} megapixels") from None
    except UnidentifiedImageError:
        raise UserError(f"{path} is not a picture in a format that Pillow reads") from None
    except (OSError, ValueError, SyntaxError, EOFError, IndexError) as error:
        raise UserError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    if all(max(frame.rgb888) < _DARK for frame in frames):
        advice = " Its transparent parts are black too: try --background white."
        print(f"{path} comes out all black.{advice if transparent else ''}", file=sys.stderr)
    return frames


def _colour(name: str) -> Colour:
    try:
        red, green, blue = ImageColor.getrgb(name)[:3]
    except ValueError:
        raise UserError(f"--background {name}: must be a colour's name, or such as '#ff8000'") from None
    return red, green, blue


def _frames(
    image: Image.Image, path: Path, size: tuple[int, int], crop: bool, resize: str, background: Colour
) -> list[Frame]:
    count = _count_frames(image, path)
    if count == 1:
        least = max(4 * max(size), _SHARP_SIDE if resize == "sharp" else 0)
        image.draft(None, (least, least))  # a JPEG then decodes far less
    # One frame that is no pixel art makes all smooth, or the edges would change in mid-play.
    is_sharp, sharp, smooth = resize != "smooth", [], []
    for duration_ms in _seek_each(image, count):
        fitting = Fitting(image, size, crop, background)
        is_sharp = is_sharp and (resize == "sharp" or fitting.is_pixel_art())
        if is_sharp:
            sharp.append(Frame(fitting.sharp(), duration_ms))
        if resize != "sharp":
            smooth.append(Frame(fitting.smooth(), duration_ms))
    return sharp if is_sharp else smooth


def _count_frames(image: Image.Image, path: Path) -> int:
    pixels = image.width * image.height
    if pixels > MOST_PIXELS:
        raise UserError(f"{path} is {image.width}x{image.height}: the limit is {MOST_PIXELS // 10**6} megapixels")
    # The further pictures in a camera's JPEG are previews and depth maps.
    count = 1 if image.format in ("MPO", "PSD") else getattr(image, "n_frames", 1)
    if count > MOST_FRAMES or count * pixels > MOST_TOTAL_PIXELS:
        raise UserError(
            f"{path} has {count} frames of {image.width}x{image.height}: "
            f"the limit is {MOST_FRAMES} frames and {MOST_TOTAL_PIXELS // 10**6} megapixels in all"
        )
    return count


def _seek_each(image: Image.Image, count: int) -> Iterator[int]:
    """Loads each frame into `image` in turn, and gives its time."""
    first = 0
    if count > 1 and image.info.get("default_image"):  # an APNG's still, for viewers that cannot animate
        first = 1
        _clear(image)  # or Pillow would draw the first frame over it
    for number in range(first, count):
        if number:
            image.seek(number)
        image.load()  # first, as WebP gives a frame's time only then
        duration = round(image.info.get("duration", 0))
        yield 0 if count - first == 1 else duration if duration > 10 else _DEFAULT_MS


def _clear(image: Image.Image) -> None:
    image.load()
    clear = image.info.get("transparency", 0)
    if isinstance(clear, bytes):  # an alpha for each colour of the palette
        clear = clear.index(min(clear))
    image.paste(clear, (0, 0, *image.size))
