"""Finds the settings of an unlabelled HUB75 panel, by showing patterns and asking what is seen.

Each pattern depends only on the settings found so far: a plain colour needs only the chip, whole lines also need the
row driver, and a diagonal needs the layout too. If a step finds nothing, the step before it tries its next candidate.
A *trial* opens the panel with one set of candidates. finder_tracing.py works out a layout that is not a usual one.
"""

import gc
import os
import sys

from micropython import const

import ledwire
from ledwire import config
from ledwire.app import finder_candidates as candidates
from ledwire.app import finder_patterns as patterns
from ledwire.app.card import show_card
from ledwire.app.finder_questions import ask, ask_size, yes
from ledwire.catalog import CHIPS
from ledwire.check import refuse
from ledwire.config.keys import keys_of
from ledwire.config.values import board_name, pair
from ledwire.port import MCU

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

    from ledwire.config import Config
    from ledwire.display.panel import Panel

# This gives (rotation, mirror) for the corner of the first pixel, and whether the first row runs (a)cross or (d)own.
_ORIENTATIONS = {
    ("top left", "a"): (0, False),
    ("bottom left", "d"): (90, False),
    ("bottom right", "a"): (180, False),
    ("top right", "d"): (270, False),
    ("top right", "a"): (0, True),
    ("bottom right", "d"): (90, True),
    ("bottom left", "a"): (180, True),
    ("top left", "d"): (270, True),
}
_CORNERS = ("top left", "top right", "bottom left", "bottom right")
# These options rearrange the pixels, so the early trials leave them out.
_MAPPING_OPTIONS = ("layout", "scan", "tiles", "rotation", "mirror")
_DEFAULTS = {"rows": "binary", "order": "RGB", "rotation": 0, "mirror": False}
_TRIAL_BRIGHTNESS = 0.25  # With wrong settings, a panel may light several rows at once.
_TRIAL_CLOCK_HZ = 4_000_000  # A slow clock keeps poor wiring from hiding the right answer.
_NAMES_BEFORE_TRACING = 5  # This many named layouts are tried first, as a yes or no is less work than counting LEDs.
_TRIAL_DEPTH = 5  # Small frame buffers still fit after many trials have fragmented the heap.
# Fewer collections make planning quicker, but fragment the heap. A Pico can afford that with a small panel, and a
# Pico W, which has less heap free, cannot.
_QUICK_MAX_PIXELS, _QUICK_MIN_HEAP = 64 * 32, 130_000


def find(pins: "Any" = None, size: "Any" = None, path: str = config.PATH, **known: "Any") -> "Config | None":
    """Find a panel's settings by asking at the REPL, and offer to save them at `path`.

    Return the config, or None if nothing fits. The panel is dark afterwards.

    `pins` is a board's name or a dict of pins, and `size` is as in "64x32". The finder asks for them if they are not
    given. It does not search for a `chip` or `rows` that is given, and it passes any other option on to the panel.
    """
    print("Connect one panel, and switch its supply off and on. Ctrl-C stops.")
    if not pins:
        pins = _ask_board()
    elif isinstance(pins, str):
        pins = _checked_board(pins)
    width, height = ask_size() if size is None else pair("size", size)
    finder = _Finder(config.load(dict(known, chip=known.get("chip", "hub75"), pins=pins, size=(width, height))))
    try:
        found = finder.search("chip" in known)
    finally:
        finder.close()
    if found is None:
        print(
            "Nothing fits.", finder.learned or "Check the supply, the cable and the size: see docs/troubleshooting.md."
        )
        return None
    found = _without_defaults(found)
    print("Found:", ", ".join("%s=%r" % (key, found[key]) for key in sorted(found)))
    if yes("Save it as %s?" % path) and _may_write(path):
        config.save(found, path)
        print("Saved.")
    return found


def _without_defaults(settings: "Config") -> "Config":
    """Return the settings that this chip takes, and that differ from the defaults."""
    allowed = keys_of(settings["chip"]) + ["chip"]
    return {key: value for key, value in settings.items() if key in allowed and _DEFAULTS.get(key) != value}


