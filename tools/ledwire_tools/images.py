"""Loads any picture or animation that Pillow opens as RGB frames of a display's size."""

import io
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageCms, ImageOps, ImageSequence, UnidentifiedImageError

from ledwire_tools.errors import UserError

MOST_PIXELS = 64_000_000  # in one frame
MOST_FRAMES = 2000
MOST_TOTAL_PIXELS = 500_000_000  # in all frames together
_DEFAULT_MS = 100  # what browsers give a frame that asks for 10 ms or less


class Frame(NamedTuple):
    rgb888: bytes  # row by row, as `show_rgb888` takes it
    duration_ms: int  # 0 for a still picture


def load_frames(path: Path, width: int, height: int, *, crop: bool = False) -> list[Frame]:
    """The whole picture between black bars, or with `crop` its middle filling the display. Transparent is black."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Pillow's own size limit, and remarks on damaged metadata
            with Image.open(path) as image:
                return _frames(image, path, (width, height), crop)
    except Image.DecompressionBombError:
        raise UserError(f"{path} is too large: the limit is {MOST_PIXELS // 10**6} megapixels") from None
    except UnidentifiedImageError:
        raise UserError(f"{path} is not a picture in a format that Pillow reads") from None
    except (OSError, ValueError, SyntaxError, EOFError, IndexError) as error:
        raise UserError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None


def _frames(image: Image.Image, path: Path, size: tuple[int, int], crop: bool) -> list[Frame]:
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
    if count == 1:
        image.draft(None, (4 * max(size), 4 * max(size)))  # a JPEG then decodes far less
        return [Frame(_fitted(image, size, crop), 0)]
    frames = []
    for frame in ImageSequence.Iterator(image):
        data = _fitted(frame, size, crop)  # first, as WebP gives a frame's time only once it is loaded
        duration = round(frame.info.get("duration", 0))
        frames.append(Frame(data, duration if duration > 10 else _DEFAULT_MS))
    return frames


def _fitted(image: Image.Image, size: tuple[int, int], crop: bool) -> bytes:
    image = _as_rgb(ImageOps.exif_transpose(image))
    scale = (max if crop else min)(size[0] / image.width, size[1] / image.height)
    resample = Image.Resampling.NEAREST if scale.is_integer() else Image.Resampling.LANCZOS  # pixel art stays sharp
    if crop:
        return ImageOps.fit(image, size, resample).tobytes()
    image = image.resize((max(round(image.width * scale), 1), max(round(image.height * scale), 1)), resample)
    sheet = Image.new("RGB", size)
    sheet.paste(image, ((size[0] - image.width) // 2, (size[1] - image.height) // 2))
    return sheet.tobytes()


def _as_rgb(image: Image.Image) -> Image.Image:
    if image.mode.startswith(("I", "F")):  # Pillow would clip these at 255
        values = np.nan_to_num(np.asarray(image))
        white = 65535 if image.mode != "F" else 1 if values.max() <= 1 else 255
        return Image.fromarray(np.rint((values / white).clip(0, 1) * 255).astype(np.uint8)).convert("RGB")
    if image.has_transparency_data:
        return Image.alpha_composite(Image.new("RGBA", image.size, "black"), image.convert("RGBA")).convert("RGB")
    if image.mode in ("RGB", "CMYK") and (profile := image.info.get("icc_profile")):
        try:
            source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
            return ImageCms.profileToProfile(image, source, ImageCms.createProfile("sRGB"), outputMode="RGB") or image
        except (OSError, ImageCms.PyCMSError):
            pass  # a damaged profile is no reason to refuse the picture
    return image.convert("RGB")
