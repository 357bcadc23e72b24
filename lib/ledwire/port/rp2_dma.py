"""Addresses and settings for the DMA channels that feed state machines."""

from uctypes import addressof

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True


def address(buffer: "Any") -> int:
    """Where DMA finds `buffer`. PSRAM will not do: it vanishes during flash writes."""
    found = addressof(buffer)
    if found >> 24 != 0x20:
        raise MemoryError("no on-chip RAM left for DMA: create the display before other large objects")
    return found


def control(channel: "Any", **fields: int) -> int:
    """A CTRL value. Firmware before 1.26 gets the defaults of these three fields wrong on the RP2350."""
    plain = {"chain_to": channel.channel, "ring_size": 0, "ring_sel": 0, "inc_write": 0, "high_pri": 1}
    plain.update(fields)
    return channel.pack_ctrl(**plain)


def tx_fifo(hardware: "Any", index: int) -> int:
    return hardware.register(0x10 + 4 * hardware.machines[index])


def tx_dreq(hardware: "Any", index: int) -> int:
    return 8 * hardware.block + hardware.machines[index]
