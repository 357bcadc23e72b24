"""Plans how the slice kernel turns pixels into words of bit planes, for a state machine to pick from.

A word holds several fields. A field is one plane of the six colour lines at one clock, each at its pin's place.
Cutting words into single planes is left to the state machine, which halves the kernel's work.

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

from array import array

from micropython import const

from ledwire.check import refuse
from ledwire.plan.levels import FIVE_BITS, SIX_BITS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from ledwire.plan.geometry import Run

    Jobs = dict[int, bytearray]  # by bytes per pixel
    # A table that `fill_tables` fills: bytes per pixel, its word in the jobs, first level, count, planes' bits, place.
    Fill = tuple[int, int, int, int, bytearray, int]

_TABLE = const(6)  # in words


def slice_jobs(
    places: "list[int]", words: "list[list[int]]", word_step: int, line_step: int
) -> "tuple[Jobs, list[Fill]]":
    """`words` lists for each word its fields' planes, lowest field first. Steps are in words."""
    jobs, fills, field = {2: bytearray(), 3: bytearray()}, [], max(places) + 1
    # With both halves alike and side by side, one 30-bit lookup serves two words.
    paired = field == 6 and [place + 3 for place in places[:3]] == places[3:]
    for first in range(0, len(words), 1 + paired):
        group = words[first : first + 1 + paired]
        bits = bytearray(b"\xff" * 16)  # for each plane, its bit in a table entry
        for second, planes in enumerate(group):
            for position, plane in enumerate(planes):
                bits[plane] = field * position + 3 * second
        for pixel_bytes in (2, 3):
            start = at = len(jobs[pixel_bytes]) // 4
            for level, count, place in _tables(places, pixel_bytes, paired):
                fills.append((pixel_bytes, _TABLE + at, level, count, bits, place))
                at += count
            size, more = 4 * (_TABLE + at - start), first + len(group) < len(words)
            steps = array("I", [size * more, 4 * line_step, 4 * word_step * first, 4 * word_step * (len(group) - 1)])
            job = bytearray(size)
            job[: 4 * _TABLE] = bytes(places + [pixel_bytes, paired]) + bytes(steps)
            jobs[pixel_bytes] = jobs[pixel_bytes] + job
    return jobs, fills


def _tables(places: "list[int]", pixel_bytes: int, paired: bool) -> "list[tuple[int, int, int]]":
    """Each as its first level, its entries and its colour's place."""
    if pixel_bytes == 3:
        return [(0, 256, places[2 if paired else 5])]  # placed for the last colour; the kernel rotates the others
    tables = []
    for half in (0,) if paired else (0, 3):
        tables += [(FIVE_BITS, 32, places[half + 2]), (FIVE_BITS, 32, places[half]), (SIX_BITS, 64, places[half + 1])]
    return tables


def slice_runs(runs: "Iterable[Run]", word_at: "Callable[[int, int], int]") -> array:
    """From a geometry's runs. `word_at(clock, address)` is the index of that pixel pair's first word."""
    flat = []
    for clock, address, count, upper, lower, step in runs:
        word = word_at(clock, address)
        if word > 0xFFFF:
            raise refuse("layout", "function", "a named layout on a panel of this size")
        flat += [upper, lower, step & 0xFFFF, word, count]
    return array("H", flat + [0] * 5)
