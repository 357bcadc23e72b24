"""Decodes S-PWM panels: the family from its commands, the registers, and the last picture that was uploaded."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ledwire_tools.decode import tables
from ledwire_tools.decode.capture import Counts, commonest
from ledwire_tools.decode.finding import Finding, hertz
from ledwire_tools.decode.listing import Word, command_listing, commonest_values, table_text, widths_text
from ledwire_tools.decode.shifts import Shifts
from ledwire_tools.models import fm6373, icn2053, sm16380sc
from ledwire_tools.models.panel import CHANNELS
from ledwire_tools.models.spwm import MAX_LINES
from ledwire_tools.models.spwm_panel import DATA_LATCH, PRE_ACT, VSYNC

Writes = Iterator[tuple[int, Word]]
_WORD = 5
_F003 = 0xF003  # Some controllers add this word to the FM6373's keys.
_MAX_WRITES = 5000
_USUAL_DEPTH = 13
# ledwire's drivers use these depths, and the usual one for all other chips.
_DEPTHS = {
    "icnd1065l": 12,
    "icn2053": 16,
    "icnd2153": 16,
    "fm6353": 16,
    "sm16380sc": 16,
}
_COMMON = {DATA_LATCH: "data", VSYNC: "VSYNC", PRE_ACT: "PRE_ACT"}


def _words(shifts: Shifts, width: int) -> Iterator[tuple[int, Word]]:
    pulses = shifts.whole(width)[-_MAX_WRITES:]
    return ((pulse, word) for pulse, word in zip(pulses.tolist(), shifts.written(pulses), strict=True) if word)


def _after_pre_act(shifts: Shifts, width: int) -> Iterator[Word]:
    return (word for pulse, word in _words(shifts, width) if pulse and shifts.widths[pulse - 1] == PRE_ACT)


def _addressed(words: Iterator[Word]) -> Writes:
    """Split each word into its high byte, which is the register's address, and its value."""
    return ((word[0] >> 8, tuple(part & 0xFF for part in word)) for word in words if len({p >> 8 for p in word}) == 1)


def _dp3365s_writes(shifts: Shifts) -> Writes:
    return _addressed(_after_pre_act(shifts, _WORD))


def _fm6373_writes(shifts: Shifts) -> Writes:
    words = dict(_words(shifts, _WORD))
    return _addressed(word for pulse, word in words.items() if fm6373.OPENING_KEYS[1] in words.get(pulse - 1, ()))


def _by_width(register_at: dict[int, int]) -> Callable[[Shifts], Writes]:
    return lambda shifts: (
        (register_at[width], word) for width in register_at for word in _after_pre_act(shifts, width)
    )


class Family(NamedTuple):
    name: str
    chips: tuple[str, ...]
    commands: dict[int, str]  # This names the commands by LE width, apart from those that all families have.
    writes: Callable[[Shifts], Writes]
    scan_field: tuple[int, int, int]  # The field is given as (register, lowest bit, mask).
    row_pulses: tuple[int, ...] = ()  # A row has one of these numbers of grey clock pulses, if there is a grey clock.


def _numbered(register_at: dict[int, int]) -> dict[int, str]:
    return {width: f"register {number}" for width, number in register_at.items()}


DP3365S = Family(
    "S-PWM, DP3365S family",
    ("dp3365s", "dp3364s", "dp3265s", "dp3264s"),
    {2: "double edge", _WORD: "register", 15: "single edge"},
    _dp3365s_writes,
    (2, 0, 0x3F),
)
FM6373 = Family(
    "S-PWM, FM6373 family",
    ("fm6373", "sm16380sh", "icnd1065l", "icnd2055"),
    {_WORD: "key or register", 11: "before PRE_ACT"},
    _fm6373_writes,
    (2, 0, 0x3F),
)
ICN2053 = Family(
    "S-PWM with a grey clock, ICN2053 family",
    ("icn2053", "icnd2153", "fm6353"),
    _numbered(icn2053.REGISTER_AT) | {12: "outputs on", 13: "outputs off"},
    _by_width(icn2053.REGISTER_AT),
    (1, 8, 0x1F),
    (138,),
)
FM6363 = ICN2053._replace(chips=("fm6363",), scan_field=(1, 8, 0x3F), row_pulses=(74, 78))
SM16380SC = Family(
    "S-PWM with a grey clock, SM16380SC",
    ("sm16380sc",),
    _numbered(sm16380sc.REGISTER_AT),
    _by_width(sm16380sc.REGISTER_AT),
    (1, 7, 0x3F),
    (131, 259, 515, 1027),
)


