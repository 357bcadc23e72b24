"""Finds the settings of an unlabelled HUB75 panel, by showing patterns and asking what is seen.

Each pattern depends only on what is known by then: a plain colour needs only the chip, whole lines also need the row
driver, and a slanted line needs the layout too. If a later step finds nothing, the step before goes on.
"""

import gc
import os

import ledwire
from ledwire import config
from ledwire.app import finder_patterns as patterns
from ledwire.app.card import show_card
from ledwire.catalog import CHIPS
from ledwire.config.keys import keys_of
from ledwire.config.values import pair, word
from ledwire.memory import Temporary

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    Config = dict[str, Any]

# Where the first pixel is seen, and whether the first row runs across or down: (rotation, mirror).
_TURNS = {
    ("tl", "a"): (0, False),
    ("bl", "d"): (90, False),
    ("br", "a"): (180, False),
    ("tr", "d"): (270, False),
    ("tr", "a"): (0, True),
    ("br", "d"): (90, True),
    ("bl", "a"): (180, True),
    ("tl", "d"): (270, True),
}
_CORNERS = ("tl", "tr", "bl", "br")
_FOLDING = ("layout", "scan", "tiles", "rotation", "mirror")
_DEFAULTS = {"rows": "binary", "order": "RGB", "rotation": 0, "mirror": False}
_TRIAL_BRIGHTNESS = 0.25  # an unknown panel may light several rows at once
_TRIAL_CLOCK_HZ = 4_000_000  # so that poor wiring does not hide the right answer
_TRIAL_DEPTH = 5  # small buffers, which still fit when many trials have cut the heap up


def find(pins: "Any" = None, size: "Any" = None, path: str = config.PATH, **known: "Any") -> "Config | None":
    """Ask, offer to save, and return the config; None if nothing fits. The panel is dark afterwards.

    `size` is as in "64x32". A `chip` or `rows` that is known is not asked for; other options are passed on.
    """
    print("Connect one panel, and switch its supply off and on. Ctrl-C stops.")
    while not pins:
        pins = input('Which board is it on, as in "interstate75" or "pico"? ').strip()
    width, height = _ask_size() if size is None else pair("size", size)
    finder = _Finder(config.load(dict(known, chip=known.get("chip", "hub75"), pins=pins, size=(width, height))))
    try:
        with Temporary():
            found = finder.search("chip" in known)
    finally:
        finder.close()
    if found is None:
        print("Nothing fits. Check the supply, the cable and the size, and see docs/troubleshooting.md.")
        return None
    found = {key: value for key, value in found.items() if _DEFAULTS.get(key) != value}
    print("Found:", ", ".join("%s=%r" % (key, found[key]) for key in sorted(found)))
    if _yes("Save it as %s?" % path) and _may_write(path):
        config.save(found, path)
        print("Saved.")
    return found


