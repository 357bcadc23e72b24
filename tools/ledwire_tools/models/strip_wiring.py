"""Where each LED of a strip lies when the strip is folded into a matrix."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .wiring import tile_wall

Grid = NDArray[np.int64]


def led_grid(config: dict[str, Any]) -> Grid | None:
    """Return each place's LED number along the wire, or -1 for no LED. Return None if the strip is not folded."""
    if rows := config.get("pixel_map"):
        width = max(map(len, rows))
        tile = np.array([[*row, *[-1] * (width - len(row))] for row in rows], np.int64)
    elif any(config.get(key) for key in ("width", "serpentine", "rotation", "mirror")):
        width, height = config.get("width") or config["length"], config.get("height") or np.size(config["pin"])
        tile = np.arange(width * height).reshape(height, width)
        if config.get("serpentine"):
            tile[1::2] = tile[1::2, ::-1].copy()
    else:
        return None
    return _tiled(tile, config["tiles"]) if "tiles" in config else tile


def _tiled(tile: Grid, tiles: Any) -> Grid:
    """Return the grid of a wall of matrices. They are arranged like mirrored panels, as their input is on the left."""
    each, grid = int(tile.max()) + 1, isinstance(tiles[0], int)
    # The three layers hold whether there is an LED, its number in the tile, and the tile's number.
    panel = np.dstack([tile >= 0, tile, 0 * tile])
    if grid:
        corner = next((word for word in tiles[2:] if word != "serpentine"), "top-left")
        other = corner.replace("left", "right") if "left" in corner else corner.replace("right", "left")
        wall = tile_wall(panel[:, ::-1], 1, [*tiles[:2], other, *{"serpentine"} & {*tiles[2:]}])[:, ::-1]
    else:
        wall = tile_wall(panel, 1, tiles)
    from_far_end = wall[..., 2]
    return np.where(wall[..., 0] > 0, (from_far_end.max() - from_far_end) * each + wall[..., 1], -1)