def _families(shifts: Shifts, row_pulses: int | None) -> list[Family]:
    """Return the families that fit, the likeliest first. `row_pulses` is 0 if OE has row pulses, not a grey clock."""
    widths, counts = np.unique(shifts.widths, return_counts=True)
    # A width that comes once in a long capture is a misread data latch, unless PRE_ACT announced it.
    announced = shifts.widths[1:][shifts.widths[:-1] == PRE_ACT]
    used = {*widths[counts > 1 + counts.sum() / 2000].tolist(), *announced.tolist()} - _COMMON.keys()

    def explains(family: Family) -> bool:
        """Tell whether the family has the widths that were seen. A lost clock may spoil one among many."""
        strays = np.isin(shifts.widths, list(used - family.commands.keys())).sum()
        return bool(strays <= (len(announced) >= 10))

    keyed = any(word[0] in fm6373.OPENING_KEYS + fm6373.CLOSING_KEYS for _, word in _words(shifts, _WORD))
    fitting = [
        family
        for family in ([FM6373] if keyed else [DP3365S, FM6373, ICN2053, FM6363, SM16380SC])
        if explains(family) and (row_pulses is None or row_pulses in (family.row_pulses or (0,)))
    ]
    if DP3365S in fitting and any(_dp3365s_writes(shifts)):
        return [DP3365S]
    return fitting


def _frames(shifts: Shifts) -> list[Counts]:
    """Return the indexes of the data latches before the first VSYNC, and after each."""
    latches = np.flatnonzero(shifts.widths == DATA_LATCH)
    return np.split(latches, np.searchsorted(latches, np.flatnonzero(shifts.widths == VSYNC)))


def _report_depth(finding: Finding, top: int, bottom: int) -> None:
    """Set `depth` if the greys have more bits than ledwire sends. Fewer bits may only mean a dim picture."""
    chip = finding.config.get("chip")
    if chip is None:
        return
    usual = _DEPTHS.get(chip, _USUAL_DEPTH)
    if top == 16 and 0 < bottom <= 8 and usual < 16 and chip not in DP3365S.chips:
        finding.config |= {"align": "left"} | ({"depth": 16 - bottom} if 16 - bottom > usual else {})
    elif top > usual:
        finding.config["depth"] = top
    elif top < usual:
        finding.doubts.append(
            f"The depth: the greys use {top} bits of {usual}. If the picture had white, --set depth={top}."
        )