def _may_write(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return True
    return yes("%s is there already. Replace it?" % path)


class _Finder:
    """One search. Only `_panel` may refer to the panel between trials, because two panels may not fit in RAM."""

    def __init__(self, given: "Config") -> None:
        if "data_active_low" in keys_of(given["chip"]):
            raise refuse("chip", given["chip"], "one on a HUB75 connector: this one needs no finder, see docs/hub12.md")
        self.learned = ""  # what to tell the user if nothing fits
        self._given = given
        self._width, self._height = given["width"], given["height"]
        self._panel: Any = None
        self._settings: Config = {}  # The present trial was opened with these.
        self._refusal: Exception | None = None  # the first error, which is raised if no trial ever starts
        self._started = False
        self._impossible: list[tuple[object, ...]] = []  # the trials that lacked memory or a driver are not repeated

    def close(self) -> None:
        """Close the present trial's panel, and free its memory."""
        if self._panel:
            self._panel.deinit()
        self._panel = None
        gc.collect()

    def search(self, chip_known: bool) -> "Config | None":
        """Return the settings that the user has confirmed, or None once every candidate has been tried."""
        tried: list[str] = []
        for lit in self._chips(tried, chip_known):
            family = [lit] if chip_known else candidates.family(lit)
            tried += family
            if not chip_known and not self.learned:
                self.learned = "It lights with chip=%r, but no row driver gave thin lines. Check the size." % lit
            for chip, rows, lines in self._row_drivers(family):
                for found in self._layouts(dict(self._given, chip=chip, rows=rows), lines):
                    if CHIPS[chip][2] == "spwm" and not chip_known:
                        self._pick_sibling(found)
                    self._ask_order_and_rotation(found)
                    show_card(self._reopen(found))
                    if yes("Do the letters RGB stand upright, each in its colour, above a yellow roof?"):
                        return found
        if self._refusal and not self._started:
            raise self._refusal
        return None

    def _open(self, settings: "Config") -> bool:
        """Open a trial. Return False if the driver refuses it, as it does a layout that does not suit the size."""
        kind = CHIPS[settings["chip"]][2]
        settings = dict(settings, brightness=min(settings.get("brightness", 1), _TRIAL_BRIGHTNESS))
        if kind != "spwm":
            settings.update(depth=_TRIAL_DEPTH, clock_hz=min(settings.get("clock_hz", 1e9), _TRIAL_CLOCK_HZ))
        settings = _without_defaults(settings)
        if self._panel and settings == self._settings:
            self._panel.brightness = settings["brightness"]
            self._panel.fill(0)
            return True
        self.close()
        shape = kind, settings["width"], settings["height"], settings.get("layout"), settings.get("scan")
        if shape in self._impossible:
            return False
        try:
            self._panel, self._settings = self._start(settings), settings
        except (ValueError, MemoryError, ImportError) as error:  # A board may hold only one of mip's panel packages.
            self._refusal = self._refusal or error
            if not isinstance(error, ValueError):
                self._impossible.append(shape)
                print("A trial is left out:", error)
            return False
        self._started = True
        return True

    def _start(self, settings: "Config") -> "Panel":
        """Plan and start a panel. If an rp2 has heap to spare, try first with fewer collections, which is quicker."""
        from ledwire.start.launch import open_display, read_config

        small = self._width * self._height <= _QUICK_MAX_PIXELS
        roomy = MCU.startswith("rp2") and "Pico W" not in sys.implementation._machine
        if small and roomy and gc.mem_free() > _QUICK_MIN_HEAP:
            ledwire.planning_quickly = True
            try:
                return open_display(*read_config(settings), store=False)
            except MemoryError:
                pass
            finally:
                ledwire.planning_quickly = False
        return open_display(*read_config(settings), store=False)

    def _reopen(self, settings: "Config") -> "Panel":
        if not self._open(settings):
            raise MemoryError("the finder ran out of memory: reset, and pass it what it has found so far")
        return self._panel

    def _open_unmapped(self, chip: str, rows: str, scans: "Iterable[int]") -> bool:
        """Open a trial whose line is as long as any layout could make it, so that a canvas row lights whole rows."""
        plain = {key: value for key, value in self._given.items() if key not in _MAPPING_OPTIONS}
        small = self._height <= (32 if CHIPS[chip][2] == "scan" else 16)
        outputs = self._width + 15 & -16  # The width is rounded up to whole chips.
        for scan in scans:
            for folds in (4, 2, 1) if small else (2, 1) if self._height <= 64 else (1,):
                if self._open(dict(plain, chip=chip, rows=rows, width=folds * outputs, height=2 * scan)):
                    return True
        return False

    def _chips(self, tried: "list[str]", chip_known: bool) -> "Iterator[str]":
        """Yield each chip that lights the panel. The options that it was tried with are kept for the later steps."""
        known = self._given
        for chip, options in candidates.readings([known["chip"]] if chip_known else candidates.chips(), known):
            self._given = dict(options, **known)
            if chip_known:
                yield chip
            # Counting to 8 on A, B and C gives some rows power, whatever the row driver.
            elif chip not in tried and self._open_unmapped(chip, "binary", (8, 4)):
                if options.get("sdr") is False:
                    # Another family's trial may have switched these chips to double-edge. They then miss this start,
                    # but its wide LE pulses switch them back, so a second start reaches them.
                    self.close()
                    if not self._open_unmapped(chip, "binary", (8, 4)):
                        continue
                patterns.plain(self._panel, 0, 255, 0)
                name = ", ".join([chip] + ["%s %s" % (key, self._given[key]) for key in options])
                if yes("[chip %s] Are some rows, or all, lit from end to end in one colour?" % name):
                    yield chip

    def _row_drivers(self, family: "list[str]") -> "Iterator[tuple[str, str, str]]":
        """Yield (chip, row driver, the user's count of lines) for each pair that lights thin, even lines."""
        counts = (
            ("1", "2", "4") + ("8",) * (self._height <= 32) + ("pairs",) * (self._height > 16 and self._height % 8 == 0)
        )
        question = "How many thin lines, evenly spread, the first one LED in from an edge?"
        if "pairs" in counts:
            question += " Or two close pairs?"
        for chip, rows in candidates.row_drivers(family, self._height, self._given.get("rows")):
            if self._open_unmapped(chip, rows, (self._height // 2, self._height // 4)):
                patterns.second_address(self._panel)
                lines = ask("[%s, rows %s] %s" % (chip, rows, question), counts + ("other",), "other")
                if lines != "other":
                    yield chip, rows, lines

    def _layouts(self, settings: "Config", lines: str) -> "Iterator[Config]":
        """Yield the settings of each layout with which the user sees an unbroken diagonal."""
        known = "layout" in settings or "scan" in settings
        for trial in [{}] if known else self._layout_trials(settings, lines):
            trial = dict(settings, **trial)
            if self._open(trial):
                patterns.diagonal(self._panel)
                name = str(trial.get("layout", "standard")) + (", scan %d" % trial["scan"] if "scan" in trial else "")
                if yes("[layout %s] Is there just one unbroken line, from a corner to the opposite one?" % name):
                    yield trial

    def _layout_trials(self, settings: "Config", lines: str) -> "Iterator[Config]":
        names = candidates.layouts(lines, self._width, self._height)
        yield from names[:_NAMES_BEFORE_TRACING]
        yield from self._traced_layouts(settings, lines)
        yield from names[_NAMES_BEFORE_TRACING:]

    def _traced_layouts(self, settings: "Config", lines: str) -> "Iterator[Config]":
        """Yield the layouts that tracing single LEDs suggests. If none is accepted, note what was learned."""
        from ledwire.app.finder_tracing import Lost, Tracer

        lit = 4 if lines == "pairs" else int(lines)
        scan, plain = self._height // lit, {key: settings[key] for key in settings if key not in _MAPPING_OPTIONS}

        def light(group: int, address: int, output: int) -> None:
            # The panel's line length is not known yet, so a longer line is sent. The surplus falls out at the far end.
            lengths = (lit * self._width + 79 & -16, lit * self._width * 5 // 8 + 15 & -16)
            if not self._panel and not any(self._open(dict(plain, width=each, height=2 * scan)) for each in lengths):
                raise Lost("a line of that length cannot be driven")
            patterns.one_led(self._panel, self._panel.width - 1 - output, group * scan + address)

        print("Now single LEDs will light. Keep the panel as it is, and count columns and rows from 1 at its top left.")
        tracer, reason = Tracer(light, self._width, self._height, lit), "the LEDs follow no pattern that is known"
        self.close()
        try:
            for layout in tracer.layouts():
                if named := candidates.named(layout, lines, self._width, self._height):
                    yield named
                elif self._open(dict(settings, layout=layout)):
                    patterns.stripes(self._panel)
                    if yes("[layout] Are there straight stripes, each of one colour from edge to edge?"):
                        yield {"layout": layout}
                self.close()
        except Lost as error:
            reason = error.args[0]
        self.learned = "It works with chip=%r and rows=%r at 1/%d scan, but the layout is unknown: %s.\n%s" % (
            settings["chip"], settings["rows"], scan, reason, tracer.report(),
        )  # fmt: skip

    def _pick_sibling(self, found: "Config") -> None:
        """Find which chip of an S-PWM family this is. They take the same commands, but differ in their grey range."""
        for chip in candidates.siblings(found["chip"]):
            if self._open(dict(found, chip=chip)):
                self._panel.brightness = found.get("brightness", 1)  # Only the brightest greys go wrong.
                patterns.ramp(self._panel)
                if yes("[chip %s] Does the bar grow brighter all the way from one end to the other?" % chip):
                    found["chip"] = chip
                    return

    def _ask_order_and_rotation(self, found: "Config") -> None:
        """Ask what is seen, and set `order`, `rotation` and `mirror` in `found`."""
        found.update(order="RGB", rotation=0, mirror=False)
        panel, left, order = self._reopen(found), ["red", "green", "blue"], ""
        for colour in ((255, 0, 0), (0, 255, 0)):
            patterns.plain(panel, *colour)
            seen = ask("[order] Which colour is it?", tuple(left))
            left.remove(seen)
            order += seen[0]
        found["order"] = (order + left[0][0]).upper()

        patterns.corner(panel)
        print("Hold the panel as it will hang.")
        corner = ask("[rotation] In which corner is the square: top or bottom, left or right?", _CORNERS)
        way = ask("[rotation] Does its tail run across, or up or down?", ("across", "up", "down"))
        found["rotation"], found["mirror"] = _ORIENTATIONS[corner, "a" if way == "across" else "d"]


def _ask_board() -> str:
    while True:
        typed = input('Which board is it on, as in "interstate75" or "pico"? ')
        try:
            return _checked_board(typed)
        except ValueError as error:
            print(error)


def _checked_board(typed: str) -> str:
    from ledwire.start import Unloading

    with Unloading():
        from ledwire.plan.wiring import board_pins

        board_pins(board_name(typed), MCU)
    return board_name(typed)
