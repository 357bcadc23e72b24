"""Shares internal RAM out between a tape, the program and Wi-Fi.

Without PSRAM, Python's heap grows out of ESP-IDF's: each time by its own size, or by all that is left. A panel's code
nearly fills the first area, so the first growth will come anyway. A second would leave Wi-Fi nothing. So a tape lies
in the room that the first growth brings, and takes from ESP-IDF only the rest.
"""

import gc
import sys

from esp32 import idf_heap_info  # type: ignore[import-not-found]
from micropython import const
from uctypes import addressof

from ledwire.memory import reserved
from ledwire.port.esp32 import BLOCK_COST

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

BLOCK_BYTES = const(2048)  # of an I2S object, and so of a tape
_DMA_CAPABLE = const(8)
_DEFAULT_CAPABLE = const(0x1000)
_LEAST_BLOCKS = const(2)  # of an I2S object
_DRIVER_BLOCKS = const(1)  # for the I2S driver itself
_HOPED_BLOCKS = const(2)
_LAST_BYTES = const(4500)  # of ESP-IDF's, for that driver and for timers and interrupts
_WIFI_BYTES = const(73_000)  # the radio's driver, and 30 kB for its connections
_SPARE_BLOCKS = const(5)  # what an ESP32 has beyond that, once Python's heap has grown
_LENT_BLOCKS = const(6)  # of those 30 kB, to a program that would otherwise grow into all of them
_HELPFUL_BLOCKS = const(10)  # with so many fewer, Wi-Fi still starts
_ROOMY_BYTES = const(32_000)  # left in Python's heap, while ESP-IDF has blocks to spare
_LEAST_BYTES = const(1500)  # left there in any case
_PIECE_BYTES = const(1500)  # and beside them, in one piece
_UNGROWN_BYTES = const(80_000)  # more than the first area, and less than twice that


def firmware_blocks(hopeful: bool = False) -> int:
    """How many an I2S object is sure to get; or likely to, as ESP-IDF rounds each area's largest block down.

    Firmware 1.23 restarts the chip if it finds too few, so there nothing is hoped for.
    """
    areas = idf_heap_info(_DMA_CAPABLE)
    sure = max(0, sum(area[2] // BLOCK_COST for area in areas) - _DRIVER_BLOCKS)
    if hopeful and sys.implementation.version >= (1, 24):
        return max(sure, min(sure + _HOPED_BLOCKS, (sum(area[1] for area in areas) - _LAST_BYTES) // BLOCK_COST))
    return sure


def heap_room() -> int:
    """What is free in Python's heap as it is. `gc.mem_free` adds what it could grow by."""
    return gc.mem_free() - max(area[2] for area in idf_heap_info(_DEFAULT_CAPABLE))


def share_out(count: int, reachable: "Callable[[int], bool]") -> "list[bytearray]":
    """Those of `count` blocks that Python's heap gives. The firmware has the rest, or this raises MemoryError."""
    blocks: list[bytearray] = []
    gc.collect()
    for _ in range(2 * reachable(addressof(bytearray(4)))):  # not at all, if the heap lies in PSRAM
        try:
            _take(blocks, count, reachable, bytearray(_PIECE_BYTES))
        except MemoryError:
            pass
        gc.collect()  # it hands empty areas back to ESP-IDF. One that stays gets a second round
        if count - len(blocks) <= firmware_blocks():
            return blocks
    if count - len(blocks) > firmware_blocks(True):
        blocks.clear()
        raise MemoryError
    return blocks


def _take(blocks: "list[bytearray]", count: int, reachable: "Callable[[int], bool]", piece: bytearray) -> None:
    """Free bytes may lie in small pieces, so the only way to count blocks is to take them.

    `piece` is held meanwhile: without one, the next import would make the heap grow.
    """
    room, outside = heap_room(), _outside_bytes()
    may_grow = gc.mem_alloc() + room < _UNGROWN_BYTES
    while len(blocks) < count - _LEAST_BLOCKS:
        room -= BLOCK_COST
        missing, most = count - len(blocks), firmware_blocks()
        beyond_spare = missing - min(most, max(_SPARE_BLOCKS, (outside - _WIFI_BYTES) // BLOCK_COST))
        helps_wifi = _LENT_BLOCKS * (room < reserved[0]) < beyond_spare <= room // BLOCK_COST + _HELPFUL_BLOCKS
        needed = may_grow and beyond_spare > 0 or room >= _LEAST_BYTES and (missing > most or helps_wifi)
        if room < _ROOMY_BYTES and not needed:
            return
        gc.collect()  # or garbage leaves gaps between the blocks
        blocks.append(bytearray(BLOCK_BYTES))
        grown = outside - _outside_bytes()
        if grown > 4 * BLOCK_BYTES and not may_grow or not reachable(addressof(blocks[-1])):
            blocks.pop()
            return
        if grown > 4 * BLOCK_BYTES:
            may_grow, room, outside = False, room + grown * 15 // 16, outside - grown


def _outside_bytes() -> int:
    return sum(area[1] for area in idf_heap_info(_DEFAULT_CAPABLE))
