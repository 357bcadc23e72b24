"""The candidates that the finder tries at each step, the likeliest first."""

from micropython import const

from ledwire.catalog import CHIPS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.config import Config

_USUAL_LAYOUTS = {
    (64, 64): ("p3-64x64",),
    (80, 40): ("p10-outdoor-2",),
    (40, 20): ("qiangli-q8", "p10-outdoor-2", "znmirrorzstripe"),
    (32, 16): ("zstripe", "stripe", "zstripe-uneven"),
}

# Reports from real panels disagree about these chips, so each has two sets of options, which are tried in order.
# The single-edge command comes second because it cannot be undone.
_SINGLE_EDGE = ({"sdr": False}, {"sdr": True})
_WIDE_PULSE: "tuple[Config, Config]" = ({}, {"w12": "before-words"})
_DISPUTED_OPTIONS: "dict[str, tuple[Config, Config]]" = {
    "dp3365s": _SINGLE_EDGE,
    "dp3364s": _SINGLE_EDGE,
    "dp3265s": ({}, {"sdr": True}),
    "fm6373": _WIDE_PULSE,
    "icnd2055": _WIDE_PULSE,
    "icnd1065l": _WIDE_PULSE,
    "sm16380sh": ({}, {"le11": False, "f003": True}),
}


def readings(names: "list[str]", known: "Config") -> "list[tuple[str, Config]]":
    """Return the (chip, options) to try: every chip once, and then the disputed chips with their other options.

    The second try is left out if the user has given one of those options in `known`.
    """
    first = [(chip, _DISPUTED_OPTIONS.get(chip, ({},))[0]) for chip in names]
    second = [(chip, _DISPUTED_OPTIONS[chip][1]) for chip in names if chip in _DISPUTED_OPTIONS]
    return first + [(chip, options) for chip, options in second if not any(key in known for key in options)]


def chips() -> "list[str]":
    """Return the chips to try, family by family. A family is placed by the rank of its commonest chip.

    A family is finished before the next begins, because its commands can set a chip up without lighting it, and another
    family's signals would then light it. A chip with the same rank as the one before it usually lights with that one's
    signals, so it goes to the end.
    """
    ranked = sorted((entry[3], chip) for chip, entry in CHIPS.items() if entry[3])
    families: dict[str, int] = {}
    order = []
    for at, (rank, chip) in enumerate(ranked):
        module, _, kind, _, _ = CHIPS[chip]
        twin = at > 0 and (ranked[at - 1][0], CHIPS[ranked[at - 1][1]][0]) == (rank, module)
        order.append((twin, families.setdefault(module if kind == "spwm" else kind, rank), rank, chip))
    return [each[-1] for each in sorted(order)]


def siblings(chip: str) -> "list[str]":
    """Return this chip, and the other chips of its module that the finder has not ruled out."""
    module, _, _, rank, _ = CHIPS[chip]
    others = [(entry[3], name) for name, entry in CHIPS.items() if entry[0] == module and entry[1].lower() == name]
    return [chip] + [name for other, name in sorted(others) if name != chip and not 0 < other <= rank]


def family(chip: str) -> "list[str]":
    """Return this chip, and the rarer ones that its signals may light although they count rows in another way."""
    return [each for each in siblings(chip) if each == chip or CHIPS[each][3] and CHIPS[each][2] == "spwm"]


def row_drivers(members: "list[str]", height: int, known: "str | None") -> "list[tuple[str, str]]":
    """Return the (chip, row driver) to try: the usual drivers with each member of a family, and then the rare ones."""
    from ledwire.plan.rows import ROW_DRIVERS

    names = [
        name for at, (name, rows) in enumerate(ROW_DRIVERS) if all(rows is not each[1] for each in ROW_DRIVERS[:at])
    ]
    if known:
        names = [known]
    elif members[0] == "dp3246b":  # Panels with this chip usually have an SM5368.
        names.insert(1, names.pop(names.index("sm5368")))
    elif height <= 16 and CHIPS[members[0]][2] == "scan":  # A small panel may have an address line for each row.
        names.insert(1, names.pop(names.index("direct")))
    return [(chip, rows) for part in (names[:3], names[3:]) for chip in members for rows in part]


def layouts(lines: str, width: int, height: int) -> "list[Config]":
    """Return the layout options to try, given the number of `lines` that the user saw at one row address."""
    if lines in ("1", "2"):
        # At 1/64 scan a shift register lights two rows, since the trial counts only to 32.
        names = ["172x86"] if (width, height) == (172, 86) else ["split", "split-swapped"] * (height > 32)
        standard: list[Config] = [{}] * (lines == "2")
        return standard + [{"layout": name} for name in names] + [{"scan": height}]
    if lines == "8":
        return [{"layout": name} for name in ("p10-half-scan", "kaler", "p10-coreman", "p10-z")]
    if lines == "pairs":
        return [{"layout": number} for number in (4, 8, 5, 11, 12, 13, 14)]
    return [{"layout": name} for name in _four_row_layouts(width, height)]


def _four_row_layouts(width: int, height: int) -> "list[str]":
    """Return the layouts that light four rows at once, without those that are duplicates at this width.

    The ones that are usual at this size come first, and the rest follow by multiplexing number.
    """
    from ledwire.plan.layouts import LAYOUTS

    by_wiring: dict[object, str] = {}
    for name in sorted(LAYOUTS, key=lambda name: (LAYOUTS[name][0] or 99, name)):
        _, block, rows, backwards, lit = LAYOUTS[name]
        if lit == 4:
            by_wiring.setdefault((block if block > 0 else width // -block, rows, backwards), name)
    usual = _USUAL_LAYOUTS.get((width, height), ())
    first = [name for name in usual if name in by_wiring.values()]
    rest = sorted((name for name in by_wiring.values() if name not in first), key=lambda name: LAYOUTS[name][0] or 99)
    return first + rest


def named(layout: "Config", lines: str, width: int, height: int) -> "Config | None":
    """Return the candidate from `layouts` that is the same wiring as the traced `layout`, or None."""
    from ledwire.plan.layout_blocks import complete_layout
    from ledwire.plan.layouts import layout_data

    wiring = complete_layout(layout, width, height)
    for trial in layouts(lines, width, height):
        try:
            if complete_layout(layout_data(trial.get("layout"), width, height), width, height) == wiring:
                return trial
        except ValueError:
            pass  # This candidate does not suit the size, or is not made of blocks.
    return None
