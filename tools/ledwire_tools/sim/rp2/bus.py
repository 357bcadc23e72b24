"""Finds what lies at an address: a peripheral's register, or one of Python's buffers."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from ledwire_tools.sim.rp2 import dma_registers, gpio, pio_registers
from ledwire_tools.sim.rp2.state import MAX_ACCESSES, NO_REGISTER, Record, compiled, inlined

PERIPHERALS = 0x40000000


@compiled
def access_register(chip: Record, address: int, size: int, value: int) -> int:
    """Write `value`, or read if it is negative. A narrow write is copied to every byte lane, as on silicon."""
    mask = (1 << 8 * size) - 1
    chip.dma_dormant = 0
    if value >= 0:
        value = (value & mask) * (0x01010101 if size == 1 else 0x00010001 if size == 2 else 1)
    # Bits 13:12 of the address choose a register's plain, XOR, set or clear alias.
    page, alias, offset = address & ~0x3FFF, address >> 12 & 3, address & 0xFFC
    number, within = divmod(page - pio_registers.BASE, pio_registers.STRIDE)
    if 0 <= number < chip.block_count and within == 0:
        block = chip.blocks[number]
        if value < 0:
            word = pio_registers.read(chip, block, offset)
        else:
            word = pio_registers.write(chip, block, offset, value, alias)
    elif page == dma_registers.BASE:
        word = dma_registers.read(chip, offset) if value < 0 else dma_registers.write(chip, offset, value, alias)
    elif page == gpio.IO_BANK[chip.rp2350]:
        word = gpio.access_io_bank(chip, offset, value, alias)
    elif page == gpio.PADS_BANK[chip.rp2350]:
        word = gpio.access_pads(chip, offset, value, alias)
    elif page == gpio.SIO and alias == 0:
        word = gpio.access_sio(chip, offset, value)
    else:
        word = NO_REGISTER
    return word if word == NO_REGISTER else word >> 8 * (address & 3) & mask


@compiled
def find_region(chip: Record, address: int, size: int, guess: int) -> int:
    """Return the index of the buffer that holds these bytes, or -1. The index `guess` is tried first."""
    if 0 <= guess < chip.region_count and chip.regions[guess].start <= address <= chip.regions[guess].end - size:
        return guess
    low, high = 0, chip.region_count
    while low < high:
        middle = (low + high) >> 1
        if chip.regions[middle].start <= address:
            low = middle + 1
        else:
            high = middle
    return low - 1 if low and address + size <= chip.regions[low - 1].end else -1


@inlined
def access_ram(region: Record, address: int, size: int, value: int) -> int:
    host = region.host + address - region.start
    if size == 4 and value < 0:
        return _word_at(host)
    word = 0
    for lane in range(size):
        byte = _byte_at(host + lane)
        if value >= 0:
            byte[0] = value >> 8 * lane
        word |= byte[0] << 8 * lane
    return word


@inlined
def log_access(chip: Record, address: int, size: int, writes: bool, value: int) -> None:
    """Log an access of DMA to RAM. Every one must be logged, or a replay could miss a change in RAM."""
    if chip.marking and chip.access_count < MAX_ACCESSES:
        access = chip.accesses[chip.access_count]
        access.address, access.size, access.writes, access.value = address, size, writes, value
    chip.access_count += chip.marking


@inlined
def _word_at(host: int) -> Any:
    byte = _byte_at(host)
    return np.int64(byte[0] | byte[1] << 8 | byte[2] << 16 | byte[3] << 24)


@intrinsic
def _byte_at(typing_context: Any, host_address: Any = None) -> Any:
    """Turn an address in this process into a pointer, in compiled code."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return types.CPointer(types.uint8)(types.int64), generate