def _may_write(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return True
    return _yes("%s is there already. Replace it?" % path)


class _Finder:
    """Only `_panel` may hold the panel from one trial to the next: two may not fit in RAM."""

    def __init__(self, given: "Config") -> None:
        self._given = given
        self._width, self._height = given["width"], given["height"]
        self._panel: Any = None
        self._refusal: Exception | None = None
        self._started = False

    def close(self) -> None:
        if self._panel:
            self._panel.deinit()
        self._panel = None
        gc.collect()

    def search(self, chip_known: bool) -> "Config | None":
        for chip in (self._given["chip"],) if chip_known else self._chips():
            for rows, lines in self._row_drivers(chip):
                for found in self._layouts(dict(self._given, chip=chip, rows=rows), lines):
                    if CHIPS[chip][2] == "spwm" and not chip_known:
                        self._pick_sibling(found)
                    self._colours_and_turn(found)
                    show_card(self._reopen(found))
                    if _yes("Do the letters RGB stand upright, each in its colour, above a yellow roof?"):
                        return found
        if self._refusal and not self._started:
            raise self._refusal
        return None

    def _open(self, settings: "Config") -> bool:
        """False if the driver refuses this mix, as it does a layout that does not suit the size."""
        self.close()
        settings = dict(settings, brightness=min(settings.get("brightness", 1), _TRIAL_BRIGHTNESS))
        if CHIPS[settings["chip"]][2] != "spwm":
            settings.update(depth=_TRIAL_DEPTH, clock_hz=min(settings.get("clock_hz", 1e9), _TRIAL_CLOCK_HZ))
        allowed = keys_of(settings["chip"]) + ["chip"]
        try:
            self._panel = ledwire.open({key: settings[key] for key in settings if key in allowed})
        except (ValueError, MemoryError) as error:
            self._refusal = self._refusal or error
            if isinstance(error, MemoryError):
                print("A trial is left out:", error)
            return False
        self._started = True
        return True

    def _reopen(self, settings: "Config") -> "Any":
        if not self._open(settings):
            raise MemoryError("the finder ran out of memory: reset, and pass it what it has found so far")
        return self._panel

    def _open_unfolded(self, chip: str, rows: str, scans: "Any") -> bool:
        """Open with a chain as long as any layout makes it, so that a full row of the canvas fills whole rows."""
        plain = {key: value for key, value in self._given.items() if key not in _FOLDING}
        for scan in scans:
            for folds in (4, 2, 1) if self._height == 16 else (2, 1):
                if self._open(dict(plain, chip=chip, rows=rows, width=folds * self._width, height=2 * scan)):
                    return True
        return False

    def _chips(self) -> "Iterator[str]":
        for _, chip in sorted((entry[3], chip) for chip, entry in CHIPS.items() if entry[3]):
            # Counting to 8 on A, B and C gives some rows power, whatever the row driver.
            if self._open_unfolded(chip, "binary", (8, 4)):
                patterns.plain(self._panel, 0, 255, 0)
                if _yes("[chip %s] Are some rows, or all, lit from end to end in one colour?" % chip):
                    yield chip

    def _row_drivers(self, chip: str) -> "Iterator[tuple[str, str]]":
        names = [self._given["rows"]] if "rows" in self._given else _distinct_row_drivers(chip)
        for rows in names:
            if self._open_unfolded(chip, rows, (self._height // 2, self._height // 4)):
                patterns.second_address(self._panel)
                question = "[rows %s] How many thin lines, evenly spread, the first one LED in from an edge?" % rows
                lines = _ask(question, ("1", "2", "4", "other"), "other")
                if lines != "other":
                    yield rows, lines

    def _layouts(self, settings: "Config", lines: str) -> "Iterator[Config]":
        trials: list[Config] = [{"scan": self._height}]
        if "layout" in settings or "scan" in settings:
            trials = [{}]
        elif lines == "2":
            trials.insert(0, {})
        elif lines == "4":
            trials = [{"layout": name} for name in _distinct_layouts(self._width)]
        for trial in trials:
            trial = dict(settings, **trial)
            if self._open(trial):
                patterns.diagonal(self._panel)
                name = str(trial.get("layout", "standard")) + (", scan %d" % trial["scan"] if "scan" in trial else "")
                if _yes("[layout %s] Is there just one unbroken line, from a corner to the opposite one?" % name):
                    yield trial

    def _pick_sibling(self, found: "Config") -> None:
        """The S-PWM chips take the same commands, but not the same range of greys."""
        for chip in _siblings(found["chip"]):
            if self._open(dict(found, chip=chip)):
                self._panel.brightness = found.get("brightness", 1)  # the greys that go wrong are the brightest
                patterns.ramp(self._panel)
                if _yes("[chip %s] Does the bar grow brighter all the way from one end to the other?" % chip):
                    found["chip"] = chip
                    return

    def _colours_and_turn(self, found: "Config") -> None:
        found.update(order="RGB", rotation=0, mirror=False)
        panel, left, order = self._reopen(found), ["red", "green", "blue"], ""
        for colour in ((255, 0, 0), (0, 255, 0)):
            patterns.plain(panel, *colour)
            seen = _ask("[order] Which colour is it?", left)
            left.remove(seen)
            order += seen[0]
        found["order"] = (order + left[0][0]).upper()

        patterns.corner(panel)
        print("Hold the panel as it will hang.")
        corner = _ask("[rotation] In which corner is the square: top or bottom, left or right?", _CORNERS)
        way = _ask("[rotation] Does its tail run across, or up or down?", ("across", "up", "down"))
        found["rotation"], found["mirror"] = _TURNS[corner, "a" if way == "across" else "d"]


def _siblings(chip: str) -> "list[str]":
    """This chip, and the other classes of its module that the finder has not ruled out."""
    module, _, _, rank, _ = CHIPS[chip]
    others = [(entry[3], name) for name, entry in CHIPS.items() if entry[0] == module and entry[1].lower() == name]
    return [chip] + [name for other, name in sorted(others) if name != chip and not 0 < other <= rank]


def _distinct_row_drivers(chip: str) -> "list[str]":
    from ledwire.plan.rows import ROW_DRIVERS

    names = [
        name for at, (name, rows) in enumerate(ROW_DRIVERS) if all(rows is not each[1] for each in ROW_DRIVERS[:at])
    ]
    if chip == "dp3246b":  # an SM5368 is usual beside it
        names.insert(1, names.pop(names.index("sm5368")))
    return names


def _distinct_layouts(width: int) -> "list[str]":
    """By their multiplexing numbers, without those that are the same at this width."""
    from ledwire.plan.layouts import LAYOUTS

    names, seen = [], set()
    for name in sorted(LAYOUTS, key=lambda name: (LAYOUTS[name][0] or 99, name)):
        _, block, upper_second, backwards = LAYOUTS[name]
        wiring = (block if block > 0 else width // -block, upper_second, backwards)
        if wiring not in seen:
            seen.add(wiring)
            names.append(name)
    return names + ["p10-single"]


def _ask_size() -> "list[int]":
    while True:
        try:
            return sorted(pair("size", input("How many LEDs has it along each side, as in 64x32? ")), reverse=True)
        except ValueError:
            print("Type two numbers with an x between them.")


def _ask(question: str, answers: "Any", default: "str | None" = None) -> str:
    """The answer that was typed, in full or by its first letters."""
    while True:
        typed = word("answer", input("%s (%s) " % (question, "/".join(answers))))
        if not typed and default:
            return default
        fitting = [answer for answer in answers if answer.startswith(typed)]
        if typed and len(fitting) == 1:
            return fitting[0]
        if typed.isdigit() and default == "other":
            return default


def _yes(question: str) -> bool:
    return _ask(question, ("yes", "no"), "no") == "yes"