def _trusted_bits(finding: Finding, words: Counts) -> int:
    """Return the mask of the bits that the greys use. A rare bit that would change a setting counts as misread."""
    counts = [int(np.count_nonzero(words & 1 << bit)) for bit in range(16)]
    few = max(1, int(np.count_nonzero(words)) // 50)
    used, common = (sum(1 << bit for bit in range(16) if counts[bit] > least) for least in (0, few))
    usual = _DEPTHS.get(finding.config["chip"], _USUAL_DEPTH) if "chip" in finding.config else 16
    trusted = common if common >> usual else used & (1 << usual) - 1
    if strays := np.count_nonzero(words >> max(usual, trusted.bit_length())):
        finding.doubts.append(
            f"The depth: {strays} of the greys have higher bits than the rest, and are taken as misread. Sample faster;"
            f" or if they are highlights, --set depth={used.bit_length()}."
        )
    return trusted


def _picture(finding: Finding, shifts: Shifts, scan: int) -> None:
    """Work out the picture from the last whole frame that is not black, or else from the parts that were caught."""
    size, frames = CHANNELS * scan, _frames(shifts)
    whole = [frame for frame in frames if len(frame) == size][-40:]
    words = next((words for frame in reversed(whole) if (words := shifts.words(frame)).any()), None)
    if words is None:
        words = 0 * shifts.words(np.zeros(size, np.int64))
        tail, head = frames[0][-size:] if len(frames) > 1 else frames[0][:0], frames[-1][:size]
        words[size - len(tail) :] = shifts.words(tail)
        words[: len(head)] = shifts.words(head)
        if not whole and not (len(head) or len(tail)):
            finding.doubts.append("The picture: none was uploaded. Capture while it changes, or for longer.")
            return
        if not whole:
            finding.doubts.append("The picture is pieced together, as no frame was caught whole. Capture for longer.")
    used = _trusted_bits(finding, words)
    words = words & (1 << used.bit_length()) - 1
    if used:
        top, bottom = used.bit_length(), (used & -used).bit_length() - 1
        finding.facts["grey"] = f"values up to {words.max()}, in bits {top - 1}:{bottom}"
        _report_depth(finding, top, bottom)
    grey = words.reshape(scan, CHANNELS, -1, words.shape[2]).transpose(0, 2, 1, 3)
    finding.outputs = grey.reshape(scan, -1, words.shape[2]) / max(1, (1 << used.bit_length()) - 1)


def _options(shifts: Shifts, family: Family) -> dict[str, Any]:
    """Return the options in which this controller differs from ledwire's defaults."""
    options: dict[str, Any] = {}
    if family is FM6373 and PRE_ACT in shifts.widths and 11 not in shifts.widths:
        options["le11"] = False
    if family is FM6373 and any(word[0] == _F003 for _, word in _words(shifts, _WORD)):
        options["f003"] = True
    return options


def _limit_depth(finding: Finding, registers: dict[int, Word]) -> None:
    """Lower `depth` to the levels that a DP3365S's registers give, as ledwire sends no value that would wrap."""
    if {3, 4} <= registers.keys() and not registers.get(0x14, (0,))[0] & 8:
        levels = 4 * ((registers[3][0] & 0x7F) + 1) * ((registers[4][0] & 0x7F) + 1)
        if levels < 1 << finding.config.get("depth", _USUAL_DEPTH):
            finding.config["depth"] = levels.bit_length() - 1


def _registers(finding: Finding, shifts: Shifts, families: list[Family]) -> dict[int, Word]:
    """Return the registers that were written, and name the chip by them."""
    family = families[0]
    registers = commonest_values(family.writes(shifts))
    chips = tuple(chip for each in families for chip in each.chips)
    if family is DP3365S and 15 in shifts.widths:
        chips = tuple(chip for chip in chips if chip != "dp3264s")
    # Most of a table came by, but no command that selects the clock edge.
    elif family is DP3365S and len(registers) > 8:
        chips = ("dp3265s", "dp3264s", "dp3365s", "dp3364s")
    number = family.scan_field[0]
    others = {key: word for key, word in registers.items() if key != number}
    ranked = sorted(chips, key=lambda chip: -tables.likeness(chip, others))
    finding.set_chip(" or ".join(dict.fromkeys(each.name for each in families)), ranked)
    finding.likeness = tables.likeness(ranked[0], others) + (number in registers)
    finding.config |= _options(shifts, family)
    if not registers:
        finding.doubts.append("The registers: none was written. Start the capture before the controller is powered.")
        return {}
    digits, key = (4, "{}") if family.row_pulses else (2, "0x{:02X}")
    finding.facts["registers"] = table_text(registers, digits)
    finding.config["registers"] = {
        key.format(number): list(word) if len(set(word)) > 1 else word[0] for number, word in sorted(registers.items())
    }
    if unseen := tables.unseen(finding.config["chip"], registers):
        finding.doubts.append(
            f"{len(unseen)} or more registers did not come by, so they keep ledwire's values. Many controllers send one"
            " a frame: capture 50 frames, or the power-up."
        )
    if len({line % 3 for line in shifts.lines}) < 3:
        finding.doubts.append("Registers often differ by colour, and not every colour's line was captured.")
    return registers


def _min_scan(finding: Finding, frames: list[Counts], rows_seen: int) -> int:
    """Return the lowest possible scan. A part of a frame may need more rows than were seen, if a line had no probe."""
    rows, rest = divmod(max(map(len, frames)), CHANNELS)
    if rows <= rows_seen:
        return rows_seen
    finding.doubts.append("The scan may be higher: it is told from a frame's data, of which an end was not caught.")
    return rows if not (rest and rows_seen) else -(-rows // rows_seen) * rows_seen


def read(finding: Finding, shifts: Shifts, row_pulses: int | None, rows_seen: int) -> int:
    """Fill in `finding`, and return the scan or 0. `row_pulses` is None if OE does not show what drives the rows."""
    families = _families(shifts, row_pulses)
    finding.facts["LE widths"] = widths_text(shifts, _COMMON | (families[0].commands if families else {}))
    registers, by_register = {}, 0
    if families:
        registers = _registers(finding, shifts, families)
        number, lowest, mask = families[0].scan_field
        by_register = (registers[number][0] >> lowest & mask) + 1 if number in registers else 0
    else:
        finding.facts["family"] = "S-PWM, but with commands or row timing that ledwire does not know"
        finding.listing = command_listing(shifts)

    frames, vsyncs = _frames(shifts), shifts.times[shifts.widths == VSYNC]
    uploads = np.array([len(frame) for frame in frames[1:-1] if len(frame) and len(frame) % CHANNELS == 0])
    by_upload = commonest(uploads) // CHANNELS
    scan = min(by_register or by_upload or _min_scan(finding, frames, rows_seen), MAX_LINES)
    if by_upload not in (0, scan):
        finding.doubts.append(f"The scan: it is taken as 1/{scan}, but a frame's data is for {by_upload} rows.")
    elif rows_seen > scan:
        finding.doubts.append(f"The scan: it is taken as 1/{scan}, but the addresses go through {rows_seen} rows.")
    periods = np.diff(vsyncs)
    if len(periods) and (periods := periods[periods > periods.max() / 4]).min() > 256 * shifts.period_ps * scan:
        finding.facts["frames"] = hertz(1e12 / np.median(periods))
    if scan and shifts.lines and shifts.length % CHANNELS == 0:
        _picture(finding, shifts, scan)
    if DP3365S in families[:1]:
        _limit_depth(finding, registers)
    return scan
