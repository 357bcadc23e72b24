"""Finds the row line and the chip output of each LED, by following a panel's tracks.

A place is a position in a data line's shift register, counted from the far end. A data group is one set of R, G and B
lines. Layouts are known by name and by their number in rpi-rgb-led-matrix.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .base import Light


@dataclass(frozen=True)
class Zigzag:
    """On an outdoor panel one data line serves two rows of LEDs. It crosses the panel block by block."""

    block: Callable[[int], int]  # This gives the number of LEDs in a block from the panel's width.
    # The blocks take these orders in turn. U is the upper row, L the lower, and a small letter runs from right to left.
    visits: tuple[str, ...]


_ZIGZAGS = {
    ("stripe", 1): Zigzag(lambda width: width, ("LU",)),
    ("checkered", 2): Zigzag(lambda width: width // 2, ("LU",)),
    ("spiral", 3): Zigzag(lambda width: width // 4, ("uL",)),
    ("zstripe", 4): Zigzag(lambda _: 8, ("UL",)),
    ("znmirrorzstripe", 5): Zigzag(lambda _: 4, ("UL", "LU")),
    ("coreman", 6): Zigzag(lambda width: width // 2, ("UL",)),
    ("zstripe-uneven", 8): Zigzag(lambda _: 8, ("LU",)),
    ("qiangli-q8", 10): Zigzag(lambda _: 4, ("LU",)),
    ("inversed-zstripe", 11): Zigzag(lambda _: 8, ("Lu",)),
    ("p10-outdoor-1", 12): Zigzag(lambda _: 8, ("lu",)),
    ("p10-outdoor-2", 13): Zigzag(lambda _: 8, ("uL",)),
    ("p10-outdoor-3", 14): Zigzag(lambda _: 8, ("Ul",)),
    ("flipped-stripe", 17): Zigzag(lambda width: width, ("UL",)),
    ("p3-64x64", 20): Zigzag(lambda _: 1, ("LU",)),
    ("p4-80x40", 22): Zigzag(lambda _: 8, ("uL",)),
    ("quarter-stripe", 21): Zigzag(lambda width: width // 4, ("LU",)),
    ("alternating-16",): Zigzag(lambda _: 16, ("LU", "UL")),
}
ZIGZAGS: dict[object, Zigzag] = {name: zigzag for names, zigzag in _ZIGZAGS.items() for name in names}
ZIGZAGS |= {23: ZIGZAGS[5], 24: ZIGZAGS[13]}
# In these numbered layouts a line's two rows lie this far apart, if the panel is made of whole pairs of such bands.
_BANDS: dict[object, int] = dict.fromkeys((4, 5, 8, 11, 12, 13, 14), 4) | {22: 10, 23: 5, 24: 5}
# At 1/2 scan a line visits four rows, 8 LEDs at a time. Each crossing of the panel lists its rows and directions.
_CROSSINGS = {
    ("kaler", 7): (((4, -1), (6, 1)), ((0, -1), (2, 1))),
    ("p10-coreman", 15): (((6, 1), (4, 1)), ((2, 1), (0, 1))),
    ("p10-half-scan", 18, "p10-z", 9): (((6, 1), (4, -1), (2, 1), (0, -1)),),
}
_UNUSED_OUTPUTS = (20, 52, 100, 148)  # These of the 176 outputs of a 172x86 panel have no LED.
_Places = NDArray[np.int64]


def _zigzag(zigzag: Zigzag, width: int, band: int) -> Iterator[tuple[int, int]]:
    """Yield the LEDs of row line 0 as (x, y), from the far end of the first data line back to the connector."""
    block = max(1, zigzag.block(width))
    for number, left in enumerate(range(0, width, block)):
        for visit in zigzag.visits[number % len(zigzag.visits)]:
            columns = range(left, left + block)
            for x in columns if visit.isupper() else reversed(columns):
                yield x, 0 if visit in "Uu" else band


def _crossing(visits: tuple[tuple[int, int], ...], lefts: range) -> list[tuple[int, int]]:
    return [(x, y) for left in lefts for y, way in visits for x in range(left, left + 8)[::way]]


def _path(layout: object, width: int, height: int, scan: int | None) -> tuple[list[tuple[int, int]], int, int]:
    """Return the LEDs of row line 0, how many row lines lie side by side from there, and the scan."""
    if layout in ("standard", 0, "unsplit"):
        scan = scan or (height if layout == "unsplit" else height // 2)
        return [(x, 0) for x in range(width)], scan, scan
    if layout in ("p10-single", 19):
        return _crossing(((12, 1), (8, 1), (4, 1), (0, 1)), range(0, width, 8)), 4, scan or height // 4
    if layout in ZIGZAGS:
        scan, band = scan or height // 4, _BANDS.get(layout, height)
        band = scan if height % (2 * band) else band
        return list(_zigzag(ZIGZAGS[layout], width, band)), band, scan
    for names, crossings in _CROSSINGS.items():
        if layout in names:
            lefts = range(0, width, 8)[:: -1 if layout in ("p10-z", 9) else 1]
            return [led for visits in crossings for led in _crossing(visits, lefts)], 2, scan or height // 8
    raise ValueError(f"layout={layout!r} is not known")


def _from_blocks(layout: dict[str, Any], width: int, height: int, scan: int | None) -> _Places:
    """Map a panel whose layout is a dict, which describes the data line block by block."""
    rows, block = layout.get("rows", [0]), layout.get("block", width)
    path: list[tuple[int, int]] = []  # This gets each LED's column and its row among the line's rows, from the far end.
    for visits in rows if np.ndim(rows[0]) else [rows]:
        for turn in range(width // block * len(visits)):
            lap, at = divmod(turn, len(visits))
            row = visits[at]
            left = block * (lap * visits.count(row) + visits[:at].count(row))
            columns = range(left, left + block)[:: -1 if row in layout.get("backwards", ()) else 1]
            path += [(x, row) for x in columns if left < width]
    served, bare = len(path) // width, sorted(set(layout.get("bare", ())))
    places = np.empty((served, width), np.int64)
    places[tuple(np.transpose(path))[::-1]] = np.delete(np.arange(len(path) + len(bare)), bare)
    scan = layout.get("scan", scan or -(-height // (2 * served)))
    band = layout.get("band", scan)
    panel = np.empty((height, width, 3), np.int64)
    for y in range(height):
        group, panel[y, :, 1] = divmod(y // (band * served) * band + y % band, scan)
        panel[y, :, 0], panel[y, :, 2] = group ^ layout.get("swapped", False), places[y // band % served]
    return np.rot90(panel, 2 * layout.get("turned", False))


def _from_table(table: Sequence[Sequence[int]], width: int, height: int) -> _Places:
    """Map a panel whose layout is a table of rectangles."""
    panel = np.full((height, width, 3), -1)
    for x, y, group, row, place, *rest in table:
        across, down, step = (*rest, 1, 1, 1)[:3]
        downs, acrosses = np.indices((down, across))
        panel[y + downs, x + acrosses] = np.stack([0 * downs + group, row + downs, place + step * acrosses], axis=2)
    return panel


def _one_panel(layout: Any, width: int, height: int, scan: int | None) -> _Places:
    """Return each pixel's data group, row line and place, as an array of (height, width, 3)."""
    if callable(layout):
        return np.array([[layout(x, y) for x in range(width)] for y in range(height)], np.int64)
    if isinstance(layout, dict | list | tuple):
        try:
            if isinstance(layout, dict):
                return _from_blocks(layout, width, height, scan)
            return _from_table(layout, width, height)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            raise ValueError(f"layout={layout!r:.200} does not fit a {width}x{height} panel") from None
    if layout in ("p8-outdoor", 16):
        return np.rot90(_one_panel("p10-outdoor-2", width, height, scan), 2)
    if layout in ("split", "split-swapped"):
        half = _one_panel("unsplit", width // 2, height, scan)
        return np.hstack([half + (1, 0, 0), half][:: 1 if layout == "split" else -1])
    if layout == "172x86":
        return np.delete(_one_panel("standard", 176, 86, 43), _UNUSED_OUTPUTS, axis=1)
    path, band, scan = _path(layout, width, height, scan)
    served = max(y for _, y in path) + band  # The pattern repeats after this many rows of LEDs.
    lines = -(-height // served) * band
    whole = height <= served if layout in ("p10-single", 19) else height % served == 0 and lines in (scan, 2 * scan)
    if not whole or max(x for x, _ in path) >= width:
        raise ValueError(f"layout={layout!r} with scan={scan} does not fit a {width}x{height} panel")
    panel = np.empty((lines // band * served, width, 3), np.int64)
    for line in range(lines):
        top = line // band * served + line % band
        group, row = divmod(lines - 1 - line if layout in ("p10-z", 9) else line, scan)
        for place, (x, y) in enumerate(path):
            panel[top + y, x] = group, row, place
    return panel[:height]


def tile_wall(panel: _Places, places: int, tiles: Any) -> _Places:
    """Return the map of a wall of chained panels, each with `places` places on a line. Gaps hold -1."""
    if isinstance(tiles[0], int):
        across, down, *words = tiles
        if min(across, down) < 1:
            raise ValueError(f"tiles={tiles}: a wall has at least one panel each way")
        corner = next((word for word in words if word != "serpentine"), None)
        panel_rows = []  # These are the rows of panels, from the far end of the chain.
        for panel_row in range(down):
            chain = np.hstack([panel + (0, 0, places * (panel_row * across + tile)) for tile in range(across)])
            bends = (down - 1 - panel_row if corner else panel_row) * ("serpentine" in words)
            panel_rows.append(np.rot90(chain, 2 * (bends + ("left" in (corner or "")))))
        return np.vstack(panel_rows[::-1] if "top" in (corner or "") else panel_rows)
    if min(min(place[:2]) for place in tiles) < 0:
        raise ValueError(f"tiles={tiles}: a place cannot be negative")
    hung = [
        (x, y, np.rot90(panel + (0, 0, places * number), -sum(turn) // 90))
        for number, (x, y, *turn) in enumerate(reversed(tiles))
    ]
    height, width = np.max([(y + len(each), x + each.shape[1]) for x, y, each in hung], axis=0)
    wall = np.full((height, width, 3), -1)
    for x, y, each in hung:
        wall[y : y + len(each), x : x + each.shape[1]] = each
    return wall


def as_seen(wall: NDArray[Any], config: dict[str, Any]) -> NDArray[Any]:
    """Apply the config's `rotation` and `mirror`, to give the picture that the viewer sees."""
    upright = np.rot90(wall, config.get("rotation", 0) // 90)
    return upright[:, ::-1] if config.get("mirror") else upright


class Wiring:
    """A wall of chained panels. Its outputs form an array of `shape`: (row lines, places, data lines)."""

    def __init__(self, config: dict[str, Any]) -> None:
        layout = config.get("layout", "standard")
        panel = _one_panel(layout, config["width"], config["height"], config.get("scan"))
        used = int(panel[..., 2].max()) + 1
        last_bare = max(layout.get("bare") or [0]) if isinstance(layout, dict) else 0
        bare_at_input = max(0, last_bare + 1 - used)
        wall = as_seen(tile_wall(panel, used + bare_at_input, config.get("tiles", (1, 1))), config)
        groups, rows, places = (int(most) + 1 for most in wall.max(axis=(0, 1)))
        self._bare = wall[..., 0] < 0
        group, row, place = np.moveaxis(wall.clip(0), 2, 0)[..., None]
        order = config.get("order", "RGB").upper()
        line = 3 * group + [order.index(colour) for colour in "RGB"]

        self.scan: int = max(rows, config.get("scan", 0))
        self.length: int = places + bare_at_input
        self.lines = 3 * groups
        self.shape = (self.scan, self.length, self.lines)
        self._outputs = (row * self.length + place) * self.lines + line

    def view(self, outputs: NDArray[Any]) -> Light:
        """Arrange one value per output as the viewer sees the LEDs."""
        seen = np.broadcast_to(outputs, self.shape).ravel()[self._outputs].astype(np.float64)
        seen[self._bare] = 0
        return seen

    def mean(self, seen: Light) -> float:
        """Return the mean of a view over the pixels that have LEDs."""
        return float(seen[~self._bare].mean())

    def locate(self, x: int, y: int, colour: int) -> tuple[int, int, int]:
        """Return the row line, place and data line of the LED that the viewer sees at (x, y)."""
        row, place, line = np.unravel_index(self._outputs[y, x, colour], self.shape)
        return int(row), int(place), int(line)
