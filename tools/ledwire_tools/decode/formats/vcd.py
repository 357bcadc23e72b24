"""Value change dumps. A capture makes tens of millions of changes, so the loop over them is compiled."""

import re

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ledwire_tools.decode.capture import MAX_CHANNELS, Bits, Capture, Collector, Counts
from ledwire_tools.decode.formats.common import TextFile, parse_rate, picoseconds
from ledwire_tools.errors import UserError

_UNITS = {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12, "fs": 1e-15}
_SPACE, _HASH, _ZERO, _ONE, _NINE = b" #019"
_SCALARS, _VECTORS, _REALS = tuple(b"01xXzZ"), tuple(b"bB"), tuple(b"rR")
_LONGEST_CODE = 7


def is_vcd(head: str) -> bool:
    return bool(re.search(r"^\s*\$(date|version|comment|timescale|scope|var)\s", head[:4096], re.MULTILINE))


@njit(cache=True)
def _number(text: NDArray[np.uint8], start: int, end: int) -> int:
    """Parse a decimal number, or return -1 if the text is not one."""
    value = 0
    for character in text[start:end]:
        if not _ZERO <= character <= _NINE:
            return -1
        value = 10 * value + (character - _ZERO)
    return value if 0 < end - start <= 18 else -1


@njit(cache=True)
def _scan(
    text: NDArray[np.uint8], variables: Counts, time: int, level: int, times: Counts, levels: Bits
) -> tuple[int, int]:
    """Write an entry for each time and each change. Return how many, and the offset of a bad word or else -1.

    `variables` has three rows: the identifier codes as numbers in rising order, their first channels, and their widths.
    """
    count = end = 0
    vector = -1  # This holds a vector's value until the next word gives its code.
    while end < len(text):
        start = end
        while end < len(text) and text[end] > _SPACE:
            end += 1
        if end == start:
            end += 1
            continue
        kind = text[start]
        if vector < 0 and (kind in _VECTORS or kind in _REALS):
            vector = 0
            for character in text[max(start + 1, end - MAX_CHANNELS) : end]:
                vector = vector << 1 | (character == _ONE)
            continue
        if vector < 0 and kind == _HASH:
            before, time = time, _number(text, start + 1, end)
            if time < max(0, before):
                return count, start
        elif vector >= 0 or kind in _SCALARS:
            code = 0
            for character in text[start + (vector < 0) : end]:
                code = code << 8 | character
            index = min(np.searchsorted(variables[0], code), variables.shape[1] - 1)
            if variables[0, index] != code:
                return count, start
            first, mask = variables[1, index], (1 << variables[2, index]) - 1
            level = level & ~(mask << first) | ((vector if vector >= 0 else int(kind == _ONE)) & mask) << first
            vector = -1
        else:
            return count, start
        times[count], levels[count] = time, level
        count += 1
    return count, len(text) - 1 if vector >= 0 else -1


def _variables(header: str) -> tuple[list[str], Counts]:
    """Return the channels' names, and the table for `_scan`. A bus becomes one channel for each bit."""
    names: list[str] = []
    places: dict[int, tuple[int, int]] = {}
    for kind, size, code, name in re.findall(r"\$var\s+(\S+)\s+(\d{1,9})\s+(\S+)\s+(.*?)\s*\$end", header, re.DOTALL):
        number, width = int.from_bytes(code.encode()), 0 if kind.startswith("real") else int(size)
        if len(code.encode()) > _LONGEST_CODE or width > MAX_CHANNELS:
            raise UserError(f"its variable {name} is not that of a logic analyser")
        if number not in places:
            places[number] = len(names) if width else 0, width
            names += [name] if width == 1 else [f"{name.split('[')[0].strip()}{bit}" for bit in range(width)]
    return names, np.array([(code, *places[code]) for code in sorted(places)], np.int64).T.copy()


def read(text: TextFile) -> Capture:
    end = re.search(r"\$enddefinitions\s+\$end", text.head)
    if not end:
        raise UserError("it is cut short: its header does not end")
    header = text.head[: end.start()]
    scale = re.search(r"\$timescale\s+(\d{1,9})\s*([munpf]?s)\s", header)
    if not scale:
        raise UserError("it has no $timescale")
    unit_s = int(scale[1]) * _UNITS[scale[2]]
    names, variables = _variables(header)
    collector = Collector(names)
    time, level = -1, 0
    for line, chunk in text.chunks(end.end()):
        if "$" in chunk:
            keywords = r"(?<!\S)\$(comment\s.*?\$end|dump\w+|end)(?!\S)"
            chunk = re.sub(keywords, lambda found: "\n" * found[0].count("\n"), chunk, flags=re.DOTALL)
        data = chunk.encode()
        times, levels = np.empty(len(data), np.int64), np.empty(len(data), np.uint32)
        count, wrong = _scan(np.frombuffer(data, np.uint8), variables, time, level, times, levels)
        if wrong >= 0:
            line += data.count(b"\n", 0, wrong)
            raise UserError(
                f"it is cut short or damaged: line {line} is neither a later time nor a change of a channel"
            )
        if count:
            time, level = int(times[count - 1]), int(levels[count - 1])
            timed = slice(int(np.searchsorted(times[:count], 0)), count)  # The first values may come before any time.
            collector.add(picoseconds(times[timed], unit_s), levels[timed])
        if collector.full:
            break
    stated = re.search(r"channels at ([\d.]+\s?\w?Hz)", header)  # sigrok states the rate in a comment.
    return collector.capture(round(time * unit_s * 1e12), parse_rate(stated[1]) if stated else None)
