"""Works out from its first lines what the columns of a CSV export are."""

import csv
import re
import unicodedata
from dataclasses import dataclass
from statistics import mode

from ledwire_tools.decode.formats.common import FORMATS, needed_rate, parse_rate
from ledwire_tools.errors import UserError

_DELIMITERS = "\t;|,"
_NUMBER = r"[-+]?\d*[.,]?\d+(?:[eE][-+]?\d+)?"
_UNITS = {"n": 1e-9, "u": 1e-6, "μ": 1e-6, "m": 1e-3, "p": 1e-12}
_UNITS |= {"nano": 1e-9, "micro": 1e-6, "milli": 1e-3, "pico": 1e-12}
_INSPECTED_LINES = 400  # This many lines are inspected.
_NO_CAPTURE = f"it is no capture, having no columns of 0 and 1; {FORMATS}"

Row = list[str]


@dataclass(frozen=True)
class Columns:
    start: int  # The first line of samples begins at this index in the text.
    delimiter: str
    channels: dict[int, str]  # This maps a column to its channel's name.
    time: int | None  # This is the column of times. Without one, each line is a sample.
    unit_s: float  # This is the unit of the time column, or else the time from line to line.
    rate_hz: float | None
    others: dict[int, str]  # These columns hold something else.


def _cells(line: str, delimiter: str) -> Row:
    cells = next(csv.reader([line[:4096].strip(" ")], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _is_level(cell: str) -> bool:
    return bool(re.fullmatch(r"[01]([.,]0+)?", cell))


def _mostly_levels(cells: Row) -> bool:
    filled = list(filter(None, cells))
    return 0 < len(filled) <= 2 * sum(map(_is_level, filled))


def _is_time(title: str) -> bool:
    return bool(re.search(r"time(?!r)|seconds|^t\b|^[munμ]?s$|^sample\b|^index", title, re.IGNORECASE))


def _time_unit(title: str, rate_hz: float | None) -> float:
    if re.match(r"sample|index", title) and "time" not in title:
        return 1 / needed_rate(rate_hz)
    prefix = re.search(r"(?<![a-z])([nuμmp])s\b|(nano|micro|milli|pico)s", title)
    return _UNITS[prefix[1] or prefix[2]] if prefix else 1


def _is_samples(row: Row) -> bool:
    """Tell whether a row holds samples. A row of titles may have 0 and 1 too, but then also has 2 or a time."""
    numbers = [cell for cell in row if re.fullmatch(_NUMBER, cell)]
    counts_up = len(numbers) > 2 and numbers[:3] in (["0", "1", "2"], ["1", "2", "3"]) and len(set(numbers)) == len(row)
    return any(map(_is_level, row)) and not counts_up and not any(map(_is_time, row))


def _comment(lines: list[str], label: str) -> str:
    """Return what follows this label in one of sigrok's comments, which a spreadsheet may have cut into cells."""
    found = (re.search(label + r"[^:=]*[:=](.*)", line, re.IGNORECASE) for line in lines)
    return next((re.sub(r'["\t;|]+', ",", each[1]).strip(" ,") for each in found if each), "")


def _titles(above: list[str], delimiter: str, width: int, levels: list[int]) -> Row:
    """Return the columns' titles, from the line with the most different names or else from sigrok's comment.

    Counting different names keeps a line of units from being taken for the titles.
    """
    rows = [_cells(line, delimiter) for line in above if not re.search(r"^\W*[;#] |channels\W+\d+/", line, re.I)]
    rows = [["" if cell.lower() == "logic" else cell for cell in row] for row in reversed(rows) if len(row) >= width]
    titles = max(rows, key=lambda row: len(set(row) - {""}), default=[""] * width)
    if 2 * sum(bool(titles[column]) for column in levels) < len(levels):
        listed = [name.strip() for name in _comment(above, r"channels\W+\d+/").split(",") if name.strip()]
        for number, column in enumerate(levels):
            titles[column] = listed[number] if len(listed) == len(levels) else f"D{number}"
    return titles


def _sigrok_unit(rate_hz: float) -> float:
    """Return the true unit of sigrok's time column.

    sigrok counts in the first of s, ms, us and ns that is no longer than a sample, and rounds a sample's length down.
    """
    return 1 / (rate_hz * (next(1000**power for power in range(5) if 1000**power >= rate_hz) // rate_hz))


def find_columns(head: str, rate_hz: float | None) -> Columns:
    raw = head.split("\n", _INSPECTED_LINES)[:_INSPECTED_LINES]
    lines = [unicodedata.normalize("NFKC", line) for line in raw]
    filled = [line.strip(" ") for line in lines if re.search(r"\d", line)] or [""]
    delimiter = mode(next((each for each in _DELIMITERS if each in line), ",") for line in reversed(filled))
    rows = [_cells(line, delimiter) for line in lines]
    samples = {number: row for number, row in enumerate(rows) if _is_samples(row)}
    if not samples or 2 * len(samples) < sum(map(any, rows[min(samples) :])):
        raise UserError(_NO_CAPTURE)
    width = mode(len(row) for row in reversed(samples.values()))
    samples = {number: row for number, row in samples.items() if len(row) == width}
    cells = [list(column) for column in zip(*samples.values(), strict=True)]
    used = [column for column in range(width) if any(cells[column])]
    width, first = used[-1] + 1, min(samples)
    levels = [column for column in used if _mostly_levels(cells[column])]
    titles = _titles(lines[:first], delimiter, width, levels)

    time = next((column for column in used if _is_time(titles[column])), None)
    if time is None and used[0] not in levels and not titles[used[0]]:
        time = used[0]
    channels = {column: titles[column] or f"D{column}" for column in levels if column != time}
    if not channels:
        raise UserError(_NO_CAPTURE)
    rate_hz = parse_rate(_comment(lines[:first], r"sample ?rate").split(",")[0]) or rate_hz
    if time is None:
        unit_s = 1 / needed_rate(rate_hz)
    elif rate_hz and "libsigrok" in "".join(lines[:first]) and all(map(str.isdecimal, cells[time])):
        unit_s = _sigrok_unit(rate_hz)
    else:
        unit_s = _time_unit(titles[time].lower(), rate_hz)
    others = {column: titles[column] or str(column + 1) for column in used if column not in (time, *channels)}
    return Columns(sum(len(line) + 1 for line in raw[:first]), delimiter, channels, time, unit_s, rate_hz, others)
