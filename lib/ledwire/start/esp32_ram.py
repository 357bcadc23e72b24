"""Shares internal RAM out between a tape, the program and Wi-Fi.

Without PSRAM, Python's heap grows out of ESP-IDF's, each time by its own size or by all that is left. Wi-Fi can spare
the first growth, but a second leaves it nothing. So the rule is that Python's heap gives a tape's blocks, for as long
as it grows only once and keeps the program's reserve. ESP-IDF gives the rest. The reserve is spent last.

If the program has imported a network receiver, the reserve includes room for its packets, and for its frame too if that
leaves Wi-Fi enough. This room is held until the receiver is made, as the program's objects would break it up.
"""

import gc
from io import BytesIO

from esp32 import idf_heap_info  # type: ignore[import-not-found]
from micropython import const
from uctypes import addressof

from ledwire.kernel.tape import BLOCK_BYTES, ESP32_BLOCK_COST
from ledwire.memory import Reserve

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

_DMA_CAPABLE = const(8)  # ESP-IDF's MALLOC_CAP_DMA
_DEFAULT_CAPABLE = const(0x1000)  # its MALLOC_CAP_DEFAULT, which Python's heap grows from
_LEAST_BLOCKS = const(2)  # an I2S object has at least this many buffers
FOR_WIFI_BYTES = const(30_000)  # what Wi-Fi should have for its packets, beyond what it takes as it starts
_BLOCKS_FOR_PACKETS = const(3)
_FIRST_AREA_BYTES = const(65_536)  # no firmware starts with a larger heap


def firmware_blocks() -> int:
    """Return how many blocks an I2S object is sure to get, after one block's room for the I2S driver itself.

    It is -1 if there is no room even for the driver. Firmware 1.23 restarts the board if it finds too little.
    """
    return sum(area[2] // ESP32_BLOCK_COST for area in idf_heap_info(_DMA_CAPABLE)) - 1


def heap_room() -> int:
    """Return what is free in Python's heap as it is. `gc.mem_free` adds what it could grow by."""
    return gc.mem_free() - most_growth()


def most_growth() -> int:
    """Return the size of ESP-IDF's largest free block, which is the most that Python's heap can grow by."""
    return max(area[2] for area in idf_heap_info(_DEFAULT_CAPABLE))


def share_out(count: int, pixels: int, reachable: "Callable[[int], bool]") -> "list[bytearray]":
    """Allocate as many of `count` blocks as Python's heap can spare for a display of this many `pixels`.

    Raise MemoryError if ESP-IDF lacks the rest.
    """
    Reserve.held.clear()
    for_frame = -(-3 * pixels // BLOCK_BYTES) * Reserve.for_receiver
    to_hold = for_frame + _BLOCKS_FOR_PACKETS * Reserve.for_receiver
    # Even without a reserve, the rest of the start needs a little room.
    spare = Reserve.count // BLOCK_BYTES + 1 + to_hold
    blocks = _take(count + spare, reachable)
    gc.collect()  # If the heap has grown a second time, this hands that area back to ESP-IDF.
    lacking, available = count + spare - len(blocks), firmware_blocks()
    if lacking and (available - lacking) * ESP32_BLOCK_COST < FOR_WIFI_BYTES:
        lacking, to_hold = max(0, lacking - for_frame), to_hold - for_frame
    from_firmware = min(max(lacking, _LEAST_BLOCKS), count, available) if lacking and available >= _LEAST_BLOCKS else 0
    if available < 0 or len(blocks) + from_firmware < count:
        blocks.clear()
        raise MemoryError
    # The blocks that are not needed lie highest, so the reserve is left in as few pieces as can be.
    Reserve.held += blocks[count - from_firmware : -1][:to_hold]
    del blocks[count - from_firmware :]
    gc.collect()
    return blocks


def _take(count: int, reachable: "Callable[[int], bool]") -> "list[bytearray]":
    """Take up to `count` blocks. Free bytes may lie in small pieces, so only taking them tells how many there are."""
    blocks: list[bytearray] = []
    gc.collect()
    if not reachable(addressof(bytearray(4))):  # DMA cannot read a heap in PSRAM.
        return blocks
    try:
        while len(blocks) < count and has_room([ESP32_BLOCK_COST]):
            blocks.append(bytearray(BLOCK_BYTES))
            if not reachable(addressof(blocks[-1])):
                blocks.pop()
                break
    except MemoryError:
        pass
    return blocks


def has_room(sizes: "Sequence[int]") -> bool:
    """Tell whether Python's heap has room for buffers of these sizes, without growing a second time.

    MicroPython tells that only by trying. The try is a BytesIO, because `close` frees its buffer at once. Any stale
    word on the stack could keep a bytearray alive, and with it the new area and all of ESP-IDF's memory.
    """
    gc.collect()  # Otherwise garbage would leave gaps between the blocks.
    room = heap_room()
    if gc.mem_alloc() + room <= _FIRST_AREA_BYTES:
        return True
    if room < sum(sizes):
        return False
    tries = []
    try:
        for size in sizes:
            tries.append(BytesIO(size))
    finally:
        for each in tries:
            each.close()
    return heap_room() < room + BLOCK_BYTES
