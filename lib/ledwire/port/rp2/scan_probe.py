"""The search for open LEDs, on a bit-plane panel that PIO plays. port/contract.pyi describes it."""

from time import sleep_us

from machine import mem16, mem32
from micropython import const

from ledwire.port.rp2.scan import set_latch

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.hints import Marks, ScanCommand


def probe(port: "Any", marks: "Marks", before: "Sequence[ScanCommand]", after: "Sequence[ScanCommand]") -> None:
    port.mark(marks)
    try:
        port.send(before, last=True)
        port.start_command((0xFFFF, marks[0], False), port.plan.command)  # it repeats, and keeps the clock running
        _probe_rows(port, marks)
    finally:
        port.finish()
        port.send(after, last=True)
        mem32[port.plan.following] = port.plan.refresh


def _probe_rows(port: "Any", marks: "Marks") -> None:
    plan, (pulses, gap_us, pulse) = port.plan, port.plan.probing
    for step in range(-(-pulses // plan.scan) * plan.scan):  # a shift-register row driver must finish its round
        row = step % plan.scan
        set_latch(plan.probe_header, plan.clocks, marks[2 if row == plan.scan - 1 else 1])
        mem32[plan.probe_row], mem16[plan.probe_pulse] = plan.rows + row * plan.row_bytes, pulse * (step < pulses)
        sleep_us(gap_us)
        mem32[plan.then] = plan.probe
        port.wait_for(lambda _: mem32[plan.then] != plan.probe)
