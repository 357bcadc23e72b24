"""What the readers share."""

import io
import json
import re
from collections.abc import Callable, Iterator
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ledwire_tools.errors import UserError
from ledwire_tools.models.base import Times

MAX_BYTES = 2_000_000_000  # This limits a file, and also what it unpacks to.
CHUNK = 1 << 21
FORMATS = "give a sigrok .sr, a KingstVIS .kvdat, or an export as VCD or CSV"
Progress = Callable[[float], object]
_LONGEST_S = 1e6


def parse_rate(text: str) -> float | None:
    """Return the rate in Hz of a text such as "24 MHz", "24M" or "24000000", or None if it is not one."""
    found = re.fullmatch(r"\s*(\d+(?:\.\d+)?(?:e\d\d?)?)\s*([kmg]?)(?:hz|sa?/s|sps)?\s*", text.lower())
    rate = float(found[1]) * 1000 ** " kmg".index(found[2] or " ") if found else 0
    return rate if 1 <= rate <= 1e12 else None


def needed_rate(rate_hz: float | None) -> float:
    if not rate_hz:
        raise UserError("it does not state its sample rate: give it, as in --samplerate 24MHz")
    return rate_hz


def picoseconds(counts: NDArray[np.int64] | NDArray[np.float64], unit_s: float) -> Times:
    if len(counts) and not np.abs(counts).max() * unit_s < _LONGEST_S:
        raise UserError(f"its times are not those of a capture, which may last {_LONGEST_S:,.0f} seconds")
    return np.rint(counts * (unit_s * 1e12)).astype(np.int64)


class TextFile:
    """A file in UTF-8 or UTF-16, with any line ends. Invalid bytes are replaced, as only names can hold them."""

    def __init__(self, file: BinaryIO, size: int, progress: Progress) -> None:
        encoding = json.detect_encoding(file.read(4))
        file.seek(0)
        self._text = io.TextIOWrapper(file, encoding, errors="replace")
        self._report = lambda: progress(file.tell() / size)
        self.head = self._chunk()

    def _chunk(self) -> str:
        return self._text.read(CHUNK) + self._text.readline(CHUNK)

    def chunks(self, start: int) -> Iterator[tuple[int, str]]:
        """Yield pieces of whole lines from index `start` of `head` on, each with the number of its first line."""
        line, chunk = self.head.count("\n", 0, start) + 1, self.head[start:] or self._chunk()
        while chunk:
            yield line, chunk
            self._report()
            line, chunk = line + chunk.count("\n"), self._chunk()
