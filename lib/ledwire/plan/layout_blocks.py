"""Reads a layout that is given as a dict. docs/layouts.md describes the keys.

On many panels, the LEDs that one data line serves at one address lie in several rows, which are called *lanes* here.
The data line takes a block of LEDs from each lane in turn. A *crossing* is one such trip across the panel's width.
In `block_layout`, a row's `line` is its address, plus `scan` if it belongs to the second data group.
"""

from array import array

from micropython import const

from ledwire.check import flag, integer, refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from ledwire.hints import Column, Config, Wired

_KEYS = "block rows backwards bare scan band swapped turned"


def complete_layout(layout: "Config", width: int, height: int, scan: "int | None" = None) -> "Config":
    """Return the layout, checked and with every key filled in. Its `rows` lists the lanes of each crossing."""
    for key in layout:
        if key not in _KEYS.split():
            raise refuse("layout[%r]" % key, layout[key], "left out: the keys are " + _KEYS.replace(" ", ", "))
    block = integer("layout['block']", layout.get("block", width), 1, width)
    if width % block:
        raise refuse("layout['block']", block, "a number that divides the width, %d" % width)
    rows = layout.get("rows", [0])
    nested = isinstance(rows, (tuple, list)) and rows and isinstance(rows[0], (tuple, list))
    crossings = [_numbers("rows", each, 15) for each in (rows if nested else [rows])]
    lanes = sorted(lane for each in crossings for lane in set(each))
    even = all(each and len({each.count(lane) for lane in each}) == 1 for each in crossings)
    if not even or lanes != list(range(len(lanes))):
        raise refuse("layout['rows']", rows, "the numbers from 0 up, each as often as the others and in one list only")
    scan = integer("layout['scan']", layout.get("scan", scan or -(-height // (2 * len(lanes)))), 1, 64)
    bare = sorted(set(_numbers("bare", layout.get("bare", ()), 2047)))
    if bare and bare[-1] >= len(lanes) * width + len(bare):
        raise refuse("layout['bare']", bare[-1], "below %d, the outputs on a line" % (len(lanes) * width + len(bare)))
    return {
        "block": block,
        "rows": crossings,
        "backwards": sorted(_numbers("backwards", layout.get("backwards", ()), len(lanes) - 1)),
        "bare": bare,
        "scan": scan,
        "band": integer("layout['band']", layout.get("band", scan), 1, 256),
        "swapped": flag("layout['swapped']", layout.get("swapped", False)),
        "turned": flag("layout['turned']", layout.get("turned", False)),
    }


def _numbers(key: str, given: "Any", most: int) -> "list[int]":
    if not isinstance(given, (tuple, list)):
        raise refuse("layout[%r]" % key, given, "a list of numbers")
    return [integer("layout[%r]" % key, each, 0, most) for each in given]


def lane_clocks(layout: "Config", width: int) -> "list[array]":
    """Return an array for each lane of a complete layout, which gives the clock of each column."""
    block, bare, clock = layout["block"], set(layout["bare"]), 0
    lanes = [array("H", range(width)) for crossing in layout["rows"] for _ in set(crossing)]
    for crossing in layout["rows"]:
        lefts = dict.fromkeys(crossing, 0)
        while min(lefts.values()) < width:
            for lane in crossing:
                left, lefts[lane] = lefts[lane], lefts[lane] + block
                for at in range(block * (left < width)):
                    while clock in bare:
                        clock += 1
                    x = left + (block - 1 - at if lane in layout["backwards"] else at)
                    lanes[lane][width - 1 - x if layout["turned"] else x] = clock
                    clock += 1
    return lanes


def block_layout(layout: "Config", width: int, height: int, scan: "int | None") -> "Wired":
    """Return a panel's scan, its clocks per line, and a function that gives its LEDs clock by clock."""
    full = complete_layout(layout, width, height, scan)
    clocks, addresses, band = lane_clocks(full, width), full["scan"], full["band"]
    rows = {}
    for y in range(height):
        bands, within = divmod(height - 1 - y if full["turned"] else y, band)
        line = bands // len(clocks) * band + within
        if line >= 2 * addresses:
            raise refuse("layout", layout, "one that reaches row %d, which %d addresses do not" % (y, addresses))
        rows[(line + addresses * full["swapped"]) % (2 * addresses), bands % len(clocks)] = y
    runs: list[list[int]] = []  # Each is [lane, first address, count, upper row, lower row, step].
    for lane in range(len(clocks)):
        for address in range(addresses):
            # If only one data group has an LED here, the other is sent the same pixel.
            pair = [rows[line, lane] for line in (address, address + addresses) if (line, lane) in rows]
            if pair:
                _add_run(runs, [lane, address, 1, pair[0], pair[-1], 0])

    def columns() -> "Iterator[Column]":
        for x in range(width):
            for lane, address, count, upper, lower, step in runs:
                yield clocks[lane][x], address, count, (x, upper), (x, lower), (0, step)

    return addresses, len(clocks) * width + len(full["bare"]), columns


def _add_run(runs: "list[list[int]]", run: "list[int]") -> None:
    """Append `run`, or lengthen the last run if this one continues it."""
    if runs:
        lane, first, count, upper, lower, step = runs[-1]
        step = step or run[3] - upper
        if run == [lane, first + count, 1, upper + count * step, lower + count * step, 0]:
            runs[-1] = [lane, first, count + 1, upper, lower, step]
            return
    runs.append(run)
