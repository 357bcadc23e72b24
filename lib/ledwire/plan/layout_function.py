"""A wiring that a user gives as a function from a pixel to its data group, address and clock."""

from array import array

from micropython import const

from ledwire.check import refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from ledwire.hints import Column, Point, Wired


def function_layout(place: "Callable[[int, int], object]", width: int, height: int, scan: "int | None") -> "Wired":
    lines: dict[int, array] = {}  # for each clock: 1 + the pixel's index, by address and data group
    addresses = 0
    for pixel in range(width * height):
        y, x = divmod(pixel, width)
        spot = place(x, y)
        limits = (2, scan or 64, 2048)
        if not isinstance(spot, (tuple, list)) or len(spot) != 3 or not all(map(_within, spot, limits)):
            raise refuse("layout(%d, %d)" % (x, y), spot, "(data group, address, clock), below %r" % (limits,))
        group, address, clock = spot
        line = lines.get(clock) or lines.setdefault(clock, array("I"))
        while len(line) < 2 * address + 2:
            line.append(0)
        if line[2 * address + group]:
            raise refuse("layout(%d, %d)" % (x, y), spot, "a place that no other pixel has")
        line[2 * address + group] = pixel + 1
        addresses = max(addresses, address + 1)
    columns: list[Column] = []
    for clock, line in lines.items():
        for address in range(len(line) // 2):
            upper, lower = line[2 * address], line[2 * address + 1]
            if upper or lower:  # a place without an LED repeats its partner
                _add(columns, clock, address, _xy(upper or lower, width), _xy(lower or upper, width))
    return scan or addresses, max(lines) + 1, lambda: columns


def _within(value: object, limit: int) -> bool:
    return isinstance(value, int) and 0 <= value < limit


def _xy(entry: int, width: int) -> "Point":
    return (entry - 1) % width, (entry - 1) // width


def _add(columns: "list[Column]", clock: int, address: int, upper: "Point", lower: "Point") -> None:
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
