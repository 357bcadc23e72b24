"""Decodes bit-plane panels. The latch and the registers identify the chip, and the on-times give the picture."""

from typing import NamedTuple

import numpy as np

from ledwire_tools.decode.capture import Capture, Counts, Pulses, share
from ledwire_tools.decode.finding import Finding, hertz
from ledwire_tools.decode.listing import Word, command_listing, commonest_values, table_text, widths_text
from ledwire_tools.decode.rows import Rows
from ledwire_tools.decode.shifts import Shifts
from ledwire_tools.models.base import Light, Times
from ledwire_tools.models.leds import add_words
from ledwire_tools.models.listener import NS
from ledwire_tools.models.refresh import Pulse, find_refresh

_REGISTER_AT = {11: 1, 12: 2, 10: 3}
_ROW_MARKS = (4, 5)
_MAX_FLASHES = 20_000
# Each of the DP3246B's options has a register, a lowest bit, a mask and a default value.
_DP3246B_FIELDS = {
    "gain": (1, 0, 0xFF, 255),
    "oe_widening": (1, 9, 15, 0),
    "blanking_level": (2, 11, 31, 31),
    "knee": (2, 8, 7, 7),
    "open_removal": (2, 7, 1, 0),
    "power_save": (2, 5, 1, 0),
    "deghost": (2, 4, 1, 0),
}


def lit_stretches(capture: Capture, oe: int | None, active: int, latches: Times) -> Pulses:
    """Return when each word is lit. If OE is missing or hardly blanks, that is from one latch to the next."""
    pulses = None if oe is None else capture.pulses(oe, active)
    return pulses if pulses and len(pulses.starts) > len(latches) / 4 else Pulses(latches[:-1], latches[1:])


def _name_dp3246b(finding: Finding, shifts: Shifts, registers: dict[int, Word]) -> None:
    finding.set_chip("double latch with two registers", ["dp3246b"])
    for key, (number, lowest, mask, usual) in _DP3246B_FIELDS.items():
        value = registers[number][0] >> lowest & mask if number in registers else usual
        if value != usual:
            finding.config[key] = value if mask > 1 else key != "power_save"  # The bit for power_save turns it off.
    if shifts.double_edge:
        finding.config["double_edge"] = True
    if any(len(set(word)) > 1 for word in registers.values()):
        finding.doubts.append("The registers differ by colour. The config has red's values for all.")


def name_chip(finding: Finding, shifts: Shifts, serial_rows: bool) -> None:
    finding.latch_clocks = shifts.data_width
    widths = {width: shifts.whole(width) for width in np.unique(shifts.widths).tolist()[:64]}
    registers = commonest_values(
        (number, word)
        for width, number in _REGISTER_AT.items()
        for word in shifts.written(shifts.whole(width)[-100:])
        if word
    )
    marked = shifts.data_width in (3, *_ROW_MARKS) and all(len(widths.get(mark, ())) for mark in _ROW_MARKS)
    known = {0, 1, 2, 3, *_REGISTER_AT, *(_ROW_MARKS if marked else ())}
    # A real command sends the same word to every chip, which a misread latch hardly ever does.
    foreign = [
        width
        for width, pulses in widths.items()
        if width not in known and (len(pulses) > len(shifts.widths) / 100 or any(shifts.written(pulses[:100])))
    ]
    if foreign or (registers and 2 not in registers and 1 not in registers):
        finding.facts["family"] = "shift registers with commands that ledwire does not know"
        finding.facts["LE widths"] = widths_text(shifts, {shifts.data_width: "data"})
        finding.listing = command_listing(shifts)
        return

    first, second = (registers.get(number, (None,))[0] for number in (1, 2))
    # An FM6126A needs these bits, and a DP3246B never keeps them.
    turned_on = second is not None and second & 0x00C0 == 0x0040
    if (
        marked
        or shifts.double_edge
        or (registers and shifts.data_width == 3 and not turned_on and (first or 0) < 0x2000)
    ):
        _name_dp3246b(finding, shifts, registers)
    elif 3 in registers:
        finding.set_chip("shift registers with three registers", ["fm6127"])
    elif registers:
        finding.set_chip("shift registers with two registers", ["fm6126a", "icn2038s"])
        if not turned_on:
            finding.listing = command_listing(shifts)
            finding.doubts.append("The chip: it has the FM6126A's commands, but other words.")
    else:
        set_up = ["dp3246b", "fm6126a"] if serial_rows else ["fm6126a", "dp3246b"]
        if shifts.data_width == 3:
            finding.set_chip("shift registers with a latch of 3 clocks", [*set_up, "icn2038s", "fm6127"])
        else:
            finding.set_chip("plain shift registers", ["hub75", "c8135qp", "fm6126a", "icn2038s", "fm6127"])
        finding.doubts.append(
            "Whether the chips have registers: none was written. If the capture began after the controller was powered,"
            " make one that begins before."
        )
    meanings = {width: f"register {number}" for width, number in _REGISTER_AT.items()}
    meanings |= {4: "end of row", 5: "end of frame"} if marked else {}
    finding.facts["LE widths"] = widths_text(shifts, meanings | {shifts.data_width: "data"})
    if registers:
        finding.facts["registers"] = table_text(registers, 4)


