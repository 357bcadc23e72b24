"""Layouts by name or number. Most are those of panels that light four rows at once.

On such a panel, the LEDs that one data line serves at one address lie in several rows: its lanes. So a layout is two
rules. One gives a row's line, which is its address plus `scan` in the second data group, and its lane. The other gives
the clock of a column in a lane.
"""

from micropython import const

from ledwire.check import refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ledwire.hints import Column, Rules, Wired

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
    "quarter-stripe": (21, -4, (1, 1), _NEITHER),
    "alternating-16": (None, 16, (1, 0), _NEITHER),
}
_SAME_BLOCKS = {23: 5, 24: 13}
# A name pairs rows a quarter of the height apart. These numbers pair them so far apart, on any panel where that fits.
_BANDS = {4: 4, 5: 4, 8: 4, 11: 4, 12: 4, 13: 4, 14: 4, 22: 10, 23: 5, 24: 5}
# Those of rare_layouts.py, with their numbers.
RARE = {"kaler": 7, "p10-z": 9, "p10-coreman": 15, "p8-outdoor": 16, "p10-half-scan": 18, "p10-single": 19}
STRAIGHT = ("split", "split-swapped", "unsplit", "172x86")


def named_layout(layout: object, width: int, height: int, scan: "int | None") -> "Wired":
    if layout in STRAIGHT:
        from ledwire.plan.rare_layouts import straight_layout

        wired = straight_layout(str(layout), width, height)
    else:
        wired = _by_lanes(width, height, _rules(layout, width, height))
    if scan not in (None, wired[0]):
        share = "height / %d" % (height // wired[0]) if wired[0] < height else "the height"
        raise refuse("scan", scan, "%s = %d with layout=%r" % (share, wired[0], layout))
    return wired


def _rules(layout: object, width: int, height: int) -> "Rules":
    number = layout if isinstance(layout, int) else -1
    for name, entry in LAYOUTS.items():
        if layout == name or _SAME_BLOCKS.get(number, number) == entry[0]:
            block = entry[1] if entry[1] > 0 else width // -entry[1]
            if width % block or height % 4:
                raise refuse("layout", layout, "used on a size that divides by %d across and 4 down" % abs(entry[1]))
            band = _BANDS.get(number, height)
            return _blocks(width, height, height // 4 if height % (2 * band) else band, block, entry[2], entry[3])
    for name in RARE:
        if layout in (name, RARE[name]):
            from ledwire.plan.rare_layouts import rare_rules

            return rare_rules(name, width, height)
    names = ", ".join(sorted(tuple(LAYOUTS) + tuple(RARE) + STRAIGHT))
    raise refuse("layout", layout, "a function, a multiplexing number up to 24, or one of standard, " + names)


def _blocks(width: int, height: int, band: int, block: int, upper_second: "tuple[int, int]", backwards: int) -> "Rules":
    """Bands of rows belong by turns to the upper lane, 0, and to the lower."""

    def clock(x: int, lane: int) -> int:
        pair, place = divmod(x, block)
        slot = upper_second[pair & 1] ^ lane
        return (2 * pair + slot) * block + (block - 1 - place if backwards >> lane & 1 else place)

    return height // 4, 2 * width, lambda y: (y % band + y // (2 * band) * band, y // band & 1), clock


def _by_lanes(width: int, height: int, rules: "Rules") -> "Wired":
    scan, clocks, line_and_lane, clock = rules
    rows = {line_and_lane(y): y for y in range(height)}
    runs: list[list[int]] = []  # lane, first address, count, upper row, lower row, step
    for lane in sorted({lane for _, lane in rows}):
        for address in range(scan):
            # A place without an LED repeats its partner.
            pair = [rows[line, lane] for line in (address, address + scan) if (line, lane) in rows]
            if pair:
                _add(runs, [lane, address, 1, pair[0], pair[-1], 0])

    def columns() -> "Iterator[Column]":
        for x in range(width):
            for lane, address, count, upper, lower, step in runs:
                yield clock(x, lane), address, count, (x, upper), (x, lower), (0, step)

    return scan, clocks, columns


def _add(runs: "list[list[int]]", run: "list[int]") -> None:
    """Lengthen the last run if this one continues it."""
    if runs:
        lane, first, count, upper, lower, step = runs[-1]
        step = step or run[3] - upper
        if run == [lane, first + count, 1, upper + count * step, lower + count * step, 0]:
            runs[-1] = [lane, first, count + 1, upper, lower, step]
            return
    runs.append(run)
