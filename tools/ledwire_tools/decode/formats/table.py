"""CSV exports: a column of 0 and 1 for each channel, after a column of times unless every sample has its line.

A capture makes tens of millions of lines, so the loop over them is compiled: NumPy's reader takes too long.
"""

import csv
import re
from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ledwire_tools.decode.capture import Bits, Capture, Collector
from ledwire_tools.decode.formats.common import FORMATS, TextFile, needed_rate, parse_rate, picoseconds
from ledwire_tools.errors import UserError

_DELIMITERS = "\t;|,"
_NUMBER = r"[-+]?\d*[.,]?\d+(?:[eE][-+]?\d+)?"
_UNITS = {"n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "p": 1e-12}
_UNITS |= {"nano": 1e-9, "micro": 1e-6, "milli": 1e-3, "pico": 1e-12}
_LONGEST_HEADER = 200  # lines
_NEWLINE, _SPACE, _QUOTE, _MINUS, _ZERO, _NINE = b'\n "-09'
_POINTS, _EXPONENTS, _COMMENTS, _IGNORED = tuple(b".,"), tuple(b"eE"), tuple(b";#"), tuple(b" +\t\xc2\xa0")


@dataclass
class _Layout:
    start: int  # of the first line of samples
    delimiter: str
    names: list[str]  # of all columns
    preamble: str


def _fields(line: str, delimiter: str) -> list[str]:
    fields = next(csv.reader([line[:4096].rstrip(delimiter + " ")], delimiter=delimiter, skipinitialspace=True))
    return [field.strip() for field in fields]


def _are_samples(fields: list[str]) -> bool:
    return bool(fields and re.fullmatch(_NUMBER, fields[0]) and set(fields[1:]) <= {"0", "1"})


def _layout(head: str) -> _Layout:
    lines = head.split("\n", _LONGEST_HEADER)[:_LONGEST_HEADER]
    for number, line in enumerate(lines):
        delimiter = next((each for each in _DELIMITERS if each in line.strip()), ",")
        fields = _fields(line, delimiter)
        if not _are_samples(fields) or (len(fields) == 1 and fields[0] not in ("0", "1")):
            continue
        preamble = "\n".join(lines[:number])
        above = [_fields(line, delimiter) for line in lines[:number] if not line.startswith(("; ", "# "))]
        listed = re.findall(r"Channels \(\d+/\d+\): (.*)", preamble)  # sigrok's comment
        titles = [names for names in above if len(names) == len(fields) and "logic" not in names]
        names = titles[-1] if titles else _fields(listed[0], ",") if listed else []
        if len(names) != len(fields):
            timed = len(names) == len(fields) - 1 > 0 or fields[0] not in ("0", "1")
            names = ["time"] * timed + (names if timed and names else [f"D{n}" for n in range(len(fields) - timed)])
        return _Layout(len(preamble) + bool(number), delimiter, names, preamble)
    raise UserError(f"it is no capture; {FORMATS}")


def _time_unit(title: str, rate_hz: float | None) -> float | None:
    """Seconds for each step of the first column; None if that is a channel."""
    title = title.lower()
    if re.match(r"sample|index", title) and "time" not in title:
        return 1 / needed_rate(rate_hz)
    if not re.search(r"time|seconds|^t\b|^[munµμ]?s$", title):
        return None
    prefix = re.search(r"(?<![a-z])([nuµμmp])s\b|(nano|micro|milli|pico)s", title)
    return _UNITS[prefix[1] or prefix[2]] if prefix else 1


@njit(cache=True)
def _cell(text: NDArray[np.uint8], at: int, delimiter: int) -> tuple[float, int]:
    """The number in the cell that starts here, and the cell's end. NaN if it is empty; infinite if it is no number."""
    value, sign, decimals, exponent, exponent_sign = 0.0, 1, 0, 0, 1
    digits = in_fraction = in_exponent = quoted = False
    while text[at] != _NEWLINE and (quoted or text[at] != delimiter):
        character = text[at]
        at += 1
        if _ZERO <= character <= _NINE and in_exponent:
            exponent = min(10 * exponent + (character - _ZERO), 999)
        elif _ZERO <= character <= _NINE:
            value, decimals, digits = 10 * value + (character - _ZERO), decimals + in_fraction, True
        elif character == _QUOTE:
            quoted = not quoted
        elif character in _POINTS and not in_fraction:
            in_fraction = True
        elif character in _EXPONENTS and digits:
            in_exponent = True
        elif character == _MINUS and in_exponent:
            exponent_sign = -1
        elif character == _MINUS and not digits:
            sign = -1
        elif character not in _IGNORED:
            value, digits = np.inf, True
    if decimals or exponent:
        value *= 10.0 ** (exponent_sign * exponent - decimals)
    return sign * value if digits else np.nan, at


@njit(cache=True)
def _scan(
    text: NDArray[np.uint8], delimiter: int, timed: int, channels: int, times: NDArray[np.float64], levels: Bits
) -> tuple[int, int]:
    """Writes an entry for each line of samples. Returns how many, and the place of a wrong line, or -1."""
    count = at = 0
    while at < len(text):
        start, column, filled, level = at, 0, 0, 0
        is_comment = text[at] in _COMMENTS and text[at + 1] == _SPACE
        while at == start or text[at - 1] != _NEWLINE:
            value, at = _cell(text, at, delimiter)
            if not (is_comment or np.isnan(value)):
                if column < timed and np.isfinite(value):
                    times[count] = value
                elif timed <= column < timed + channels and value in (0.0, 1.0):
                    level |= int(value) << column - timed
                else:
                    return count, start
                filled += 1
            at, column = at + 1, column + 1
        if 0 < filled < timed + channels:
            return count, start
        levels[count] = level
        count += filled > 0
    return count, -1


def _rows(line: int, chunk: str, layout: _Layout, timed: bool) -> tuple[NDArray[np.float64], Bits]:
    data, channels = chunk.encode() + b"\n", len(layout.names) - timed
    times, levels = np.empty(len(data), np.float64), np.empty(len(data), np.uint32)
    count, wrong = _scan(np.frombuffer(data, np.uint8), ord(layout.delimiter), int(timed), channels, times, levels)
    if wrong >= 0:
        found = data[wrong : data.index(b"\n", wrong)].decode()[:60]
        wanted = f"{'a time and ' * timed}{channels} levels of 0 or 1"
        line += data.count(b"\n", 0, wrong)
        raise UserError(f"it is cut short or damaged: line {line} should have {wanted}, but is {found!r}")
    return times[:count], levels[:count]


def read(text: TextFile, rate_hz: float | None) -> Capture:
    layout = _layout(text.head)
    stated = re.search(r"sample ?rate\W+([\d.]+ ?\w*)", layout.preamble, re.IGNORECASE)
    rate_hz = (parse_rate(stated[1]) if stated else None) or rate_hz
    unit_s = _time_unit(layout.names[0], rate_hz)
    timed = unit_s is not None
    unit_s = unit_s or 1 / needed_rate(rate_hz)
    collector = Collector(layout.names[timed:])
    done, last = 0, np.empty(0, np.int64)
    for line, chunk in text.chunks(layout.start):
        stamps, levels = _rows(line, chunk, layout, timed)
        times = picoseconds(stamps if timed else np.arange(done, done + len(levels)), unit_s)
        steps = np.diff(times, prepend=last if len(last) else times[:1])
        if (steps < 0).any():
            raise UserError(f"its time goes backwards at sample line {done + int(steps.argmin()) + 1}")
        if np.count_nonzero(steps == 0) > 1 + len(steps) // 10:
            raise UserError("many lines have the same time: export it with more digits, and keep it from spreadsheets")
        collector.add(times, levels)
        done, last = done + len(levels), times[-1:] if len(times) else last
        if collector.full:
            break
    return collector.capture(int(last.max(initial=0)), rate_hz)
