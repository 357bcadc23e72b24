"""Reads a layout that is a table or a function. It gives each pixel's data group, address and clock."""

from array import array

from micropython import const

from ledwire.check import refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from ledwire.hints import Column, Point, Wired


def table_layout(layout: "Any", width: int, height: int, scan: "int | None") -> "Wired":
    """Return a panel's scan, its clocks per line, and a function that gives its LEDs clock by clock."""
    if callable(layout):
        spots: Iterator[Any] = ((x, y, layout(x, y)) for y in range(height) for x in range(width))
    else:
        spots = _table_spots(layout, width, height)
    # Each clock has an array. Item 2 x address + data group holds 1 + the pixel's index, or 0 if there is no LED.
    lines: dict[int, array] = {}
    addresses, limits = 0, (2, scan or 64, 2048)
    for x, y, spot in spots:
        if not isinstance(spot, (tuple, list)) or len(spot) != 3 or not all(map(_within, spot, limits)):
            raise refuse("layout(%d, %d)" % (x, y), spot, "(data group, address, clock), below %r" % (limits,))
        group, address, clock = spot
        line = lines.get(clock) or lines.setdefault(clock, array("I"))
        while len(line) < 2 * address + 2:
            line.append(0)
        if other := line[2 * address + group]:
            allowed = "a place that no other pixel has, but (%d, %d) is there" % _xy(other, width)
            raise refuse("layout(%d, %d)" % (x, y), spot, allowed)
        line[2 * address + group] = y * width + x + 1
        addresses = max(addresses, address + 1)
    columns: list[Column] = []
    for clock, line in lines.items():
        for address in range(len(line) // 2):
            upper, lower = line[2 * address], line[2 * address + 1]
            if upper or lower:  # If only one data group has an LED here, the other is sent the same pixel.
                _add_column(columns, clock, address, _xy(upper or lower, width), _xy(lower or upper, width))
    return scan or addresses, max(lines) + 1, lambda: columns


def _table_spots(table: "Any", width: int, height: int) -> "Iterator[Any]":
    """Yield (x, y, (data group, address, clock)) for each LED. An entry is a rectangle, as docs/layouts.md says."""
    listed = bytearray(width * height)
    for number, entry in enumerate(table):
        name = "layout[%d]" % number
        if not isinstance(entry, (tuple, list)) or len(entry) not in (5, 7, 8) or set(map(type, entry)) != {int}:
            raise refuse(name, entry, "(x, y, group, address, clock[, across, down[, step]])")
        left, top, group, address, clock, across, down, step = list(entry) + [1] * (8 - len(entry))
        if not (0 <= left < left + across <= width and 0 <= top < top + down <= height):
            raise refuse(name, entry, "inside the panel's %dx%d LEDs" % (width, height))
        for y in range(top, top + down):
            for x in range(left, left + across):
                if listed[y * width + x]:
                    raise refuse(name, entry, "clear of (%d, %d), which an earlier entry has" % (x, y))
                listed[y * width + x] = 1
                yield x, y, (group, address + y - top, clock + (x - left) * step)
    if not all(listed):
        raise ValueError("layout lacks the LED at (%d, %d)" % _xy(bytes(listed).find(b"\0") + 1, width))


def _within(value: object, limit: int) -> bool:
    return isinstance(value, int) and 0 <= value < limit


def _xy(entry: int, width: int) -> "Point":
    """Return the position of a pixel that is stored as 1 + its index."""
    return (entry - 1) % width, (entry - 1) // width


def _add_column(columns: "list[Column]", clock: int, address: int, upper: "Point", lower: "Point") -> None:
    """Lengthen the last column if these pixels continue it; otherwise begin another."""
    if columns:
        last_clock, first, count, top, bottom, step = columns[-1]
        if count == 1:
            step = (upper[0] - top[0], upper[1] - top[1])
        ahead = [(start[0] + count * step[0], start[1] + count * step[1]) for start in (top, bottom)]
        if (last_clock, first + count) == (clock, address) and ahead == [upper, lower]:
            columns[-1] = (clock, first, count + 1, top, bottom, step)
            return
    columns.append((clock, address, 1, upper, lower, (0, 0)))
