"""Plans how the slice kernel turns pixels into words of bit planes, for a state machine to pick from.

A word holds several fields. A *field* is one bit plane of the six colour lines at one clock, with each bit at its pin's
place. Picking a single plane out of a word is left to the state machine, which halves the kernel's work.

A *job* holds the kernel's parameters for one sweep over the pixels. The jobs for every pixel format lie in one
bytearray, followed by the lookup tables that they share. These are the byte offsets within a job:

    0..5   for each colour byte of the upper pixel, then of the lower: the place of its line in a field
    6      bytes per pixel
    8      bytes from this job to the next, or 0 (this and all that follows are 32-bit)
    12     bytes from the words of one pixel pair to those of the next in its run
    16     byte offset of the word that this sweep makes
    20     bytes from that word to the second
    24     bytes from this job to its table, which gives the planes' bits for a colour value
    28     for RGB565, 1 if the high byte comes first; else the entries from one colour's table to the next's, or 0
    32     if the sweep makes two words for each pixel pair, the mask of the bits that they trade; else 0
    36     0, or on Arm the address of the kernel's *rare* loops, which the player fills in

A run is five halfwords: upper pixel, lower pixel, step (signed), index of the first word, count.
A count of 0 ends the runs.

On an S-PWM panel the tables change with the brightness, so the player fills them. A *fill* tells how to fill one.
It has twelve halfwords: the number of entries, the table's word offset in the bytearray, the index of its first gamma
level, its place in a field, and then a byte for each of 16 planes. That byte is the plane's bit in an entry, or 255 to
drop the plane. A count of 0 ends the fills.
"""

from array import array

from micropython import const

from ledwire.check import refuse
from ledwire.kernel.formats import FORMS
from ledwire.kernel.levels import FIVE_BITS, LEVELS_IN_SET, SIX_BITS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from ledwire.hints import Run

_JOB = const(10)  # the size of a job, in words
_LOOPS_AT = const(36)
_TRADED_BITS = const(0x071C71C7)  # the lower three bits of all five fields
_FORMS = sorted(FORMS.values())


def slice_jobs(
    places: "list[int]", words: "list[list[int]]", word_step: int, line_step: int, levels: array
) -> "tuple[bytearray, array, dict[str, Any]]":
    """Return the jobs, the fills, and the fields `first_jobs` and `rare_jobs` of an Rp2Setup.

    `places` has each colour line's bit in a field. `words` lists the planes in each word, lowest field first.
    `word_step` is the distance between a pixel pair's words, and `line_step` that between the pairs of a run, in words.
    """
    field, balanced = max(places) + 1, len(levels) > LEVELS_IN_SET
    paired = _paired(places)
    firsts = range(0, len(words), 1 + paired)
    fills, headers, rare, end = array("H"), {}, [], _JOB * len(_FORMS) * len(firsts)
    for sweep, first in enumerate(firsts):
        group = words[first : first + 1 + paired]
        bits = bytearray(b"\xff" * 16)  # for each plane, its bit in a table entry
        for second, planes in enumerate(group):
            for position, plane in enumerate(planes):
                bits[plane] = field * position + 3 * second
        packed, plain = end, end + (128 if paired else 256)
        for level, count, place in _tables(places[: 3 if paired else 6], LEVELS_IN_SET * balanced):
            fills.extend(array("H", [count, end, level, place]) + array("H", bits))
            end += count
        steps = [
            4 * _JOB * (first != firsts[-1]),
            4 * line_step,
            4 * word_step * first,
            4 * word_step * (len(group) - 1),
        ]
        for number, (order, table, variant) in enumerate(
            (
                (places, packed, 0),  # RGB565
                (places, plain, 256 * balanced),  # RGB888
                # XRGB8888, which has blue first in memory
                (places[2::-1] + places[:2:-1], plain + 512 * balanced, -256 * balanced),
                (places, packed, 1),  # RGB565 with the high byte first
            )
        ):
            at = _JOB * (number * len(firsts) + sweep)
            numbers = array("i", steps + [4 * (table - at), variant, _TRADED_BITS * paired, 0])
            size = _FORMS[number] & 7
            headers[4 * at] = bytes(order + [size, 0]) + bytes(numbers)
            if not paired or balanced and size > 2:
                rare.append(4 * at + _LOOPS_AT)
    jobs = bytearray(4 * end)
    for at in headers:
        jobs[at : at + 4 * _JOB] = headers[at]
    fills.append(0)
    first_jobs = [(form, 4 * _JOB * len(firsts) * number) for number, form in enumerate(_FORMS)]
    return jobs, fills, {"first_jobs": first_jobs, "rare_jobs": rare}


def sweep_count(places: "list[int]", words: int) -> int:
    """Return how many sweeps over the pixels the kernel needs to make `words` words for each pixel pair."""
    return -(-words // (1 + _paired(places)))


def _paired(places: "list[int]") -> bool:
    """Tell whether one 30-bit lookup can serve two words. It can if both data groups are alike and side by side."""
    return max(places) == 5 and [place + 3 for place in places[:3]] == places[3:]


def _tables(places: "list[int]", stride: int) -> "list[tuple[int, int, int]]":
    """Return (first level, entries, place) for each lookup table: first those for RGB565, then those for 8-bit colours.

    `stride` is the distance between the colours' sets of gamma levels, or 0 if they share one set.
    """
    tables = []
    for at in range(0, len(places), 3):
        red, green, blue = places[at : at + 3]
        tables += [(2 * stride + FIVE_BITS, 32, blue), (FIVE_BITS, 32, red), (stride + SIX_BITS, 64, green)]
    if stride:
        return tables + [(line % 3 * stride, 256, place) for line, place in enumerate(places)]
    # This table is placed for the last green line, and the kernel rotates its entries for the others.
    return tables + [(0, 256, places[-2])]


def slice_runs(runs: "Iterable[Run]", word_at: "Callable[[int, int], int]", line_step: int = 0) -> array:
    """Pack a geometry's runs for the kernel. `word_at(clock, address)` is the index of that pixel pair's first word.

    If the jobs' `line_step` is given, a run that continues the one before it is merged with that one.
    """
    flat: list[int] = []
    following = None
    for clock, address, count, upper, lower, step in runs:
        word = word_at(clock, address)
        if word > 0xFFFF:
            raise refuse("layout", "function", "a name or a dict on a panel of this size")
        if line_step and (upper, lower, step, word) == following:
            flat[-1] += count
        else:
            flat += [upper, lower, step & 0xFFFF, word, count]
        following = upper + count * step, lower + count * step, step, word + count * line_step
    return array("H", flat + [0] * 5)
