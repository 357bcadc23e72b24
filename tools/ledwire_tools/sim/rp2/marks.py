"""Marks are cycles at which the hardware's state is saved, so that it can be recognised when it comes again.

The run from one mark to the next is a stretch. `replay.py` keeps the stretches.
"""

import numpy as np

from ledwire_tools.sim.rp2 import bus, dma_registers
from ledwire_tools.sim.rp2.state import DMA_LATENCY, READ, Record, compiled

_SHORTEST_STRETCH = 1 << 14  # This is in cycles.
# This odd multiplier scatters the bits of a hash.
_MIX = 0x2545F4914F6CDD1D


@compiled
def is_mark(chip: Record) -> bool:
    """Tell whether to place a mark now, as a DMA channel starts or ends.

    The answer depends on a hash of the channels' read addresses, and a yes gets likelier as the stretch grows. So a DMA
    program that loops soon has its marks in the same places on every turn.
    """
    timers = (dma_registers.TIMERS[chip.rp2350] - dma_registers.INTR) >> 2
    for timer in range(timers, timers + 4):
        # A DMA timer's pace depends on the cycle's number, so such a stretch cannot be replayed.
        if chip.dma_control[timer]:
            return False
    mixed = 0
    for number in range(chip.channel_count):
        mixed = (mixed ^ mixed >> 29) * _MIX + chip.channels[number].read
    return chip.cycle >= _SHORTEST_STRETCH and mixed * _MIX >> 40 & 0xFFFF < (chip.cycle >> 8) ** 2


@compiled
def normalise_state(chip: Record) -> None:
    """Make this cycle 0, and clear what cannot affect the future, so that equivalent states have equal bytes."""
    for number in range(4 * chip.block_count):
        block = chip.blocks[number >> 2]
        sm = block.machines[number & 3]
        sm.next_tick = sm.next_tick - (chip.cycle << 8) if block.enabled >> sm.index & 1 or sm.forced else 0
        for side in range(2):
            _normalise_fifo(sm.fifos[side])
    for _ in range(chip.cycle & DMA_LATENCY - 1):
        for slot in range(DMA_LATENCY - 1):
            _swap(chip.pipeline[slot], chip.pipeline[slot + 1])
    for slot in range(DMA_LATENCY):
        transfer = chip.pipeline[slot]
        if not transfer.size:
            transfer.channel = transfer.address = transfer.value = 0
    for number in range(chip.channel_count):
        chip.channels[number].region = 0
    chip.dma_starved_until = max(chip.dma_starved_until - chip.cycle, 0)
    chip.cycle = chip.access_count = chip.at_mark = 0


@compiled
def repeat_accesses(chip: Record, accesses: np.ndarray) -> bool:
    """Do a stretch's writes to RAM again, if all its reads give the same values as before. Tell whether they did."""
    index = np.int64(0)
    for done in range(len(accesses)):
        access = accesses[done]
        address, size = np.int64(access.address), np.int64(access.size)
        index = bus.find_region(chip, address, size, index)
        if index < 0 or chip.regions[index].freed:
            return _undo(chip, accesses, done)
        found = bus.access_ram(chip.regions[index], address, size, READ)
        if access.writes:
            access.before = found
            bus.access_ram(chip.regions[index], address, size, np.int64(access.value))
        elif found != access.value:
            return _undo(chip, accesses, done)
    return True


@compiled
def _undo(chip: Record, accesses: np.ndarray, count: int) -> bool:
    for done in range(count - 1, -1, -1):
        access = accesses[done]
        if access.writes:
            address, size = np.int64(access.address), np.int64(access.size)
            region = chip.regions[bus.find_region(chip, address, size, np.int64(0))]
            bus.access_ram(region, address, size, np.int64(access.before))
    return False


@compiled
def _normalise_fifo(fifo: Record) -> None:
    """Rotate a FIFO's words to its start, and zero the unused ones."""
    for _ in range(fifo.head):
        for place in range(7):
            fifo.words[place], fifo.words[place + 1] = fifo.words[place + 1], fifo.words[place]
    fifo.head = 0
    for place in range(fifo.level, 8):
        fifo.words[place] = 0


@compiled
def _swap(one: Record, other: Record) -> None:
    one.size, other.size = other.size, one.size
    one.channel, other.channel = other.channel, one.channel
    one.address, other.address = other.address, one.address
    one.value, other.value = other.value, one.value
