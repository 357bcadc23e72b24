"""Shares internal RAM out between a tape, the program and Wi-Fi.

Without PSRAM, Python's heap grows out of ESP-IDF's: each time by its own size, or by all that is left. A panel's code
nearly fills the first area, so the first growth will come anyway. A second would leave Wi-Fi nothing. So a tape lies
in the room that the first growth brings, and takes from ESP-IDF only the rest.
"""

import gc

from esp32 import idf_heap_info  # type: ignore[import-not-found]
from micropython import const
from uctypes import addressof

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

BLOCK_BYTES = const(2048)  # of an I2S object, and so of a tape
BLOCK_COST = const(2096)  # with ESP-IDF's descriptor, its records and the allocator's headers
_DMA_CAPABLE = const(8)
_DEFAULT_CAPABLE = const(0x1000)
_LEAST_BLOCKS = const(2)  # of an I2S object
_DRIVER_BLOCKS = const(2)  # for the I2S driver itself
_PROGRAM_BLOCKS = const(6)  # left in Python's heap, if ESP-IDF can make up for them
_START_BLOCKS = const(2)  # left there in any case
_UNGROWN_BYTES = const(80_000)  # more than the first area, and less than twice that


def firmware_blocks() -> int:
    """How many an I2S object can safely ask for. Firmware 1.23 restarts the chip if it finds too few."""
    return max(0, sum(area[2] // BLOCK_COST for area in idf_heap_info(_DMA_CAPABLE)) - _DRIVER_BLOCKS)


def heap_room() -> int:
    """What is free in Python's heap as it is. `gc.mem_free` adds what it could grow by."""
    return gc.mem_free() - max(area[2] for area in idf_heap_info(_DEFAULT_CAPABLE))


def share_out(count: int, reachable: "Callable[[int], bool]") -> "list[bytearray]":
    """Those of `count` blocks that Python's heap gives. The firmware has the rest, or this raises MemoryError."""
    blocks: list[bytearray] = []
    if reachable(addressof(bytearray(4))):  # or else the heap lies in PSRAM
        wanted = count - _LEAST_BLOCKS
        _take(blocks, wanted + _PROGRAM_BLOCKS, reachable)
        gc.collect()  # it hands empty areas back to ESP-IDF
        share = min(wanted, max(len(blocks) - _PROGRAM_BLOCKS, count - firmware_blocks(), 0))
        if share and share > len(blocks) - _START_BLOCKS:
            blocks.clear()
            raise MemoryError
        blocks = blocks[:share]
    if count - len(blocks) > firmware_blocks():
        blocks.clear()
        raise MemoryError
    return blocks


def _take(blocks: "list[bytearray]", most: int, reachable: "Callable[[int], bool]") -> None:
    """Free bytes may lie in small pieces, so the only way to count blocks is to take them."""
    may_grow = gc.mem_alloc() + heap_room() < _UNGROWN_BYTES
    outside = _outside_bytes()
    try:
        while len(blocks) < most:
            blocks.append(bytearray(BLOCK_BYTES))
            grown = _outside_bytes() < outside - 4 * BLOCK_BYTES
            if grown and not may_grow or not reachable(addressof(blocks[-1])):
                blocks.pop()
                return
            if grown:
                may_grow, outside = False, _outside_bytes()
    except MemoryError:
        pass


def _outside_bytes() -> int:
    return sum(area[1] for area in idf_heap_info(_DEFAULT_CAPABLE))
