"""The DMA program of an open-LED probe."""

from array import array

from micropython import const

from ledwire.port.rp2.setup import address, word
from ledwire.port.rp2.setup.scan_code import ScanChain, header

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.plan.rp2_scan import Rp2ScanPlan
    from ledwire.port.rp2 import Hardware
    from ledwire.port.rp2.setup.scan import Refresh
    from ledwire.records import Marks, ScanCommand

_CLKDIV = const(0xC8)
_MACHINE_STRIDE = const(0x18)
_PROBE_CYCLES = const(16)


def probe_program(
    hardware: "Hardware",
    plan: "Rp2ScanPlan",
    refresh: "Refresh",
    marks: "Marks",
    before: "Sequence[ScanCommand]",
    pulses: int,
    gap_us: int,
    after: "Sequence[ScanCommand]",
) -> "tuple[list[array], int]":
    """As `ScanChain.once` gives it, and the milliseconds that it takes."""
    chain = ScanChain(hardware, plan)
    blocks, took_ms = _pulses(chain, refresh.rows, marks, pulses, gap_us)
    return chain.once(
        chain.commands(before) + blocks + chain.commands(after), refresh.following, refresh.program
    ), took_ms


def _pulses(chain: ScanChain, rows: array, marks: "Marks", pulses: int, gap_us: int) -> "tuple[list[int], int]":
    """Light all columns briefly, row after row, as the commands in `rows` select them.

    Each gap is filled with lines, on a slowed clock to need few.
    """
    plan = chain.plan
    gap = gap_us * plan.tick_hz // (1_000_000 * plan.clocks * plan.word_cycles)  # in lines at full speed
    slow = min(16, gap // 3 + 1)
    lines = max(3, gap // slow + 2)
    count = -(-pulses // plan.scan) * plan.scan  # shift-register row drivers must finish their round
    headers, ones = chain.keep(array("I", [header(0, plan.clocks, width) for width in marks])), chain.line(0xFFFF)
    entries = []
    for row in range(count):
        entries += [headers, ones] * (lines - 1) + [headers + (8 if (row + 1) % plan.scan == 0 else 4), ones]

    blocks = _divide(chain, slow * plan.divider) + chain.restart(
        word(chain.keep(array("I", entries + [0]))), plan.clocks
    )
    lit = array("H", chain.slot() * (lines - 1) + chain.slot(_PROBE_CYCLES))
    lit[-1] += _PROBE_CYCLES  # for the outputs to go off before the row changes
    light, dark, size = chain.run(lit), chain.run(array("H", chain.slot() * lines)), len(rows) // plan.scan // 2
    for row in range(count):
        blocks += chain.feed(address(rows) + 4 * size * (row % plan.scan), size) + (light if row < pulses else dark)
    took_ms = count * lines * slow * (plan.clocks + 32) * plan.word_cycles * 1000 // plan.tick_hz
    return blocks + chain.drain() + _divide(chain, plan.divider), took_ms


def _divide(chain: ScanChain, divider: int) -> "list[int]":
    blocks = []
    for machine in chain.hardware.machines:
        blocks += chain.store(divider << 16, chain.hardware.register(_CLKDIV + _MACHINE_STRIDE * machine))
    return blocks