class Flashes(NamedTuple):
    """Each word that was lit, with its start, length and row. The partial rows at both ends are left out."""

    starts: Times
    lengths: Times
    rows: Counts
    bits: Counts

    @classmethod
    def find(cls, capture: Capture, shifts: Shifts, lit: Pulses, rows: Rows) -> "Flashes":
        count = min(_MAX_FLASHES, 2_000_000 // shifts.length)
        starts, ends = lit.starts[-count:], lit.ends[-count:]
        latch = np.searchsorted(shifts.starts, starts) - 1
        row = rows.at(capture, (starts + ends) // 2)
        visit = np.cumsum(np.diff(row, prepend=row[:1]) != 0)
        usable = (latch > 0) & (row >= 0) & (row < rows.scan) & (visit > 0) & (visit < visit.max(initial=0))
        return cls(starts[usable], (ends - starts)[usable], row[usable], shifts.bits(latch[usable]))

    def hidden_bit(self) -> Counts | None:
        """Return each flash's level of an address line that had no probe, or None if there seems to be none.

        With such a line, the passes over the rows alternate in length or in picture.
        """
        passes = np.split(np.arange(len(self.rows)), np.flatnonzero(np.diff(self.rows) < 0) + 1)

        def alternating(first_low: int) -> Counts:
            return np.concatenate([np.full(len(part), (number - first_low) % 2) for number, part in enumerate(passes)])

        last_rows = [self.rows[part[-1]] for part in passes[:-1]]
        if len(set(last_rows[::2])) == len(set(last_rows[1::2])) == 1 and last_rows[0] != last_rows[1]:
            return alternating(int(last_rows[0] < last_rows[1]))

        def differences(apart: int) -> dict[int, float]:
            """Return the share of lit bits that differ between passes this far apart, where their timing matches."""
            found = {}
            for number, (one, other) in enumerate(zip(passes[1:], passes[1 + apart : -1], strict=False), 1):
                if len(one) == len(other) and np.allclose(self.lengths[one], self.lengths[other], 0.3, 100 * NS):
                    lit = np.bitwise_count(self.bits[one] | self.bits[other]).sum()
                    found[number] = np.bitwise_count(self.bits[one] ^ self.bits[other]).sum() / max(1, lit)
            return found

        near, far = differences(1), differences(2)
        if not near or np.median(list(near.values())) < 0.25 or (far and min(far.values()) > 0.1):
            return None
        return alternating(int(share(np.array(list(near)) % 2 == 1) > 0.5))


def in_likelier_order(outputs: Light) -> Light:
    """Put first the half of the rows that gives fewer hard edges. Without the top address line, either may be."""

    def seams(light: Light) -> float:
        half = len(light) // 2
        return np.abs(light[half] - light[half - 1]).sum() + np.abs(light[0, :, 3:] - light[-1, :, :3]).sum()

    return min(outputs, np.roll(outputs, len(outputs) // 2, axis=0), key=seams)


def picture(finding: Finding, flashes: Flashes, scan: int, step_ps: float) -> None:
    """Work out the picture, from the last refresh if the flashes repeat, or else from all of them."""
    # Sampling can make a length one step wrong. The padding brings that within the 2 % that `find_refresh` allows.
    padded = (flashes.lengths + round(55 * step_ps)).tolist()
    pulses = [Pulse(*each, b"") for each in zip(flashes.starts.tolist(), padded, flashes.rows.tolist(), strict=True)]
    if not pulses:
        return
    timing = find_refresh(pulses, pulses[-1].start_ps)
    if timing.pulses:
        finding.facts["refresh"] = hertz(timing.refresh_hz)
        if timing.pass_hz > 1.5 * timing.refresh_hz:
            finding.facts["refresh"] += f" for the whole pattern; each row is lit at {hertz(timing.pass_hz)}"
    _, lengths, rows, bits = (column[-timing.pulses :] for column in flashes)
    on_time = np.zeros((scan, bits.shape[1], 6))
    add_words(on_time, rows.tolist(), [word.tobytes() for word in bits], lengths.tolist())
    row_time = np.bincount(rows, lengths, scan)
    finding.outputs = on_time / np.maximum(row_time, 1)[:, None, None]
    if not row_time.all():
        finding.doubts.append("The picture lacks the rows that did not come by whole. Capture for longer.")
