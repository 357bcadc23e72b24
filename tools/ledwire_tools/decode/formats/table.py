"""CSV exports: a column of 0 and 1 for each channel, and a column of times unless every sample has its line.

A capture makes tens of millions of lines, so the loop over them is compiled: NumPy's reader takes too long.
"""

from dataclasses import replace

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ledwire_tools.decode.capture import Bits, Capture, Collector, Counts
from ledwire_tools.decode.formats.columns import Columns, find_columns
from ledwire_tools.decode.formats.common import TextFile, picoseconds
from ledwire_tools.errors import UserError

_TIME, _OTHER, _NONE = -1, -2, -3  # These say what a column holds. A number from 0 up stands for that channel.
_NEWLINE, _SPACE, _QUOTE, _MINUS, _ZERO, _NINE = b'\n "-09'
_POINTS, _EXPONENTS, _COMMENTS, _IGNORED = tuple(b".,"), tuple(b"eE"), tuple(b";#"), tuple(b" +\t\xc2\xa0")


@njit(cache=True)
def _cell(text: NDArray[np.uint8], at: int, delimiter: int) -> tuple[float, int]:
    """Return the number in the cell at `at`, and the cell's end. An empty cell gives NaN, and text infinity."""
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
    text: NDArray[np.uint8], delimiter: int, kinds: Counts, times: NDArray[np.float64], levels: Bits
) -> tuple[int, int]:
    """Write an entry for each line of samples. Return how many, and the offset of a bad line or else -1."""
    count = at = 0
    needed = np.count_nonzero(kinds >= _TIME)
    while at < len(text):
        start, column, filled, level = at, 0, 0, 0
        is_comment = text[at] in _COMMENTS and text[at] != delimiter and text[at + 1] == _SPACE
        while at == start or text[at - 1] != _NEWLINE:
            value, at = _cell(text, at, delimiter)
            kind = kinds[column] if column < len(kinds) else _NONE
            if not (is_comment or kind == _OTHER or np.isnan(value)):
                if kind == _TIME and np.isfinite(value):
                    times[count] = value
                elif kind >= 0 and value in (0.0, 1.0):
                    level |= int(value) << kind
                else:
                    return count, start
                filled += 1
            at, column = at + 1, column + 1
        if 0 < filled < needed:
            return count, start
        levels[count] = level
        count += filled > 0
    return count, -1


def _rows(line: int, chunk: str, columns: Columns) -> tuple[NDArray[np.float64], Bits]:
    kinds = dict.fromkeys(columns.others, _OTHER) | {column: bit for bit, column in enumerate(columns.channels)}
    kinds |= {} if columns.time is None else {columns.time: _TIME}
    table = np.array([kinds.get(column, _NONE) for column in range(max(kinds) + 1)], np.int64)
    data = chunk.encode() + b"\n"
    times, levels = np.empty(len(data), np.float64), np.empty(len(data), np.uint32)
    count, wrong = _scan(np.frombuffer(data, np.uint8), ord(columns.delimiter), table, times, levels)
    if wrong >= 0:
        found = data[wrong : data.index(b"\n", wrong)].decode()[:80]
        wanted = f"{'a time and ' * (columns.time is not None)}{len(columns.channels)} levels of 0 or 1"
        line += data.count(b"\n", 0, wrong)
        raise UserError(f"it is cut short or damaged: line {line} should have {wanted}, but is {found!r}")
    return times[:count], levels[:count]


def read(text: TextFile, rate_hz: float | None) -> Capture:
    columns = find_columns(text.head, rate_hz)
    collector = Collector(list(columns.channels.values()))
    done, last = 0, np.empty(0, np.int64)
    for line, chunk in text.chunks(columns.start):
        stamps, levels = _rows(line, chunk, columns)
        times = picoseconds(np.arange(done, done + len(levels)) if columns.time is None else stamps, columns.unit_s)
        steps = np.diff(times, prepend=last if len(last) else times[:1])
        if (steps < 0).any():
            raise UserError(f"its time goes backwards at sample line {done + int(steps.argmin()) + 1}")
        if np.count_nonzero(steps == 0) > 1 + len(steps) // 10:
            raise UserError("many lines have the same time: export it with more digits, and keep it from spreadsheets")
        collector.add(times, levels)
        done, last = done + len(levels), times[-1:] if len(times) else last
        if collector.full:
            break
    capture = collector.capture(int(last.max(initial=0)), columns.rate_hz)
    notes = [f"Column {title} was left out: it holds more than 0 and 1." for title in columns.others.values()]
    return replace(capture, left_out=capture.left_out + notes)
