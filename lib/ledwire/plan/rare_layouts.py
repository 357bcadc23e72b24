"""The layouts that are no plain alternation of blocks. layouts.py explains lines and lanes."""

from micropython import const

from ledwire.check import refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ledwire.hints import Column, Rules, Wired

_AFTER_A_GAP = (20, 51, 98, 145)  # the columns of a 172x86 panel that follow an output without an LED


def rare_rules(name: str, width: int, height: int) -> "Rules":
    down = 4 if name in ("p10-single", "p8-outdoor") else 8
    if width % 8 or height % down:
        raise refuse("layout", name, "used on a size that divides by 8 across and %d down" % down)
    scan = height // down
    if name == "p10-single":
        if height > 16:
            raise refuse("layout", name, "used with height 16 or less")
        return scan, 4 * width, lambda y: (y % 4, y // 4), lambda x, lane: x // 8 * 32 + 8 * (3 - lane) + x % 8
    if name == "p8-outdoor":
        return _turned_blocks(width, height)
    return _four_lanes(name, width, scan)


def _turned_blocks(width: int, height: int) -> "Rules":
    """The blocks of p10-outdoor-2 on a panel that is upside down."""
    scan = height // 4

    def line_and_lane(y: int) -> "tuple[int, int]":
        band, address = divmod(height - 1 - y, scan)
        return band // 2 * scan + address, band & 1

    def clock(x: int, lane: int) -> int:
        return (width - 1 - x) // 8 * 16 + (15 - x % 8 if lane else x % 8)

    return scan, 2 * width, line_and_lane, clock


def _four_lanes(name: str, width: int, scan: int) -> "Rules":
    """At 16 rows these are 1/2 scan. Eight rows make two lines, with blocks of eight LEDs from four lanes."""

    def line_and_lane(y: int) -> "tuple[int, int]":
        line = y // 8 * 2 + y % 2
        return 2 * scan - 1 - line if name == "p10-z" else line, y % 8 // 2

    def clock(x: int, lane: int) -> int:
        block, place = divmod(x, 8)
        if name == "p10-coreman":
            return 2 * width * (lane < 2) + 16 * block + 8 * (1 - lane % 2) + place
        place = place if lane & 1 else 7 - place
        if name == "kaler":
            return 2 * width * (lane < 2) + 16 * block + 8 * (lane % 2) + place
        return 32 * (width // 8 - 1 - block if name == "p10-z" else block) + 8 * (3 - lane) + place

    return scan, 4 * width, line_and_lane, clock


def straight_layout(name: str, width: int, height: int) -> "Wired":
    """Panels on which an output serves a column of LEDs, as on a standard one."""
    gapped, split = name == "172x86", name.startswith("split")
    if gapped and (width, height) != (172, 86):
        raise refuse("layout", name, "used with width 172 and height 86")
    if split and width & 1:
        raise refuse("layout", name, "used with an even width")
    scan, across = height >> gapped, width >> split
    upper, lower = (across, 0) if name == "split" else (0, across * split)

    def columns() -> "Iterator[Column]":
        for x in range(across):
            clock = x + sum(x >= first for first in _AFTER_A_GAP) if gapped else x
            yield clock, 0, scan, (upper + x, 0), (lower + x, height - scan), (0, 1)

    return scan, across + len(_AFTER_A_GAP) * gapped, columns
