"""Writes what the data machine of spwm_pio.py reads, and the DMA blocks for register writes."""

from array import array

from micropython import const

from ledwire.port.rp2.setup import Chain, address, word

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.plan.rp2_spwm import Rp2SpwmPlan
    from ledwire.port.rp2 import Hardware
    from ledwire.port.rp2.setup.spwm import Programs
    from ledwire.records import Segment


def segment_header(ticks: int, latch: int) -> int:
    return ticks - latch - 1 << 8 | latch


def segment_words(plan: "Rp2SpwmPlan", segments: "Sequence[Segment]") -> array:
    per_word, field, words = plan.per_word, plan.field, array("I")
    for ticks, latch, values in segments:
        chip = [0] * (16 // per_word)
        for value, lines in zip(values or (), plan.colours):
            for bit in range(16):
                if value << bit & 0x8000:
                    chip[bit // per_word] |= lines << bit % per_word * field
        fields = chip * (ticks // 16) if values else [0] * (ticks // per_word)
        words.extend(array("I", [segment_header(ticks, latch)] + fields))
    return words


def register_blocks(chain: Chain, words: int, count: int, source: int, link: array, closing: array) -> array:
    """Fill a frame's room from the address `words`, copy the word at `source` to `link`, and go on with the frame."""
    return array("I", chain.feed(words, count) + chain.copy(source, address(link)) + chain.jump(closing))


def register_once(
    hardware: "Hardware", plan: "Rp2SpwmPlan", programs: "Programs", segments: "Sequence[Segment]"
) -> "tuple[array, int, list[array]]":
    """The words of one register write, the program that sends them once, and its buffers."""
    chain, words = Chain(hardware, 1, 2), segment_words(plan, segments)
    usual = chain.keep(word(programs.usual))
    blocks = register_blocks(chain, chain.keep(words), len(words), usual, programs.register, programs.closing)
    return words, chain.keep(blocks), chain.kept
