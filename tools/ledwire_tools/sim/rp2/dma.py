"""One clock of the DMA controller: at most one read starts, and the write of an earlier one lands."""

from numba.cpython.unsafe.numbers import trailing_zeros

from ledwire_tools.sim.rp2 import bus, gpio
from ledwire_tools.sim.rp2 import dma_registers as registers
from ledwire_tools.sim.rp2.state import (
    DMA_LATENCY,
    FREED,
    READ,
    RX,
    SHARED_DREQ,
    TX,
    UNALIGNED,
    UNMAPPED,
    WORD,
    Record,
    compiled,
    inlined,
)

_FIRST_TIMER, _UNPACED = 59, 63
_MAX_CREDITS = 63


@inlined
def tick(chip: Record) -> None:
    slot = chip.pipeline[chip.cycle & DMA_LATENCY - 1]
    chosen = -1 if chip.dma_dormant or chip.cycle < chip.dma_starved_until else _arbitrate(chip)
    if slot.size:
        _finish_write(chip, slot)
    if chosen >= 0:
        _start(chip, chosen, slot)
    if chip.dma_in_flight or chip.cycle < chip.dma_starved_until:
        chip.active = 1


@inlined
def _arbitrate(chip: Record) -> int:
    """Choose a channel that wants a transfer, or return -1. High priority goes first, and equals take turns."""
    chosen, best = -1, 0
    chip.dma_dormant = 1
    number = -1
    while chip.dma_busy >> number + 1:
        number += 1 + trailing_zeros(chip.dma_busy >> number + 1)
        channel = chip.channels[number]
        if channel.ctrl & registers.ENABLE:
            if channel.count == 0:
                if channel.in_flight == 0:
                    _finish(chip, number)
            elif _requested(chip, channel):
                chip.dma_dormant = 0
                rank = 16 - ((number - chip.dma_turn) & 15) + 16 * (channel.ctrl & registers.HIGH_PRIORITY)
                if rank > best:
                    chosen, best = number, rank
    return chosen


@inlined
def _requested(chip: Record, channel: Record) -> bool:
    treq = channel.treq
    if treq < 8 * chip.block_count:
        sm = chip.blocks[treq >> 3].machines[treq & 3]
        if treq & 4:
            return sm.fifos[RX].level > channel.in_flight
        return sm.fifos[TX].level + channel.in_flight < sm.fifos[TX].depth + channel.surplus
    if _FIRST_TIMER <= treq < _UNPACED:
        chip.active, chip.dma_dormant = 1, 0
        ratio = chip.dma_control[((registers.TIMERS[chip.rp2350] - registers.INTR) >> 2) + treq - _FIRST_TIMER]
        x, y = ratio >> 16, ratio & 0xFFFF
        return y != 0 and chip.cycle % y * x % y < x
    return treq == _UNPACED


@compiled
def _start(chip: Record, number: int, slot: Record) -> None:
    channel, variant = chip.channels[number], chip.rp2350
    if channel.count == 0:
        return  # The write that has just landed aborted this channel.
    ctrl = channel.ctrl
    size = 1 << min(ctrl >> 2 & 3, 2)
    chip.dma_turn = number + 1
    value = _access(chip, number, channel.read, size, READ)
    if value < 0:
        return
    if ctrl >> registers.BSWAP[variant] & 1:
        swapped = (value & 0xFF) << 24 | (value & 0xFF00) << 8 | value >> 8 & 0xFF00 | value >> 24
        value = swapped >> 32 - 8 * size
    slot.size, slot.channel, slot.address, slot.value = size, number, channel.write, value
    channel.in_flight += 1
    chip.dma_in_flight += 1
    # Mode 15 is an endless transfer.
    if registers.count_mode(chip, channel) != 15:
        channel.count -= 1

    ring_bits = ctrl >> registers.RING_SIZE[variant] & 15
    ring = (1 << ring_bits) - 1 if ring_bits else WORD
    ring_on_write = ctrl >> registers.RING_SEL[variant] & 1
    channel.read = _next_address(chip, channel.read, size, ctrl >> 4, WORD if ring_on_write else ring)
    channel.write = _next_address(
        chip, channel.write, size, ctrl >> registers.INC_WRITE[variant], ring if ring_on_write else WORD
    )


