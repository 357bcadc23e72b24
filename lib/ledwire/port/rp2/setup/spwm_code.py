"""Writes what the data machine of spwm_pio.py reads, and the DMA blocks for register writes."""

from array import array

from ledwire.port.rp2.setup import Chain, address

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.plan.rp2_spwm import Rp2SpwmPlan
    from ledwire.port.rp2 import Hardware
    from ledwire.port.rp2.setup.spwm import Programs
    from ledwire.records import Segment


def segment_header(ticks: int, latch: int) -> int:
    return ticks - latch - 1 << 8 | latch


def segment_words(plan: "Rp2SpwmPlan", segments: "Sequence[Segment]") -> array:
    per_word, field, words = plan.per_word, plan.field, []
    for ticks, latch, values in segments:
        words.append(segment_header(ticks, latch))
        if not values:
            words += [0] * (ticks // per_word)
            continue
        chip = [0] * (16 // per_word)
        for bit in range(16):
            for value, lines in zip(values, plan.colours):
                if value << bit & 0x8000:
                    chip[bit // per_word] |= lines << bit % per_word * field
        words += chip * (ticks // 16)
    return array("I", words)


def register_program(chain: Chain, words: array, source: array, link: array, closing: array) -> int:
    """Fills a frame's room for one register, copies the word `source` to `link`, and goes on with the frame."""
    blocks = chain.feed(chain.keep(words), len(words)) + chain.copy(chain.keep(source), address(link))
    return chain.keep(array("I", blocks + chain.jump(closing)))


def register_once(
    hardware: "Hardware", plan: "Rp2SpwmPlan", programs: "Programs", segments: "Sequence[Segment]"
) -> "tuple[array, int, list[array]]":
    """The words of one register write, the program that sends them once, and its buffers."""
    chain, words = Chain(hardware, 1, 2), segment_words(plan, segments)
    usual = array("I", [programs.usual])
    return words, register_program(chain, words, usual, programs.register, programs.closing), chain.kept
