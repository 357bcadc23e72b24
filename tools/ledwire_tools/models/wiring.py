"""Which LED hangs on which row line and chip output, found by following the copper."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .base import Light


@dataclass(frozen=True)
class Zigzag:
    """On an outdoor panel one data line serves two rows of LEDs. It crosses the panel block by block."""

    block: Callable[[int], int]  # LEDs in a block, from the panel's width
    visits: tuple[str, ...]  # per block, in turn: U upper row, L lower row; a small letter runs right to left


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
    ("quarter-stripe",): Zigzag(lambda width: width // 4, ("LU",)),
    ("alternating-16",): Zigzag(lambda _: 16, ("LU", "UL")),
}
ZIGZAGS: dict[object, Zigzag] = {name: zigzag for names, zigzag in _ZIGZAGS.items() for name in names}


def _walk(layout: object, width: int, scan: int) -> Iterator[tuple[int, int]]:
    """The LEDs of row line 0 as (x, y), from the far end of the first data line back to the connector."""
    if layout in ("standard", 0):
        yield from ((x, 0) for x in range(width))
    elif layout in ("p10-single", 19):
        for left in range(0, width, 8):
            for band in (3, 2, 1, 0):
                yield from ((left + x, band * scan) for x in range(8))
    elif layout in ZIGZAGS:
        zigzag = ZIGZAGS[layout]
        block = max(1, zigzag.block(width))
        for number, left in enumerate(range(0, width, block)):
            for visit in zigzag.visits[number % len(zigzag.visits)]:
                columns = range(left, left + block)
                for x in columns if visit.isupper() else reversed(columns):
                    yield x, 0 if visit in "Uu" else scan
    else:
        raise ValueError(f"layout={layout!r} is not known")


def _one_panel(config: dict[str, Any]) -> NDArray[np.int64]:
    """(height, width, 3): each pixel's data group, row line, and place counted from the chain's far end."""
    width, height, layout = config["width"], config["height"], config.get("layout", "standard")
    if callable(layout):
        return np.array([[layout(x, y) for x in range(width)] for y in range(height)], np.int64)
    scan = config.get("scan", height // (2 if layout in ("standard", 0) else 4))
    path = list(_walk(layout, width, scan))
    served = max(y for _, y in path) + scan  # LED rows that one data group serves
    if height not in (served, 2 * served) or max(x for x, _ in path) >= width:
        raise ValueError(f"layout={layout!r} with scan={scan} does not fit a {width}x{height} panel")
    panel = np.empty((height, width, 3), np.int64)
    for place, (x, y) in enumerate(path):
        for group, top in enumerate(range(0, height, served)):
            for row in range(scan):
                panel[top + y + row, x] = group, row, place
    return panel


def as_seen(wall: NDArray[Any], config: dict[str, Any]) -> NDArray[Any]:
    """The viewer's picture of a wall of LEDs that hangs turned, or is seen in a mirror."""
    upright = np.rot90(wall, config.get("rotation", 0) // 90)
    return upright[:, ::-1] if config.get("mirror") else upright


class Wiring:
    """A wall of chained panels. Its outputs form an array of `shape`: (row lines, places, data lines)."""

    def __init__(self, config: dict[str, Any]) -> None:
        panel = _one_panel(config)
        groups, rows, places = (int(most) + 1 for most in panel.max(axis=(0, 1)))
        across, down, *style = config.get("tiles", (1, 1))
        shelves = []
        for shelf in range(down):
            chain = np.hstack([panel + (0, 0, places * (shelf * across + tile)) for tile in range(across)])
            shelves.append(np.rot90(chain, 2) if shelf % 2 and "serpentine" in style else chain)
        group, row, place = np.moveaxis(as_seen(np.vstack(shelves), config), 2, 0)[..., None]
        order = config.get("order", "RGB").upper()
        line = 3 * group + [order.index(colour) for colour in "RGB"]

        self.scan: int = max(rows, config.get("scan", 0))
        self.length: int = places * across * down
        self.lines = 3 * groups
        self.shape = (self.scan, self.length, self.lines)
        self._outputs = (row * self.length + place) * self.lines + line

    def view(self, outputs: NDArray[Any]) -> Light:
        """Arrange one value per output as the viewer sees the LEDs."""
        return np.broadcast_to(outputs, self.shape).ravel()[self._outputs].astype(np.float64)

    def locate(self, x: int, y: int, colour: int) -> tuple[int, int, int]:
        """The row line, place and data line of the LED that the viewer sees at (x, y)."""
        row, place, line = np.unravel_index(self._outputs[y, x, colour], self.shape)
        return int(row), int(place), int(line)
