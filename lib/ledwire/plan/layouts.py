"""The layouts that have a name or a number, as data for layout_blocks.py."""

from micropython import const

from ledwire.check import refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.hints import Config, Wired

# Each name has five values. The first is its multiplexing number in hzeller's rpi-rgb-led-matrix. The next three are
# the keys `block`, `rows` and `backwards` of docs/layouts.md. The last is the number of rows that are lit at once.
# A `block` of -n stands for width / n.
LAYOUTS: "dict[str, tuple[int | None, int, Any, tuple[int, ...], int]]" = {
    "stripe": (1, -1, (1, 0), (), 4),
    "checkered": (2, -2, (1, 0), (), 4),
    "spiral": (3, -4, (0, 1), (0,), 4),
    "zstripe": (4, 8, (0, 1), (), 4),
    "znmirrorzstripe": (5, 4, (0, 1, 1, 0), (), 4),
    "coreman": (6, -2, (0, 1), (), 4),
    "kaler": (7, 8, ((2, 3), (0, 1)), (0, 2), 8),
    "zstripe-uneven": (8, 8, (1, 0), (), 4),
    "p10-z": (9, 8, (0, 1, 2, 3), (0, 2), 8),
    "qiangli-q8": (10, 4, (1, 0), (), 4),
    "inversed-zstripe": (11, 8, (1, 0), (0,), 4),
    "p10-outdoor-1": (12, 8, (1, 0), (0, 1), 4),
    "p10-outdoor-2": (13, 8, (0, 1), (0,), 4),
    "p10-outdoor-3": (14, 8, (0, 1), (1,), 4),
    "p10-coreman": (15, 8, ((3, 2), (1, 0)), (), 8),
    "p8-outdoor": (16, 8, (0, 1), (0,), 4),
    "flipped-stripe": (17, -1, (0, 1), (), 4),
    "p10-half-scan": (18, 8, (3, 2, 1, 0), (0, 2), 8),
    "p10-single": (19, 8, (3, 2, 1, 0), (), 4),
    "p3-64x64": (20, 1, (1, 0), (), 4),
    "quarter-stripe": (21, -4, (1, 0), (), 4),
    "p4-80x40": (22, 8, (0, 1), (0,), 4),
    "alternating-16": (None, 16, (1, 0, 0, 1), (), 4),
    "unsplit": (None, -1, (0,), (), 1),
    "172x86": (None, -1, (0,), (), 2),
}
_MORE_KEYS: "dict[str, Config]" = {
    "p10-z": {"turned": True},
    "p8-outdoor": {"turned": True},
    "p10-single": {"band": 4},
    "172x86": {"bare": (20, 52, 100, 148)},
}
_SAME_BLOCKS = {23: 5, 24: 13}  # These numbers have no name, and differ from the other number only in `band`.
# A layout that is given by name pairs rows that lie a quarter of the height apart. One that is given by one of these
# numbers pairs rows at this fixed distance instead, if the panel's height allows it.
_BANDS = {4: 4, 5: 4, 8: 4, 11: 4, 12: 4, 13: 4, 14: 4, 22: 10, 23: 5, 24: 5}
_SPLIT = ("split", "split-swapped")  # No dict can describe these two, so `_split` wires them.


def wire_layout(layout: object, width: int, height: int, scan: "int | None") -> "Wired":
    """Return the scan, clocks per line and LEDs of a layout that is given as a name, a number or a dict."""
    if layout in _SPLIT:
        wired = _split(layout, width, height)
    else:
        from ledwire.plan.layout_blocks import block_layout

        data = layout if isinstance(layout, dict) else layout_data(layout, width, height)
        wired = block_layout(data, width, height, scan)
    if scan not in (None, wired[0]):
        share = "height / %d" % (height // wired[0]) if wired[0] < height else "the height"
        raise refuse("scan", scan, "%s = %d with layout=%r" % (share, wired[0], layout))
    return wired


def layout_data(layout: object, width: int, height: int) -> "Config":
    """Return the layout dict (see docs/layouts.md) that a name or a multiplexing number stands for at this size."""
    number = layout if isinstance(layout, int) else -1
    for name, (its_number, block, rows, backwards, rows_lit) in LAYOUTS.items():
        if layout == name or _SAME_BLOCKS.get(number, number) == its_number:
            if name == "172x86" and (width, height) != (172, 86):
                raise refuse("layout", name, "used with width 172 and height 86")
            if name == "p10-single" and height > 16:
                raise refuse("layout", name, "used with height 16 or less")
            if width % block or height % rows_lit:
                raise refuse(
                    "layout", layout, "used on a size that divides by %d across and %d down" % (abs(block), rows_lit)
                )
            block = block if block > 0 else width // -block  # In the table, -n stands for width / n.
            # `band` is the distance between the rows of one data line. It is 2 in every layout that lights eight rows.
            # A distance that does not fit the height, such as `height` itself, is left out, and so defaults to `scan`.
            band = 2 if rows_lit == 8 else _BANDS.get(number, height)
            data = {"block": block, "rows": rows, "backwards": backwards, "scan": height // rows_lit}
            if height % (2 * band) == 0:
                data["band"] = band
            return dict(data, **_MORE_KEYS.get(name, {}))
    names = ", ".join(sorted(tuple(LAYOUTS) + _SPLIT))
    allowed = "a dict, a table, a function, a multiplexing number up to 24, or one of standard, "
    raise refuse("layout", layout, allowed + names)


def _split(name: object, width: int, height: int) -> "Wired":
    """Wire a panel whose two data groups serve its left and right halves, which blocks cannot describe."""
    if width & 1:
        raise refuse("layout", name, "used with an even width")
    half = width // 2
    upper, lower = (half, 0) if name == "split" else (0, half)
    return height, half, lambda: [(x, 0, height, (upper + x, 0), (lower + x, 0), (0, 1)) for x in range(half)]
