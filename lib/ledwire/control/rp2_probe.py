"""The search for open LEDs, on a bit-plane panel that PIO plays. port/contract.pyi describes it."""

from time import sleep_us

from machine import mem16, mem32
from micropython import const

from ledwire.control.rp2_scan import set_latch

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.hints import Marks, ScanCommand


def probe(
    control: "Any", player: "Any", marks: "Marks", before: "Sequence[ScanCommand]", after: "Sequence[ScanCommand]"
) -> None:
    control.mark(marks)
    try:
        control.send(before, last=True)
        # This command turns every column on. It repeats, and so keeps the clock running.
        control.start_command((0xFFFF, marks[0], False), control.plan.command)
        _probe_rows(control, player, marks)
    finally:
        player.finish()
        control.send(after, last=True)
        mem32[control.plan.following] = control.plan.refresh


def _probe_rows(control: "Any", player: "Any", marks: "Marks") -> None:
    plan, (pulses, gap_us, pulse) = control.plan, control.plan.probing
    for step in range(-(-pulses // plan.scan) * plan.scan):  # a shift-register row driver must finish its round
        row = step % plan.scan
        set_latch(plan.probe_header, plan.clocks, marks[2 if row == plan.scan - 1 else 1])
        mem32[plan.probe_row], mem16[plan.probe_pulse] = plan.rows + row * plan.row_bytes, pulse * (step < pulses)
        sleep_us(gap_us)
        mem32[plan.then] = plan.probe
        player.wait_for(lambda _: mem32[plan.then] != plan.probe)
