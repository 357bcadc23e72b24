"""What the finder tries at each step, the likeliest first."""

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

# Where reports from real panels conflict: the options to try first, and then the others. The single-edge command comes
# second because it cannot be taken back.
_SINGLE_EDGE = ({"sdr": False}, {"sdr": True})
_WIDE_PULSE: "tuple[Config, Config]" = ({}, {"w12": "before-words"})
_READINGS: "dict[str, tuple[Config, Config]]" = {
    "dp3365s": _SINGLE_EDGE,
    "dp3364s": _SINGLE_EDGE,
    "dp3265s": ({}, {"sdr": True}),
    "fm6373": _WIDE_PULSE,
    "icnd2055": _WIDE_PULSE,
    "icnd1065l": _WIDE_PULSE,
    "sm16380sh": ({}, {"le11": False, "f003": True}),
}


def readings(names: "list[str]", known: "Config") -> "list[tuple[str, Config]]":
    """Chip and options: every chip once, and then the disputed ones again, unless the user has settled the point."""
    first = [(chip, _READINGS.get(chip, ({},))[0]) for chip in names]
    second = [(chip, _READINGS[chip][1]) for chip in names if chip in _READINGS]
    return first + [(chip, options) for chip, options in second if not any(key in known for key in options)]


def chips() -> "list[str]":
    """Family by family, each where its commonest chip ranks.

    A family is finished before the next begins: its commands can set a chip up without lighting it, and another
    family's signals would then light it. A chip with the rank of the one before lights with that one, so it waits.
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
    """This chip, and the other classes of its module that the finder has not ruled out."""
    module, _, _, rank, _ = CHIPS[chip]
    others = [(entry[3], name) for name, entry in CHIPS.items() if entry[0] == module and entry[1].lower() == name]
    return [chip] + [name for other, name in sorted(others) if name != chip and not 0 < other <= rank]


def family(chip: str) -> "list[str]":
    """This chip, and the rarer ones that its signals may light although they count rows in another way."""
    return [each for each in siblings(chip) if each == chip or CHIPS[each][3] and CHIPS[each][2] == "spwm"]


def row_drivers(members: "list[str]", height: int, known: "str | None") -> "list[tuple[str, str]]":
    """Chip and row driver: the usual row drivers with each member of a family, and only then the rare ones."""
    from ledwire.plan.rows import ROW_DRIVERS

    names = [
        name for at, (name, rows) in enumerate(ROW_DRIVERS) if all(rows is not each[1] for each in ROW_DRIVERS[:at])
    ]
    if known:
        names = [known]
    elif members[0] == "dp3246b":  # an SM5368 is usual beside it
        names.insert(1, names.pop(names.index("sm5368")))
    elif height <= 16 and CHIPS[members[0]][2] == "scan":  # it may have so few rows that each has a line
        names.insert(1, names.pop(names.index("direct")))
    return [(chip, rows) for part in (names[:3], names[3:]) for chip in members for rows in part]


def layouts(lines: str, width: int, height: int) -> "list[Config]":
    """`lines` is how many one address lights."""
    if lines in ("1", "2"):
        # At 1/64 scan a shift register lights two rows, since the trial counts only to 32.
        names = ["172x86"] if (width, height) == (172, 86) else ["split", "split-swapped"] * (height > 32)
        standard: list[Config] = [{}] * (lines == "2")
        return standard + [{"layout": name} for name in names] + [{"scan": height}]
    if lines == "8":
        return [{"layout": name} for name in ("p10-half-scan", "kaler", "p10-coreman", "p10-z")]
    if lines == "pairs":
        return [{"layout": number} for number in (4, 8, 5, 11, 12, 13, 14)]
    return [{"layout": name} for name in _four_rows(width, height)]


def _four_rows(width: int, height: int) -> "list[str]":
    """Those usual at this size, then by their multiplexing numbers; without any that are the same at this width."""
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
    """Return the trial among `layouts` that is this very wiring, if there is one."""
    from ledwire.plan.layout_blocks import complete_layout
    from ledwire.plan.layouts import layout_data

    wiring = complete_layout(layout, width, height)
    for trial in layouts(lines, width, height):
        try:
            if complete_layout(layout_data(trial.get("layout"), width, height), width, height) == wiring:
                return trial
        except ValueError:
            pass  # it does not suit the size, or has no blocks
    return None
