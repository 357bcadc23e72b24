"""Turns pixels into words of bit planes, for a state machine to pick from.

A word holds several fields. A field is one plane of the six colour lines at one clock, each at its pin's place.
Cutting words into single planes is left to the state machine, which halves the work here.

A job tells the kernel about one sweep over the pixels. The jobs of a frame lie one after another in a bytearray:

    0..5   the place of each colour line in a field: upper red, green, blue, then lower
    6      bytes per pixel
    7      1 if the sweep makes two words for each pixel pair
    8      bytes from this job to the next, or 0 (this and all that follows are 32-bit)
    12     bytes from the words of one pixel pair to those of the next in its run
    16     byte offset of the word that this sweep makes
    20     bytes from that word to the second
    24     the table from a colour value to its planes' bits

A run is five halfwords: upper pixel, lower pixel, step (signed), index of the first word, count.
A count of 0 ends the runs.
"""

import sys
from array import array

from micropython import const

from ledwire.check import refuse
from ledwire.core.levels import FIVE_BITS, SIX_BITS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True

_TABLE = const(6)  # in words

if 4 <= getattr(sys.implementation, "_mpy", 0) >> 10 & 15 <= 8:  # Arm
    from ledwire.port.slice_thumb import slice_thumb as slice_kernel
else:
    from ledwire.port.slice_viper import slice_viper as slice_kernel  # type: ignore[assignment]


class Slicer:
    def __init__(
        self, places: "list[int]", field: int, words: "list[list[int]]", word_step: int, line_step: int
    ) -> None:
        """`words` lists for each word its fields' planes, lowest field first. Steps are in words."""
        self.kernel = slice_kernel
        self.runs = array("H")
        self.jobs: Any = [None, None, bytearray(), bytearray()]  # by bytes per pixel
        self.fills: Any = []
        # With both halves alike and side by side, one 30-bit lookup serves two words.
        paired = field == 6 and [place + 3 for place in places[:3]] == places[3:]
        for first in range(0, len(words), 2 if paired else 1):
            group = words[first : first + 2] if paired else [words[first]]
            bits = bytearray(b"\xff" * 16)  # for each plane, its bit in a table entry
            for second, planes in enumerate(group):
                for position, plane in enumerate(planes):
                    bits[plane] = field * position + 3 * second
            more = first + len(group) < len(words)
            head = [0, 4 * line_step, 4 * word_step * first, 4 * word_step * (len(group) - 1)]
            for pixel_bytes in (2, 3):
                self._add_job(bytes(places + [pixel_bytes, paired]) + bytes(array("I", head)), bits, more)

    def _add_job(self, head: bytes, bits: bytearray, more: bool) -> None:
        pixel_bytes, paired = head[6], head[7]
        if pixel_bytes == 3:
            # One table, placed for the last colour; the kernel rotates the others into place.
            tables = [(0, 256, head[2 if paired else 5])]
        else:
            tables = []
            for half in (0,) if paired else (0, 3):
                tables += [(FIVE_BITS, 32, head[half + 2]), (FIVE_BITS, 32, head[half]), (SIX_BITS, 64, head[half + 1])]
        job = bytearray(4 * (_TABLE + sum(table[1] for table in tables)))
        job[: len(head)] = head
        job[8:12] = bytes(array("I", [len(job) * more]))
        at = len(self.jobs[pixel_bytes]) // 4 + _TABLE
        self.jobs[pixel_bytes] = self.jobs[pixel_bytes] + job
        for first, count, place in tables:
            self.fills.append((pixel_bytes, at, first, count, bits, place))
            at += count

    def follow(self, runs: "Any", word_at: "Any") -> None:
        """Take a geometry's runs. `word_at(clock, address)` is the index of that pixel pair's first word."""
        flat = []
        for clock, address, count, upper, lower, step in runs:
            word = word_at(clock, address)
            if word > 0xFFFF:
                raise refuse("layout", "function", "a named layout on a panel of this size")
            flat += [upper, lower, step & 0xFFFF, word, count]
        self.runs = array("H", flat + [0] * 5)
