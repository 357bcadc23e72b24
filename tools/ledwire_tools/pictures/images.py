"""Loads any picture or animation that Pillow opens as RGB frames of a display's size."""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from PIL import Image, ImageColor, UnidentifiedImageError

from ledwire_tools.errors import UserError
from ledwire_tools.pictures.fitting import Colour, Fitting

MAX_PIXELS = 64_000_000  # This limit is for one frame.
MAX_FRAMES = 2000
MAX_TOTAL_PIXELS = 500_000_000  # This limit is for all frames together.
_DEFAULT_MS = 100  # Browsers give this to a frame that asks for 10 ms or less.
_SHARP_SIDE = 1024  # A JPEG that is averaged down to this size keeps the flat areas of any pixel art.
_DARK = 16  # Gamma leaves a level below this almost unlit.


class Frame(NamedTuple):
    rgb888: bytes  # The pixels go row by row, as `show_rgb888` takes them.
    duration_ms: int  # This is 0 for a still picture.


def load_frames(
    path: Path, width: int, height: int, *, crop: bool = False, resize: str = "auto", background: str = "black"
) -> list[Frame]:
    """Return a file's frames: the whole picture between bars, or with `crop` its middle filling the display.

    `resize` is "sharp" for pixel art, "smooth" for photos, or "auto". Bars and transparent parts get `background`.
    """
    colour = _colour(background)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Pillow warns of its own size limit, and of damaged metadata.
            with Image.open(path) as image:
                frames = _frames(image, path, (width, height), crop, resize, colour)
                transparent = image.has_transparency_data
    except Image.DecompressionBombError:
        raise UserError(f"{path} is too large: the limit is {MAX_PIXELS // 10**6} megapixels") from None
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
        image.draft(None, (least, least))  # A JPEG then decodes far fewer pixels.
    # If one frame is not pixel art, all are scaled smoothly, or the edges would change during the animation.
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
    if pixels > MAX_PIXELS:
        raise UserError(f"{path} is {image.width}x{image.height}: the limit is {MAX_PIXELS // 10**6} megapixels")
    # The further pictures in a camera's JPEG are previews and depth maps.
    count = 1 if image.format in ("MPO", "PSD") else getattr(image, "n_frames", 1)
    if count > MAX_FRAMES or count * pixels > MAX_TOTAL_PIXELS:
        raise UserError(
            f"{path} has {count} frames of {image.width}x{image.height}: "
            f"the limit is {MAX_FRAMES} frames and {MAX_TOTAL_PIXELS // 10**6} megapixels in all"
        )
    return count


def _seek_each(image: Image.Image, count: int) -> Iterator[int]:
    """Load each frame into `image` in turn, and yield its duration in ms."""
    first = 0
    # This is an APNG's still picture, for viewers that cannot animate.
    if count > 1 and image.info.get("default_image"):
        first = 1
        _clear(image)  # Pillow would otherwise draw the first frame over it.
    for number in range(first, count):
        if number:
            image.seek(number)
        image.load()  # This comes first, as WebP gives a frame's duration only then.
        duration = round(image.info.get("duration", 0))
        yield 0 if count - first == 1 else duration if duration > 10 else _DEFAULT_MS


def _clear(image: Image.Image) -> None:
    image.load()
    clear = image.info.get("transparency", 0)
    if isinstance(clear, bytes):  # It holds an alpha for each colour of the palette.
        clear = clear.index(min(clear))
    image.paste(clear, (0, 0, *image.size))
