"""Writes registers on an S-PWM panel that PIO plays. plan/rp2_spwm_dma.py explains the rooms."""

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
    words = segment_words(segments, plan.colours, plan.field, plan.per_word)
    bytearray_at(first_room + 4 * len(words) * number, 4 * len(words))[:] = bytes(words)


def send(port: "Rp2Spwm", commands: "Sequence[SpwmCommand]") -> None:
    """Send the commands, one after each VSYNC."""
    plan = port.plan
    port.wait_for(type(port).ready)
    for register, segments in commands:
        port.wait_for(_sent)  # for an earlier one, whose wait was interrupted
        write_room(plan, plan.once_room, 0, segments)
        mem32[plan.register] = plan.once
        port.wait_for(_sent)
        if register in port.healed:  # its next turn is at least a frame away
            write_room(plan, plan.rooms, port.healed.index(register), segments)


def _sent(port: "Rp2Spwm") -> bool:
    """Tell whether `once` has run, and the frame's head is over."""
    plan, loader = port.plan, port.channels[2]  # the data chain's
    return mem32[plan.register] == plan.usual and plan.first <= loader.read <= plan.idle + 32  # which has two blocks
