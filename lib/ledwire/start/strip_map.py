"""Lays out a strip that has `tiles` or a `pixel_map`."""

from array import array

from micropython import const

from ledwire.check import integer, refuse
from ledwire.display.fold import Fold
from ledwire.display.mapped_fold import NOTHING, MappedFold

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.hints import Place


def mapped_fold(
    strips: int, length: "int | None", matrix: "tuple[Any, Any, bool]", tiles: "Any", pixel_map: "Any", rotation: int,
    mirror: bool,
) -> MappedFold:  # fmt: skip
    """Return the strip's fold. `matrix` is the (width, height, serpentine) of one tile, if it has no `pixel_map`."""
    if pixel_map is None:
        fold = Fold(matrix[0], matrix[1], matrix[2], 0, False)
        width, height, each, led_at = fold.width, fold.height, fold.count, fold.led
    elif matrix != (None, None, False):
        raise refuse("(width, height, serpentine)", matrix, "left out, as pixel_map gives the shape")
    else:
        rows = _read(pixel_map) if isinstance(pixel_map, str) else pixel_map
        each = _checked_count(rows)
        width, height = max(map(len, rows)), len(rows)

        def led_at(x: int, y: int) -> int:
            return rows[y][x] if x < len(rows[y]) and rows[y][x] is not None else -1

    places = _places(tiles, width, height)
    count = each * len(places)
    length = integer("length", -(-count // strips) if length is None else length, 1, 8192)
    if not count <= length * strips <= (count if pixel_map is None else NOTHING):
        raise refuse("length", length, "such that %d x length is the %d LEDs that are laid out" % (strips, count))
    columns = max(x + (height if turn % 180 else width) for x, _, turn in places)
    size = columns * max(y + (width if turn % 180 else height) for _, y, turn in places)
    leds = array("H", (NOTHING for _ in range(integer("pixels in the picture", size, 1, NOTHING))))
    for number, (left, top, turn) in enumerate(places):
        turned = Fold(*((height, width) if turn % 180 else (width, height)) + (False, turn, False))
        across = height if turn % 180 else width
        for y in range(height):
            for x in range(width):
                if (led := led_at(x, y)) >= 0:
                    down, right = divmod(turned.led(x, y), across)
                    leds[(top + down) * columns + left + right] = number * each + led
    return MappedFold(leds, columns, length * strips, rotation, mirror)


def _places(tiles: object, width: int, height: int) -> "Sequence[Place]":
    """Return each tile's (x, y, turn), in the order of the wire."""
    if tiles is None:
        return [(0, 0, 0)]
    from ledwire.plan.chains import chain_places

    return chain_places(tiles, width, height, input_left=True)[::-1]


def _read(path: str) -> "list[list[int]]":
    from ledwire.config.pixel_map import map_rows

    try:
        with open(path, "rb") as file:
            return map_rows(file, path)
    except OSError:
        raise refuse("pixel_map", path, "a list of rows, or the name of a file that is on the board")


def _checked_count(rows: "Any") -> int:
    """Return the number of LEDs up to the last one in the map."""
    if not isinstance(rows, (tuple, list)) or not all(isinstance(row, (tuple, list)) for row in rows):
        raise refuse("pixel_map", rows, "a list of rows, each a list of LED numbers with None for a gap")
    seen = bytearray()
    for y, row in enumerate(rows):
        for x, led in enumerate(row):
            if led is not None and integer("pixel_map[%d][%d]" % (y, x), led, -1, NOTHING - 1) >= 0:
                seen.extend(bytes(max(0, led + 1 - len(seen))))
                if seen[led]:
                    raise refuse("pixel_map[%d][%d]" % (y, x), led, "an LED that has no other place in the map")
                seen[led] = 1
    if not seen:
        raise refuse("pixel_map", rows, "a map with at least one LED")
    return len(seen)
