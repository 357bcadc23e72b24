"""Panels that light four rows at once, and wirings given as a user's function.

Both become columns: (clock, first address, count, upper (x, y), lower (x, y), step (x, y) per address).
"""

from array import array

from micropython import const

from ledwire.check import refuse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ledwire.records import Layout

    Point = tuple[int, int]
    Column = tuple[int, int, int, Point, Point, Point]
    Columns = tuple[int, int, list[Column]]  # after the scan and the clocks per panel

_NEITHER = const(0)
_UPPER = const(1)
_LOWER = const(2)
_BOTH = const(3)

# A data line alternates between blocks of an upper and a lower row.
# name: (hzeller's multiplexing number, block length or -n for width / n,
#        whether the upper block comes second in even and in odd pairs, the rows whose blocks run backwards)
LAYOUTS = {
    "stripe": (1, -1, (1, 1), _NEITHER),
    "checkered": (2, -2, (1, 1), _NEITHER),
    "spiral": (3, -4, (0, 0), _UPPER),
    "zstripe": (4, 8, (0, 0), _NEITHER),
    "znmirrorzstripe": (5, 4, (0, 1), _NEITHER),
    "coreman": (6, -2, (0, 0), _NEITHER),
    "zstripe-uneven": (8, 8, (1, 1), _NEITHER),
    "qiangli-q8": (10, 4, (1, 1), _NEITHER),
    "inversed-zstripe": (11, 8, (1, 1), _UPPER),
    "p10-outdoor-1": (12, 8, (1, 1), _BOTH),
    "p10-outdoor-2": (13, 8, (0, 0), _UPPER),
    "p10-outdoor-3": (14, 8, (0, 0), _LOWER),
    "flipped-stripe": (17, -1, (0, 0), _NEITHER),
    "p3-64x64": (20, 1, (1, 1), _NEITHER),
    "p4-80x40": (22, 8, (0, 0), _UPPER),
    "quarter-stripe": (None, -4, (1, 1), _NEITHER),
    "alternating-16": (None, 16, (1, 0), _NEITHER),
}


def layout_columns(layout: "Layout", width: int, height: int, scan: "int | None") -> "Columns":
    if callable(layout):
        return _from_function(layout, width, height, scan)
    if layout in ("p10-single", 19):
        if width % 8 or height != 16:
            raise refuse("layout", layout, "used with height 16 and a width that is a multiple of 8")
        return _from_function(lambda x, y: (0, y % 4, 32 * (x // 8) + 8 * (3 - y // 4) + x % 8), width, height, scan)
    for name, (number, block, upper_second, backwards) in LAYOUTS.items():
        if layout in (name, number):
            length = block if block > 0 else width // -block
            if width % abs(block) or height % 4:
                raise refuse("layout", layout, "used on a size that divides by %d across and 4 down" % abs(block))
            if scan not in (None, height // 4):
                raise refuse("scan", scan, "height / 4 = %d with layout=%r" % (height // 4, layout))
            return height // 4, 2 * width, _from_formula(width, height // 4, length, upper_second, backwards)
    names = ", ".join(sorted(LAYOUTS))
    raise refuse("layout", layout, "a function, a multiplexing number, or one of standard, p10-single, " + names)


def _from_formula(width: int, scan: int, block: int, upper_second: "tuple[int, int]", backwards: int) -> "list[Column]":
    columns = []
    for x in range(width):
        pair, place = divmod(x, block)
        for lower in (0, 1):
            slot = upper_second[pair & 1] ^ lower
            clock = (2 * pair + slot) * block + (block - 1 - place if backwards >> lower & 1 else place)
            columns.append((clock, 0, scan, (x, lower * scan), (x, (2 + lower) * scan), (0, 1)))
    return columns


def _from_function(place: "Callable[[int, int], object]", width: int, height: int, scan: "int | None") -> "Columns":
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
    return scan or addresses, max(lines) + 1, columns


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
