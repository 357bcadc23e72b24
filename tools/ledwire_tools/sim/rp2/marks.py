"""Marks cut the hardware's run into stretches that can be recognised when they come again. `replay.py` keeps them."""

import numpy as np

from ledwire_tools.sim.rp2 import bus, dma_registers
from ledwire_tools.sim.rp2.state import DMA_LATENCY, READ, Record, compiled

_SHORTEST_STRETCH = 1 << 14  # cycles
_MIX = 0x2545F4914F6CDD1D


@compiled
def is_mark(chip: Record) -> bool:
    """Asked when a DMA channel starts or ends. Some addresses make a mark sooner than others, so a DMA program that
    loops comes to have its marks in the same places on every turn."""
    timers = (dma_registers.TIMERS[chip.rp2350] - dma_registers.INTR) >> 2
    for timer in range(timers, timers + 4):
        if chip.dma_control[timer]:  # its pace depends on the cycle's number
            return False
    mixed = 0
    for number in range(chip.channel_count):
        mixed = (mixed ^ mixed >> 29) * _MIX + chip.channels[number].read
    return chip.cycle >= _SHORTEST_STRETCH and mixed * _MIX >> 40 & 0xFFFF < (chip.cycle >> 8) ** 2


@compiled
def forget_the_past(chip: Record) -> None:
    """Call this cycle 0, and clear what has no bearing on the future, so that like states have like bytes."""
    for number in range(4 * chip.block_count):
        block = chip.blocks[number >> 2]
        sm = block.machines[number & 3]
        sm.next_tick = sm.next_tick - (chip.cycle << 8) if block.enabled >> sm.index & 1 or sm.forced else 0
        for side in range(2):
            _tidy(sm.fifos[side])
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
    """Do a stretch's writes to RAM again, provided that all its reads give what they gave then."""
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
def _tidy(fifo: Record) -> None:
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
