"""Writes what the data machine of rp2_spwm_pio.py reads, and the DMA blocks for register writes."""

from array import array

from micropython import const

from ledwire.core.spwm import register_segments
from ledwire.port.rp2_chain import Chain
from ledwire.port.rp2_dma import address

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True

# PIO flags.
TICK = const(7)
TAKEN = const(6)
CLOCK_EDGE = const(5)


def pin_delay(cycles: int) -> int:
    """The spare cycles of a tick that pass after the row machine has moved its pins."""
    return (cycles - 8) // 2


def segment_header(ticks: int, latch: int) -> int:
    return ticks - latch - 1 << 8 | latch


def segment_words(port: "Any", segments: "Any") -> array:
    per_word, field = port.per_word, port.field
    words = []
    for ticks, latch, values in segments:
        words.append(segment_header(ticks, latch))
        if not values:
            words += [0] * (ticks // per_word)
            continue
        chip = [0] * (16 // per_word)
        for bit in range(16):
            for value, lines in zip(values, port.colours):
                if value << bit & 0x8000:
                    chip[bit // per_word] |= lines << bit % per_word * field
        words += chip * (ticks // 16)
    return array("I", words)


class RegisterWrite:
    """Fills a frame's room for one register, stores `cells[0]` at the address `link`, and goes on with the frame."""

    def __init__(self, port: "Any", command: "Any", link: int) -> None:
        chain = Chain(port.hardware, 1, 2)
        self.words = segment_words(port, register_segments(command, port.clocks))
        self.cells = array("I", [0])
        blocks = chain.feed_all(self.words) + chain.copy(address(self.cells), link) + chain.jump(port.after_register)
        self.blocks = array("I", blocks)
        self.start = address(self.blocks)
