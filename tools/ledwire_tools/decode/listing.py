"""The commands and words of a capture as text, for the report and for a protocol that is not known."""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby

import numpy as np

from ledwire_tools.decode.shifts import Shifts

Word = tuple[int, ...]  # A word has a value for red, green and blue.
_MAX_COMMANDS = 4000
_MAX_LINES = 60
_MAX_WORDS = 48


def word_text(word: Word, digits: int = 4) -> str:
    return "/".join(f"{value:0{digits}X}" for value in (word if len(set(word)) > 1 else word[:1]))


def table_text(registers: dict[int, Word], digits: int) -> str:
    number = "02X" if digits == 2 else "d"
    return "  ".join(f"{key:{number}}={word_text(word, digits)}" for key, word in sorted(registers.items()))


def commonest_values(writes: Iterable[tuple[int, Word]]) -> dict[int, Word]:
    """Return each register's commonest value, so that one misread bit does no harm. In a tie the latest wins."""
    counts = Counter(reversed(list(writes)))
    return dict(reversed([write for write, _ in counts.most_common()]))


def widths_text(shifts: Shifts, meanings: dict[int, str]) -> str:
    widths, counts = np.unique(shifts.widths, return_counts=True)
    parts = [
        f"{width} ({meanings[width] + ', ' if width in meanings else ''}{count}x)"
        for width, count in zip(widths.tolist(), counts.tolist(), strict=True)
    ]
    return ", ".join(parts[:20]) + ", ..." * (len(parts) > 20)


def command_listing(shifts: Shifts) -> list[str]:
    """List the words that came with each LE width, and then the commands in order."""
    commands = np.flatnonzero(shifts.widths != shifts.data_width)[:_MAX_COMMANDS]
    texts = {}
    for pulse, word in zip(commands.tolist(), shifts.written(commands), strict=True):
        if shifts.since[pulse] < shifts.length or not shifts.lines:
            texts[pulse] = "no word"
        elif word:
            texts[pulse] = word_text(word)
        else:
            texts[pulse] = ",".join(f"{value:04X}" for value in shifts.words(np.array([pulse]))[0, :8, shifts.lines[0]])

    lines = ["Words by LE width (hexadecimal; red/green/blue if they differ; with commas if the chips do):"]
    for width in np.unique(shifts.widths[commands]).tolist()[:_MAX_LINES]:
        words = list(dict.fromkeys(text for pulse, text in texts.items() if shifts.widths[pulse] == width))
        lines.append(f"  LE {width:<3} {' '.join(words[:_MAX_WORDS])}{' ...' * (len(words) > _MAX_WORDS)}")
    lines += ["", "In order:", "   time (us)  LE  clocks since the last  word"]
    start = max(0, int(commands[0]) - 1) if len(commands) else 0
    end = int(commands[-1]) + 1 if len(commands) == _MAX_COMMANDS else len(shifts.widths)
    runs = groupby(range(start, end), lambda pulse: (shifts.widths[pulse], texts.get(pulse, "data")))
    for _, ((width, text), run) in zip(range(_MAX_LINES), runs, strict=False):
        first, *rest = run
        repeats = f" ({len(rest) + 1}x)" if rest else ""
        lines.append(f"  {shifts.times[first] / 1e6:10.1f} {width:3} {shifts.since[first]:22}  {text}{repeats}")
    return lines
