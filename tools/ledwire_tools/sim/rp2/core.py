"""Clocks PIO and DMA together, and skips the cycles in which nothing can happen."""

import hashlib
from collections.abc import Callable
from pathlib import Path

import numba
import numpy as np

from ledwire_tools.sim.rp2 import bus, dma, gpio, marks, pio
from ledwire_tools.sim.rp2.state import MAX_CHANGES, Record, compiled, inlined

_SETTLE_CYCLES = 3  # A pin change takes this long to pass the input synchronisers.
_NEVER = 1 << 62


@compiled
def _run(chip: Record, until: int) -> None:
    """Run up to cycle `until`. Stop early when the list of pin changes is full, or at a mark (see marks.py)."""
    last_active = chip.cycle
    while chip.cycle < until and chip.change_count < MAX_CHANGES - 1 and not chip.at_mark:
        if chip.awake_stale:
            _list_awake(chip)
        chip.active = 0
        for position in range(chip.awake_count):
            block = chip.blocks[chip.awake[position] >> 2]
            sm = block.machines[chip.awake[position] & 3]
            due = sm.next_tick >> 8 <= chip.cycle
            if due:
                sm.next_tick += sm.divider
                sm.skipped = 0
            if due or sm.forced:
                pio.tick(chip, block, sm)
        busy = chip.dma_busy
        if busy:
            chip.pio_ticked = 1
            dma.tick(chip)
            chip.pio_ticked = 0
        for index in range(3):  # IRQ flags become visible in the next cycle.
            chip.blocks[index].irq = chip.blocks[index].irq_next
        chip.cycle += 1
        chip.levels_synced, chip.levels_before = chip.levels_before, chip.levels
        if chip.pins_stale:
            gpio.update_levels(chip)

        if chip.marking and busy != chip.dma_busy and marks.is_mark(chip):
            chip.at_mark = 1
        elif chip.active:
            last_active = chip.cycle
        elif chip.cycle > last_active + _SETTLE_CYCLES:
            chip.cycle = min(_next_event(chip, last_active + _SETTLE_CYCLES), until)
            for position in range(chip.awake_count):
                _advance_divider(chip, _awake(chip, position))


@compiled
def _next_event(chip: Record, quiet_since: int) -> int:
    """Return the cycle of the next tick of any state machine that has not stalled since `quiet_since`."""
    soonest = _NEVER
    for position in range(chip.awake_count):
        sm = _awake(chip, position)
        if not sm.stalled or (sm.next_tick - sm.divider) >> 8 < quiet_since:
            soonest = min(soonest, sm.next_tick >> 8)
    return max(soonest, chip.cycle)


@compiled
def _list_awake(chip: Record) -> None:
    """List the state machines that are awake, which means enabled or given a forced instruction."""
    chip.awake_count = chip.awake_stale = 0
    for number in range(4 * chip.block_count):
        block = chip.blocks[number >> 2]
        sm = block.machines[number & 3]
        if block.enabled >> sm.index & 1 or sm.forced:
            _advance_divider(chip, sm)
            chip.awake[chip.awake_count] = number
            chip.awake_count += 1
    for position in range(chip.awake_count):
        sm = _awake(chip, position)
        sm.shares_side_pins = 0
        for other in range(chip.awake_count):
            if other != position and _awake(chip, other).block == sm.block:
                sm.shares_side_pins |= pio.side_pins(sm) & pio.driven_pins(_awake(chip, other))


@inlined
def _awake(chip: Record, position: int) -> Record:
    return chip.blocks[chip.awake[position] >> 2].machines[chip.awake[position] & 3]


@inlined
def _advance_divider(chip: Record, sm: Record) -> None:
    """Advance a machine's clock divider to the present. A divider runs on while its machine does not."""
    behind = (chip.cycle << 8) - sm.next_tick
    if behind > 0:
        sm.next_tick += (behind + sm.divider - 1) // sm.divider * sm.divider


def _entry_points() -> tuple[Callable[..., int], ...]:
    # numba's cache notices changes only in this file, but it tells closures apart by the values that they hold. So each
    # entry point uses a digest of the other compiled modules, and is compiled again when one of them changes.
    sources = b"".join(Path(__file__).with_name(f"{name}.py").read_bytes() for name in _COMPILED_MODULES)
    digest = int(hashlib.sha256(sources).hexdigest()[:12], 16)

    @numba.njit(cache=True, _nrt=False)
    def step(state: np.ndarray, until: int, address: int, size: int, value: int) -> int:
        """Access a register if `size` is not 0, or else run up to cycle `until`."""
        chip = state[0]
        if size == 0:
            _run(chip, until)
            return digest
        word = bus.access_register(chip, address, size, value)
        if chip.pins_stale:
            gpio.update_levels(chip)
        return word

    @numba.njit(cache=True, _nrt=False)
    def normalise_state(state: np.ndarray) -> int:
        marks.normalise_state(state[0])
        return digest

    @numba.njit(cache=True, _nrt=False)
    def repeat_accesses(state: np.ndarray, accesses: np.ndarray) -> int:
        return digest if marks.repeat_accesses(state[0], accesses) else 0

    return step, normalise_state, repeat_accesses


_COMPILED_MODULES = ("state", "pio", "pio_registers", "dma", "dma_registers", "gpio", "bus", "marks")
step, normalise_state, repeat_accesses = _entry_points()
