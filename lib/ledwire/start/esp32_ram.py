"""Shares internal RAM out between a tape, the program and Wi-Fi.

Without PSRAM, Python's heap grows out of ESP-IDF's, each time by its own size or by all that is left. Wi-Fi can spare
the first growth, but a second leaves it nothing. So the rule is that Python's heap gives a tape's blocks, for as long
as it grows only once and keeps the program's reserve. ESP-IDF gives the rest. The reserve is spent last.
"""

import gc

from esp32 import idf_heap_info  # type: ignore[import-not-found]
from micropython import const
from uctypes import addressof

from ledwire.kernel.tape import BLOCK_BYTES, ESP32_BLOCK_COST
from ledwire.memory import reserved

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

_DMA_CAPABLE = const(8)
_DEFAULT_CAPABLE = const(0x1000)
_LEAST_BLOCKS = const(2)  # an I2S object has at least this many buffers
_DRIVER_BLOCKS = const(1)  # for the I2S driver itself
_FIRST_AREA_BYTES = const(65_536)  # the most that Python's heap starts with
_START_BYTES = const(16_000)  # the least that the heap gets back when the start-up code is unloaded
_WORKING_BYTES = const(2000)  # the memory that the rest of the start needs


def firmware_blocks() -> int:
    """Return how many blocks an I2S object is sure to get. Firmware 1.23 restarts the board if it finds too few."""
    return max(0, sum(area[2] // ESP32_BLOCK_COST for area in idf_heap_info(_DMA_CAPABLE)) - _DRIVER_BLOCKS)


def heap_room() -> int:
    """Return what is free in Python's heap as it is. `gc.mem_free` adds what it could grow by."""
    return gc.mem_free() - max(area[2] for area in idf_heap_info(_DEFAULT_CAPABLE))


def share_out(count: int, reachable: "Callable[[int], bool]") -> "list[bytearray]":
    """Allocate as many of `count` blocks as Python's heap can spare. Raise MemoryError if ESP-IDF lacks the rest."""
    blocks: list[bytearray] = []
    for reserve in (max(_WORKING_BYTES, reserved[0] - _START_BYTES), 0):
        gc.collect()
        if reachable(addressof(bytearray(4))):  # DMA cannot read a heap in PSRAM
            _take(blocks, count - max(_LEAST_BLOCKS, 0 if reserve else firmware_blocks()), reserve, reachable)
            gc.collect()  # this hands an empty area back to ESP-IDF
        if count - len(blocks) <= firmware_blocks():
            return blocks
    blocks.clear()
    raise MemoryError


def _take(blocks: "list[bytearray]", count: int, reserve: int, reachable: "Callable[[int], bool]") -> None:
    """Free bytes may lie in small pieces, so the only way to count the heap's blocks is to take them."""
    while len(blocks) < count:
        gc.collect()  # otherwise garbage would leave gaps between the blocks
        room = heap_room()
        may_grow = gc.mem_alloc() + room <= _FIRST_AREA_BYTES
        if not may_grow and room < reserve + ESP32_BLOCK_COST:
            return
        try:
            blocks.append(bytearray(BLOCK_BYTES))
        except MemoryError:
            return
        if not may_grow and heap_room() > room or not reachable(addressof(blocks[-1])):
            blocks.pop()
            return
