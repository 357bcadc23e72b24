"""Finds room in an ESP32's heap for a network receiver. start/esp32_ram.py explains why that heap must not grow.

The firmware allocates each packet anew, and a stale word on the stack may keep the last two alive.
"""

import gc

from micropython import const

from ledwire.memory import Reserve
from ledwire.start.esp32_ram import FOR_WIFI_BYTES, has_room, heap_room, most_growth

_PACKET_BYTES = const(1474)

Reserve.for_receiver = True


def take_room(frame_bytes: int) -> bool:
    """Free the room that the display has held, and tell whether a frame fits beside the packets.

    Raise MemoryError if the packets do not fit, in this heap or in Wi-Fi's.
    """
    Reserve.held.clear()
    gc.collect()
    if most_growth() < 2 * _PACKET_BYTES or not _fit([_PACKET_BYTES] * 2):
        raise MemoryError("no RAM is left for packets: reset, and import the receiver before you open the display")
    return _fit([frame_bytes] + [_PACKET_BYTES] * 3)


def _fit(sizes: "list[int]") -> bool:
    try:
        may_double = most_growth() - gc.mem_alloc() - heap_room() > FOR_WIFI_BYTES
        return may_double or has_room(sizes)
    except MemoryError:
        return False
    finally:
        gc.collect()  # If the try has made the heap grow, this hands that area back to ESP-IDF.
