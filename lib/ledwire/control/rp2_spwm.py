"""Writes registers on an S-PWM panel that PIO plays.

A *room* is a buffer that holds one register write for the whole chain of chips. A panel with `heal` also sends one
register again in each frame, from a table that has a *record* for each register. plan/rp2_spwm_dma.py explains when DMA
sends each.
"""

from machine import mem32
from micropython import const
from uctypes import bytearray_at

from ledwire.kernel.segments import segment_words

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.hints import Segment, SpwmCommand
    from ledwire.port.rp2.spwm import Rp2Spwm


def write_room(plan: "Any", first_room: int, number: int, segments: "Sequence[Segment]") -> None:
    """Encode a register write as PIO words, into room `number` of those that start at the address `first_room`."""
    words = segment_words(segments, plan.colours, plan.field, plan.per_word)
    bytearray_at(first_room + 4 * len(words) * number, 4 * len(words))[:] = bytes(words)


def write_record(plan: "Any", number: int, segments: "Sequence[Segment]") -> None:
    """Store a register's value in record `number`, from which DMA sends it again for `heal`.

    A record holds the PIO words for one chip, which DMA repeats along the chain, and then the next record's address.
    """
    data = b""
    for _, _, values in segments:
        if values:
            # One chip takes 16 clocks. DMA sends the segment's 4-byte header from elsewhere, so it is cut off.
            data += bytes(segment_words([(16, 0, values)], plan.colours, plan.field, plan.per_word))[4:]
    bytearray_at(plan.records + (len(data) + 4) * number, len(data))[:] = data


def send(port: "Rp2Spwm", commands: "Sequence[SpwmCommand]") -> None:
    """Send the commands, one after each VSYNC."""
    plan = port.plan
    port.wait_for(type(port).ready)
    for register, segments in commands:
        port.wait_for(_sent)  # an earlier command may still be going out, if its wait was interrupted
        write_room(plan, plan.once_room, 0, segments)
        mem32[plan.register] = plan.once
        port.wait_for(_sent)
        if register in port.healed:  # DMA will not read this register's record for at least a frame
            write_record(plan, port.healed.index(register), segments)


def _sent(port: "Rp2Spwm") -> bool:
    """Tell whether DMA has sent the single register write, and is past the commands that begin the frame."""
    plan, loader = port.plan, port.channels[2]  # channel 2 loads the blocks of the data chain
    # The loader may have read up to two blocks of `idle`, of 16 bytes each.
    return mem32[plan.register] == plan.usual and plan.first <= loader.read <= plan.idle + 32