@compiled
def _next_address(chip: Record, address: int, size: int, flags: int, ring: int) -> int:
    """Return the next address. `flags` holds INCR and, on the RP2350, INCR_REV."""
    step = (0, 1, 2, -1)[flags & (3 if chip.rp2350 else 1)] * size
    return address & ~ring | (address + step) & ring


@compiled
def _finish_write(chip: Record, slot: Record) -> None:
    channel = chip.channels[slot.channel]
    if channel.treq < 8 * chip.block_count and (
        chip.dreq_users[channel.treq] & ~(1 << slot.channel) or channel.surplus
    ):
        _count_credits(chip, slot.channel)
    _access(chip, slot.channel, slot.address, slot.size, slot.value)
    slot.size, chip.dma_last_writer = 0, slot.channel
    channel.in_flight -= 1
    chip.dma_in_flight -= 1
    chip.active = 1
    if channel.count == 0 and channel.in_flight == 0:
        _finish(chip, slot.channel)


@compiled
def _count_credits(chip: Record, number: int) -> None:
    """Keep the DREQ credits of channels that share a request.

    Every such channel gets a credit for each word that leaves the FIFO, and pays only for its own words. So a word that
    this channel puts in leaves the others with one credit too many. A word that overflows uses a credit up.
    """
    channel = chip.channels[number]
    users = chip.dreq_users[channel.treq]
    if users & ~(1 << number):
        _report(chip, channel, SHARED_DREQ, channel.write)
    if channel.treq & 4:
        return
    fifo = chip.blocks[channel.treq >> 3].machines[channel.treq & 3].fifos[TX]
    if fifo.level >= fifo.depth:
        channel.surplus = max(channel.surplus - 1, 0)
        return
    for other in range(chip.channel_count):
        if other != number and users >> other & 1:
            chip.channels[other].surplus = min(chip.channels[other].surplus + 1, _MAX_CREDITS - fifo.depth)


@compiled
def _finish(chip: Record, number: int) -> None:
    channel = chip.channels[number]
    chip.dma_busy &= ~(1 << number)
    chip.active, chip.dma_dormant = 1, 0
    if channel.aborted:
        return
    if not channel.ctrl >> registers.IRQ_QUIET[chip.rp2350] & 1:
        chip.dma_intr |= 1 << number
    if registers.count_mode(chip, channel) == 1:
        registers.trigger(chip, number)
    chained = channel.ctrl >> registers.CHAIN_TO[chip.rp2350] & 15
    # By erratum E8, a transfer of length 0 may fail to start the chained channel.
    empty = chip.rp2350 and channel.reload & 0x0FFFFFFF == 0
    if chained != number and not empty:
        registers.trigger(chip, chained)


@compiled
def _access(chip: Record, number: int, address: int, size: int, value: int) -> int:
    """Write `value`, or read if it is negative. On a bus error, halt the channel and return -1."""
    channel = chip.channels[number]
    if address & size - 1:
        _report(chip, channel, UNALIGNED, address)
        address &= -size
    if address >= bus.PERIPHERALS:
        word = bus.access_register(chip, address, size, value) if address < gpio.SIO else -1
        if word >= 0:
            return word
    else:
        channel.region = bus.find_region(chip, address, size, channel.region)
        if channel.region >= 0:
            region = chip.regions[channel.region]
            if region.freed:
                _report(chip, channel, FREED, region.start)
            word = bus.access_ram(region, address, size, value)
            bus.log_access(chip, address, size, value >= 0, word)
            return word
    _report(chip, channel, UNMAPPED, address)
    channel.ctrl |= registers.READ_ERROR if value < 0 else registers.WRITE_ERROR
    registers.halt(chip, number)
    return -1


@compiled
def _report(chip: Record, channel: Record, fault: int, address: int) -> None:
    if not channel.fault:
        channel.fault, channel.fault_address = fault, address
        chip.faulted = 1
