"""Scales one picture to a display. It works on tiles and samples, and so never copies a large picture whole."""

import io
import math
from collections.abc import Iterator

import numpy as np
from PIL import ExifTags, Image, ImageCms, ImageOps

Colour = tuple[int, int, int]
_Box = tuple[int, int, int, int]

_TILE = 1024
_DETAIL = 8  # Averaging keeps this many pixels each way for every LED, before the filter runs.
_FEW_COLOURS, _MANY_COLOURS = 16, 256
# A picture with more distinct rows or columns than this, and than the display, is a drawing and not pixel art.
_ART_SIDE = 128


class Fitting:
    """One picture fitted to a display. `sharp` and `smooth` return its RGB bytes.

    EXIF rotation is applied last, when the picture is small.
    """

    def __init__(self, image: Image.Image, size: tuple[int, int], crop: bool, background: Colour) -> None:
        self._image, self._size, self._background = image, size, background
        self._orientation = image.getexif().get(ExifTags.Base.Orientation, 1)
        # EXIF orientations 5 to 8 swap the width and the height.
        width, height = size[::-1] if self._orientation in (5, 6, 7, 8) else size
        self._scale = scale = (max if crop else min)(width / image.width, height / image.height)
        if crop:
            left, top = max(image.width - width / scale, 0) / 2, max(image.height - height / scale, 0) / 2
        else:
            left, top, width, height = 0, 0, max(round(image.width * scale), 1), max(round(image.height * scale), 1)
        self._part = left, top, image.width - left, image.height - top
        self._scaled = width, height
        self._white = 65535
        if image.mode == "F":
            tiles = (np.nan_to_num(np.asarray(image.crop(box))) for box in _tiles((0, 0, *image.size), _TILE))
            self._white = 1 if all(tile.max() <= 1 for tile in tiles) else 255

    def is_pixel_art(self) -> bool:
        """Tell whether the picture has few colours or flat areas on a coarse grid, however much it was enlarged."""
        if self._scale.is_integer():
            return True
        image = self._image
        sample = self._as_rgb(image.resize((min(image.width, 512), min(image.height, 512)), Image.Resampling.NEAREST))
        if not (colours := sample.getcolors(_MANY_COLOURS)):
            return False
        pixels = np.asarray(sample)
        across, down = ((np.diff(pixels, axis=axis) != 0).any(axis=2) for axis in (1, 0))
        columns, rows = 1 + across.any(axis=0).sum(), 1 + down.any(axis=1).sum()
        fits = columns <= round(image.width * self._scale) and rows <= round(image.height * self._scale)
        if len(colours) <= _FEW_COLOURS:
            return bool(fits or max(columns, rows) <= _ART_SIDE)
        return bool(fits and max(across.sum(), down.sum()) < sample.width * sample.height / 2)

    def sharp(self) -> bytes:
        return self._framed(self._as_rgb(self._image.resize(self._scaled, Image.Resampling.NEAREST, self._part)))

    def smooth(self) -> bytes:
        """Average blocks of pixels, a tile at a time, and scale the result with a Lanczos filter."""
        block = max(int(1 / self._scale / _DETAIL), 1)
        left, top, right, bottom = self._part
        x, y, x_end, y_end = int(left), int(top), math.ceil(right), math.ceil(bottom)
        reduced = Image.new("RGB", (math.ceil((x_end - x) / block), math.ceil((y_end - y) / block)))
        for box in _tiles((x, y, x_end, y_end), block * max(_TILE // block, 1)):
            tile = self._as_rgb(self._image.crop(box)).reduce(block)
            reduced.paste(tile, ((box[0] - x) // block, (box[1] - y) // block))
        part = (left - x) / block, (top - y) / block, (right - x) / block, (bottom - y) / block
        return self._framed(reduced.resize(self._scaled, Image.Resampling.LANCZOS, part))

    def _framed(self, scaled: Image.Image) -> bytes:
        picture = Image.frombytes("RGB", scaled.size, scaled.tobytes())  # This copy drops the file's own EXIF data.
        picture.getexif()[ExifTags.Base.Orientation] = self._orientation
        picture = ImageOps.exif_transpose(picture)
        sheet = Image.new("RGB", self._size, self._background)
        sheet.paste(picture, ((sheet.width - picture.width) // 2, (sheet.height - picture.height) // 2))
        return sheet.tobytes()

    def _as_rgb(self, image: Image.Image) -> Image.Image:
        if image.mode.startswith(("I", "F")):  # Pillow would clip these at 255.
            values = np.nan_to_num(np.asarray(image)) / self._white
            return Image.fromarray(np.rint(values.clip(0, 1) * 255).astype(np.uint8)).convert("RGB")
        if image.has_transparency_data:
            sheet = Image.new("RGBA", image.size, self._background)
            return Image.alpha_composite(sheet, image.convert("RGBA")).convert("RGB")
        if image.mode in ("RGB", "CMYK") and (profile := image.info.get("icc_profile")):
            try:
                source, srgb = ImageCms.ImageCmsProfile(io.BytesIO(profile)), ImageCms.createProfile("sRGB")
                return ImageCms.profileToProfile(image, source, srgb, outputMode="RGB") or image
            except (OSError, ImageCms.PyCMSError):
                pass  # A damaged profile is no reason to refuse the picture.
        return image.convert("RGB")


def _tiles(box: _Box, side: int) -> Iterator[_Box]:
    left, top, right, bottom = box
    for y in range(top, bottom, side):
        for x in range(left, right, side):
            yield x, y, min(x + side, right), min(y + side, bottom)
