"""A DMA program that feeds one state machine and runs for ever without the CPU.

A loader channel copies four-word blocks (read, write, count, ctrl) into a worker channel, which does the block
and then starts the loader again. A block can also copy a word to a register, and so jump.
"""

from array import array

from micropython import const

from ledwire.port.rp2_dma import address, control, tx_dreq, tx_fifo
from ledwire.port.rp2_hardware import DMA_BASE, Hardware

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True

# A channel's registers.
READ = const(0x00)
COUNT = const(0x08)
READ_AND_START = const(0x3C)

HALT = [0, 0, 0, 0]


def dma_register(channel: "Any", offset: int) -> int:
    return DMA_BASE + 0x40 * channel.channel + offset


class Chain:
    """Makes blocks, as lists of four numbers. Whoever uses them keeps their buffers alive."""

    def __init__(self, hardware: Hardware, machine: int, first_channel: int, size: int = 2) -> None:
        """Uses two of the hardware's channels. `size` is that of a FIFO entry: 1 for halfwords, 2 for words."""
        self.loader, self.worker = loader, worker = hardware.channels[first_channel : first_channel + 2]
        self._fifo = tx_fifo(hardware, machine)
        paced = {"chain_to": loader.channel, "treq_sel": tx_dreq(hardware, machine), "size": size}
        self._feed = control(worker, **paced)
        self._repeat = control(worker, inc_read=0, **paced)
        self._copy = control(worker, chain_to=loader.channel)
        self._unchained = control(worker)

    def feed(self, source: int, count: int) -> "list[int]":
        return [source, self._fifo, count, self._feed]

    def feed_all(self, buffer: array) -> "list[int]":
        return self.feed(address(buffer), len(buffer))

    def repeat(self, source: int, count: int) -> "list[int]":
        """Feed one word many times."""
        return [source, self._fifo, count, self._repeat]

    def copy(self, source: int, destination: int) -> "list[int]":
        return [source, destination, 1, self._copy]

    def jump(self, cell: int) -> "list[int]":
        """Go on at the address that the word at `cell` holds by then.

        The write itself starts the loader: on an RP2040's busy bus, chaining could overtake the write.
        """
        return [cell, dma_register(self.loader, READ_AND_START), 1, self._unchained]

    def start(self, blocks: array) -> None:
        ctrl = control(self.loader, inc_write=1, ring_size=4, ring_sel=1)
        self.loader.config(
            read=address(blocks), write=dma_register(self.worker, READ), count=4, ctrl=ctrl, trigger=True
        )
