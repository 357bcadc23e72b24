"""Finds the grid of an outline font that is made of square pixels. Such a font looks right only at whole scales."""

from collections.abc import Sequence
from typing import NamedTuple

import freetype
import numpy as np

_MAX_PIXELS_PER_EM = 64
_TOLERANCE = 0.12  # An edge may be off by this share of a pixel, as an em of 1000 units does not divide evenly.
_MIN_AGREEMENT = 0.9  # This share must agree, since a pixel font may have a few smooth glyphs.


class Grid(NamedTuple):
    """A pixel's size and the grid's offset, in the font's own units."""

    pixel: float
    x: float  # `x` and `y` give the pixel corner that is nearest to the origin.
    y: float


def find_grid(face: freetype.Face, sample: Sequence[int]) -> Grid | None:
    """Return the font's grid, or None if it has none. `sample` has the indexes of the glyphs to judge by."""
    outlines = [outline for index in sample if (outline := _outline(face, index))]
    square = [contours for contours, curved in outlines if not curved and all(map(_is_square, contours))]
    if not square or len(square) < _MIN_AGREEMENT * len(outlines):
        return None
    contours = [contour for each in square for contour in each]
    edges = np.concatenate([np.abs(_edges(contour)).sum(axis=1) for contour in contours])
    edges = edges[edges > 0]
    for guess in sorted({edge / parts for edge in np.unique(edges)[:8] for parts in (1, 2, 3)}, reverse=True):
        pixels = np.round(edges / guess)
        fits = (pixels > 0) & (np.abs(edges / guess - pixels) < _TOLERANCE)
        if fits.mean() < _MIN_AGREEMENT or guess * _MAX_PIXELS_PER_EM < face.units_per_EM:
            continue
        pixel = edges[fits].sum() / pixels[fits].sum()
        # Each corner's position within a pixel becomes a unit vector. Their mean is long only if they agree.
        phase = np.exp(2j * np.pi * np.concatenate(contours) / pixel).mean(axis=0)
        if np.abs(phase).min() > _MIN_AGREEMENT:
            return Grid(pixel, *(np.angle(phase) * pixel / (2 * np.pi)))
    return None


def _outline(face: freetype.Face, index: int) -> tuple[list[np.ndarray], bool] | None:
    """Return the points of each contour, and whether any of them is a curve's control point."""
    face.load_glyph(index, freetype.FT_LOAD_NO_SCALE)
    outline = face.glyph.outline
    if not outline.n_points:
        return None
    contours = np.split(np.array(outline.points), np.array(outline.contours[:-1], int) + 1)
    return contours, not all(tag & 1 for tag in outline.tags)


def _edges(contour: np.ndarray) -> np.ndarray:
    return contour - np.roll(contour, 1, axis=0)


def _is_square(contour: np.ndarray) -> bool:
    return not _edges(contour).all(axis=1).any()
