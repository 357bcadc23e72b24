"""Encodes an S-PWM panel's commands for the data machine of plan/rp2_pio.py."""

from array import array

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.hints import Segment


def segment_header(ticks: int, latch: int) -> int:
    """Return the word that announces `ticks` ticks, of which the last `latch` have LE high."""
    return ticks - latch - 1 << 8 | latch


def segment_words(segments: "Sequence[Segment]", colours: "Sequence[int]", field: int, per_word: int) -> array:
    """Return each segment's header and data. A word holds `per_word` ticks of `field` bits each.

    `colours` has the bits of the red, the green and the blue lines within a field.
    """
    words = array("I")
    for ticks, latch, values in segments:
        chip = [0] * (16 // per_word)
        for value, lines in zip(values, [sum(colours)] if min(values) == max(values) else colours) if values else ():
            for bit in range(16):
                if value << bit & 0x8000:
                    chip[bit // per_word] |= lines << bit % per_word * field
        fields = chip * (ticks // 16) if values else [0] * (ticks // per_word)
        words.extend(array("I", [segment_header(ticks, latch)] + fields))
    return words
