"""Decodes a panel's capture: first its lines, then its chips, and from both its size."""

from dataclasses import replace
from typing import Any

import numpy as np

from ledwire_tools.decode import enable, guess, latched, row_timing, spwm
from ledwire_tools.decode.capture import Capture, Pulses, share
from ledwire_tools.decode.finding import Finding, hertz
from ledwire_tools.decode.names import ADDRESS, DATA, Roles, describe
from ledwire_tools.decode.rows import Rows, find_rows
from ledwire_tools.decode.shifts import Shifts
from ledwire_tools.models.base import Times
from ledwire_tools.models.spwm_panel import DATA_LATCH, PRE_ACT, VSYNC

_ORDER = "channels family chip size scan rows clock OE timing frames refresh grey".split() + ["LE widths", "registers"]
_P10_CLOCKS = 128  # Each HUB12 panel of 32x16 takes this many clocks.


class _Panel:
    def __init__(self, capture: Capture, named: Roles, clock_and_latch: Roles, other_way: bool = False) -> None:
        self.capture, self.named, self.other_way = capture, named, other_way
        self.roles = named | clock_and_latch
        if "din" in self.roles:
            self.roles.setdefault("r1", self.roles.pop("din"))
        self.finding = Finding()
        self.rows: Rows | None = None
        self.in_doubt = False
        self.plausibility = (False, 0, 0, False)  # The greater this is, the more the words look like a chip's.

    def _find_rows(self, slots: Times) -> Rows | None:
        return find_rows(self.capture, slots, self.roles, guess.free_channels(self.capture, self.roles))

    def _shifts(self, is_spwm: bool = False) -> Shifts:
        """Take the channels that are not address lines as data, and decode the shifts. `is_spwm` is the chips' kind."""
        self.roles |= self.rows.lines if self.rows else {}
        if not self.roles.keys() & set(DATA):
            strays = guess.moving_with_rows(self.capture, self.roles) if is_spwm and "a" in self.roles else []
            self.roles |= guess.data_lines(self.capture, self.roles | {f"stray {each}": each for each in strays})
            if strays:
                listed = ", ".join(self.capture.names[channel] for channel in strays)
                self.finding.doubts.append(f"What changes only with the rows is taken for no colour: {listed}.")
        return Shifts(self.capture, self.roles, self.other_way)

    def read(self) -> "_Panel":
        first = Shifts(self.capture, self.roles)
        if "oe" not in self.roles:
            self.roles |= guess.output_enable(self.capture, self.roles, first)
        oe = self.roles.get("oe")
        scan = enable.spwm_scan(self.capture, oe, first.rises) if oe is not None else None
        is_spwm = first.data_width == DATA_LATCH and (
            PRE_ACT in first.widths or self._has_vsync(first) or (scan and not self._blanks(first))
        )
        latches = first.times
        del first
        shifts, rows = self._read_spwm(scan) if is_spwm else self._read_latched(latches)
        self._report_size(shifts, rows)
        self._report_rows()
        self._report_clock(shifts)
        self._report_channels(shifts)
        facts = self.finding.facts
        self.finding.facts = {label: facts[label] for label in _ORDER if label in facts}
        self.in_doubt = shifts.in_doubt
        self.plausibility = (
            not self.finding.listing,
            self.finding.likeness,
            shifts.chip_count,
            "depth" not in self.finding.config,
        )
        return self

    def _has_vsync(self, shifts: Shifts) -> bool:
        return VSYNC in shifts.widths and not self._blanks(shifts)

    def _blanks(self, shifts: Shifts) -> bool:
        """Tell whether OE is high at every latch, and pulses no more often than LE."""
        oe, counts = self.roles.get("oe"), self.capture.edge_counts
        if oe is None or counts[oe] > 1.2 * counts[self.roles["lat"]]:
            return False
        return share(self.capture.level_at(oe, shifts.times - 1) == 1) > 0.9

    def _read_spwm(self, scan: enable.Scan | None) -> tuple[Shifts, int]:
        if scan:
            self.rows = self._find_rows(scan.slots)
        elif "a" in self.roles:  # Without OE, the address is read in the middle of each of its steps.
            edges = self.capture.edges(self.roles["a"])
            self.rows = self._find_rows((edges[:-1] + edges[1:]) // 2)
        shifts, row_pulses = self._shifts(is_spwm=True), None
        if scan and scan.grey_clock is not None:
            row_pulses = enable.pulses_per_row(self.capture, scan.grey_clock, self.roles.get("a")) or None
            self.finding.facts["OE"] = "a grey clock" + (f", {row_pulses} pulses a row" if row_pulses else "")
        elif scan:
            row_pulses, self.finding.facts["OE"] = 0, scan.description
        rows = spwm.read(self.finding, shifts, row_pulses, self.rows.scan if self.rows else 0)
        if self.finding.config.get("chip") in spwm.DP3365S.chips:
            options = {"row_active_low": scan and scan.active_low, "double_edge": shifts.double_edge}
            self.finding.config |= {key: True for key, used in options.items() if used}
        if scan and scan.row_pulses is not None and rows:
            address = self.capture.edges(*self.rows.lines.values()) if self.rows else shifts.times[:0]
            row_timing.read(self.finding, shifts, scan.row_pulses, address, rows)
        if self.rows and rows > self.rows.scan:
            self.rows = replace(self.rows, scan=rows, whole_pass=True)
        return shifts, rows

    def _find_lit_stretches(self, latches: Times) -> tuple[Pulses, bool]:
        """Find the rows.

        Return the lit stretches, and whether OE is active high: it is if it is low when rows change.
        """
        oe = self.roles.get("oe")
        lit = latched.lit_stretches(self.capture, oe, 0, latches)
        self.rows = self._find_rows((lit.starts + lit.ends) // 2)
        changes = self.capture.edges(self.rows.lines["a"]) if self.rows else latches
        if oe is None or not self.capture.edge_counts[oe] or share(self.capture.level_at(oe, changes) == 1) > 0.2:
            return lit, False
        if share(self.capture.level_at(oe, changes - 1) == 1) > 0.2 and self.rows is None:
            return lit, False
        lit = latched.lit_stretches(self.capture, oe, 1, latches)
        self.rows = self._find_rows((lit.starts + lit.ends) // 2)
        return lit, True

    def _read_latched(self, latches: Times) -> tuple[Shifts, int]:
        lit, active_high = self._find_lit_stretches(latches)
        shifts, finding = self._shifts(), self.finding
        latched.name_chip(finding, shifts, bool(self.rows and self.rows.driver == "sm5368"))
        if "oe" in self.roles:
            finding.facts["OE"] = f"lit while {'high' if active_high else 'low'}"
        if not (self.rows and shifts.length):
            return shifts, self.rows.scan if self.rows else 0

        flashes, scan = latched.Flashes.find(self.capture, shifts, lit, self.rows), self.rows.scan
        above = ADDRESS[len(self.rows.lines) % len(ADDRESS)]
        if self.rows.driver == "binary" and scan in (4, 8, 16) and above not in self.roles and not active_high:
            hidden = flashes.hidden_bit()
            if hidden is not None:
                flashes = flashes._replace(rows=flashes.rows + scan * hidden)
                band, scan = scan, int(flashes.rows.max()) + 1
                finding.doubts.append(
                    f"Line {above.upper()} was not captured, but passes over the rows alternate, so it is"
                    f" taken to be in use. The picture's bands of {band} rows may be exchanged."
                )
            else:
                finding.doubts.append(f"The height: it is double if line {above.upper()} is in use but had no probe.")
        if shifts.lines:
            latched.picture(finding, flashes, scan, self.capture.step_ps)
        if finding.outputs is not None and scan == 2 * self.rows.scan:
            finding.outputs = latched.in_likelier_order(finding.outputs)
        if finding.config.get("chip") == "hub75":
            self._report_connector(shifts, scan, active_high)
        return shifts, scan

    def _report_connector(self, shifts: Shifts, scan: int, active_high: bool) -> None:
        finding = self.finding
        if active_high and scan == 4 and shifts.length % _P10_CLOCKS == 0:
            finding.set_chip("HUB12, single colour", ["hub12"])
            finding.doubts = ["The data's polarity: 0 is taken as lit. If the picture is a negative, it is not."]
            if finding.outputs is not None:
                finding.outputs = (1 - finding.outputs[..., shifts.lines[:1]]) * (np.arange(len(DATA)) == 0)
        elif active_high:
            finding.doubts.append("OE is active high, which ledwire knows only on HUB12 panels.")
        elif scan == 16 and shifts.lines == [0, 1, 3, 4]:
            finding.set_chip("HUB08, two colours", ["hub08", "hub75"])
        elif scan == 16 and (len(shifts.lines) == 4 or not {2, 5} & set(shifts.lines)):
            finding.set_chip(finding.facts["family"], ["hub75", *finding.rivals, "hub08"])

    def _shape(self, length: int, scan: int) -> dict[str, Any]:
        """Return the size and layout of the commonest panel that has this many outputs and rows."""
        finding = self.finding
        if finding.config.get("chip") == "hub12":
            return {"width": length // 4, "height": 16}
        if (length, scan) == (176, 43):
            return {"width": 172, "height": 86, "layout": "172x86"}
        counts = self.capture.edge_counts
        upper, lower = (
            [counts[self.roles[role]] for role in half if role in self.roles] for half in (DATA[:3], DATA[3:])
        )
        if scan == 64 and length == 64 and (any(lower) or not lower):
            finding.doubts.append("The halves: if left and right are exchanged, add --set layout=split-swapped.")
            return {"width": 128, "height": 64, "layout": "split"}
        if scan == 64 and (lower == upper or not any(lower)):
            return {"width": length, "height": 64, "layout": "unsplit"}
        if not lower:
            finding.doubts.append(f"The height: R2, G2 and B2 were not captured. Without them it would be {scan}.")
        return {"width": length, "height": 2 * scan}

    def _report_size(self, shifts: Shifts, scan: int) -> None:
        finding, length = self.finding, shifts.length
        if scan:
            finding.facts["scan"] = f"1/{scan}"
        if not (scan and length):
            finding.facts["size"] = f"{length} clocks a line" if length else "not known"
            lacking = "no address lines were found that step through rows" if length else "no whole word was latched"
            finding.doubts.append(f"The size: {lacking}.")
            return
        idle = shifts.spacing - length
        remark = f"{length} clocks a line" + (f", and {idle} idle" if idle > 0 else "")
        shape = self._shape(length, scan)
        width, height = shape["width"], shape["height"]
        finding.config |= shape
        finding.facts["size"] = f"{width}x{height} ({remark})"
        if idle >= 16:
            finding.doubts.append(f"The width: the {idle} clocks that are taken as idle may be black columns.")
        if width > 2 * height:
            could_be_outdoor = height == 2 * scan <= 32
            outdoor = f", or an outdoor panel of {width // 2}x{2 * height}," * could_be_outdoor
            finding.doubts.append(
                f"The layout: a chain of panels{outdoor} would send the same. If the picture is in pieces, try --set"
                " with size, tiles or layout."
            )

    def _report_rows(self) -> None:
        finding, rows = self.finding, self.rows
        if not rows:
            finding.doubts.append("The row driver: capture the address lines A, B and C, and OE.")
            return
        alike = {"dp32020": "icn2018" if "b" in self.roles else "icn2018; sm5368 if line B was not captured"}
        finding.facts["rows"] = rows.driver + (f", or else {alike[rows.driver]}" if rows.driver in alike else "")
        if rows.driver != "binary":
            finding.config["rows"] = rows.driver
        if rows.driver == "direct" and "a" not in self.named:
            finding.doubts.append("Which row is the first: the picture's rows may be rotated. --channels names line A.")
        if not rows.whole_pass:
            finding.doubts.append("The scan may be higher: the rows did not start again. Capture for longer.")

    def _report_clock(self, shifts: Shifts) -> None:
        step = self.capture.step_ps
        periods = np.diff(shifts.rises[:200_000])
        shortest, longest = np.percentile(periods[periods < 3 * shifts.period_ps], [5, 95])
        uneven = longest - shortest > 0.25 * shifts.period_ps + step
        remarks = ", uneven" * bool(uneven) + ", data on both edges" * shifts.double_edge
        self.finding.facts["clock"] = hertz(1e12 / shifts.period_ps) + remarks
        short = share(shifts.since[shifts.widths == shifts.data_width][1:] < shifts.length)
        if short > 0.05 or (self.capture.rate_hz and shifts.period_ps < 2.2 * step):
            self.finding.doubts.insert(
                0,
                f"Anything for sure: clocks are probably missing, at {shifts.period_ps / step:.1f} samples each. Sample"
                " faster, with fewer channels if need be.",
            )

    def _report_channels(self, shifts: Shifts) -> None:
        self.finding.facts["channels"] = describe(self.roles, self.capture.names)
        guessed = [role for role, channel in self.roles.items() if channel not in self.named.values()]
        if guessed:
            colours = " The colours are taken to be in the channels' order." * bool(set(guessed) & set(DATA))
            self.finding.doubts.append(
                f"The channels of {', '.join(guessed)} were told by their behaviour.{colours} --channels corrects them."
            )
        if not shifts.lines:
            self.finding.doubts.append("Registers and picture: no data line was captured, or none changes.")


def read(capture: Capture, named: Roles) -> Finding | None:
    """Decode a panel, or return None if the capture has no clock and latch."""
    clock_and_latch = guess.clock_and_latch(capture, named)
    if not clock_and_latch:
        return None
    panel = _Panel(capture, named, clock_and_latch).read()
    if panel.in_doubt:
        other = _Panel(capture, named, clock_and_latch, other_way=True).read()
        if other.plausibility > panel.plausibility:
            return other.finding
        if other.plausibility == panel.plausibility:
            panel.finding.doubts.append(
                "Which clock takes a bit: the data changes in the very sample of the edge, so all may be one bit off."
                " Sample faster."
            )
    return panel.finding
