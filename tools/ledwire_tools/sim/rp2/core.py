"""Clocks PIO and DMA together, and skips the cycles in which nothing can happen."""

import hashlib
from collections.abc import Callable
from pathlib import Path

import numba
import numpy as np

from ledwire_tools.sim.rp2 import bus, dma, gpio, marks, pio
from ledwire_tools.sim.rp2.state import MAX_CHANGES, Record, compiled, inlined

_SETTLE_CYCLES = 3  # for a pin change to pass the input synchronisers
_NEVER = 1 << 62


@compiled
def _run(chip: Record, until: int) -> None:
    """Stops early when the list of pin changes is full, and at a mark."""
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
                sm.resting = 0
            if due or sm.forced:
                pio.tick(chip, block, sm)
        busy = chip.dma_busy
        if busy:
            chip.pio_ticked = 1
            dma.tick(chip)
            chip.pio_ticked = 0
        for index in range(3):  # flags show from the next cycle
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
                _keep_up(chip, _awake(chip, position))


@compiled
def _next_event(chip: Record, quiet_since: int) -> int:
    """The next tick of a state machine that has not already found itself stalled on things as they are."""
    soonest = _NEVER
    for position in range(chip.awake_count):
        sm = _awake(chip, position)
        if not sm.stalled or (sm.next_tick - sm.divider) >> 8 < quiet_since:
            soonest = min(soonest, sm.next_tick >> 8)
    return max(soonest, chip.cycle)


@compiled
def _list_awake(chip: Record) -> None:
    chip.awake_count = chip.awake_stale = 0
    for number in range(4 * chip.block_count):
        block = chip.blocks[number >> 2]
        sm = block.machines[number & 3]
        if block.enabled >> sm.index & 1 or sm.forced:
            _keep_up(chip, sm)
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
def _keep_up(chip: Record, sm: Record) -> None:
    """A divider runs on while its machine does not."""
    behind = (chip.cycle << 8) - sm.next_tick
    if behind > 0:
        sm.next_tick += (behind + sm.divider - 1) // sm.divider * sm.divider


def _entry_points() -> tuple[Callable[..., int], ...]:
    # numba's cache watches only this file, but it does tell closures apart by what they hold.
    sources = b"".join(Path(__file__).with_name(f"{name}.py").read_bytes() for name in _COMPILED_MODULES)
    digest = int(hashlib.sha256(sources).hexdigest()[:12], 16)

    @numba.njit(cache=True, _nrt=False)
    def step(state: np.ndarray, until: int, address: int, size: int, value: int) -> int:
        """With a `size`, access a register. Without, run up to cycle `until`."""
        chip = state[0]
        if size == 0:
            _run(chip, until)
            return digest
        word = bus.access_register(chip, address, size, value)
        if chip.pins_stale:
            gpio.update_levels(chip)
        return word

    @numba.njit(cache=True, _nrt=False)
    def forget_the_past(state: np.ndarray) -> int:
        marks.forget_the_past(state[0])
        return digest

    @numba.njit(cache=True, _nrt=False)
    def repeat_accesses(state: np.ndarray, accesses: np.ndarray) -> int:
        return digest if marks.repeat_accesses(state[0], accesses) else 0

    return step, forget_the_past, repeat_accesses


_COMPILED_MODULES = ("state", "pio", "pio_registers", "dma", "dma_registers", "gpio", "bus", "marks")
step, forget_the_past, repeat_accesses = _entry_points()
