"""Code that starts a display or sends it a command. A panel that has started unloads this package.

Here is what all of it uses: DMA programs that feed one state machine and run for ever without the CPU.
"""

from array import array

from micropython import const
from uctypes import addressof

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.hints import Buffer
    from ledwire.port.rp2 import DMA, Hardware

DMA_BASE = 0x50000000  # + 0x40 x channel
# A channel's registers.
READ = const(0x00)
COUNT = const(0x08)
READ_AND_START = const(0x3C)


def address(buffer: "Buffer | array") -> int:
    """Where DMA finds `buffer`. PSRAM will not do: it vanishes during flash writes."""
    found = addressof(buffer)
    if found >> 24 != 0x20:
        raise MemoryError("no on-chip RAM left for DMA: create the display before other large objects")
    return found


def word(value: int = 0) -> array:
    return array("I", [value])


def dma_register(channel: "DMA", offset: int) -> int:
    return DMA_BASE + 0x40 * channel.channel + offset


def control(channel: "DMA", **fields: int) -> int:
    """A CTRL value. Firmware before 1.26 gets the defaults of these three fields wrong on the RP2350."""
    plain = {"chain_to": channel.channel, "ring_size": 0, "ring_sel": 0, "inc_write": 0, "high_pri": 1}
    plain.update(fields)
    return channel.pack_ctrl(**plain)


def tx_fifo(hardware: "Hardware", index: int) -> int:
    return hardware.register(0x10 + 4 * hardware.machines[index])


def tx_dreq(hardware: "Hardware", index: int) -> int:
    return 8 * hardware.block + hardware.machines[index]


class Chain:
    """Makes a program's blocks, as lists of four numbers: read, write, count, ctrl. Four zeros halt.

    A loader channel copies a block into a worker channel, which does it and then starts the loader again. A block can
    also copy a word to a register, and so jump. Whoever runs the program must hold on to `kept`.
    """

    def __init__(self, hardware: "Hardware", machine: int, first_channel: int, size: int = 2) -> None:
        """Uses two of the hardware's channels. `size` is that of a FIFO entry: 1 for halfwords, 2 for words."""
        self.kept: list[array] = []
        self._loader, self._worker = loader, worker = hardware.channels[first_channel : first_channel + 2]
        self._fifo = tx_fifo(hardware, machine)
        paced = {"chain_to": loader.channel, "treq_sel": tx_dreq(hardware, machine), "size": size}
        self._feed = control(worker, **paced)
        self._repeat = control(worker, inc_read=0, **paced)
        self._copy = control(worker, chain_to=loader.channel)
        self._unchained = control(worker)

    def keep(self, buffer: array) -> int:
        self.kept.append(buffer)
        return address(buffer)

    def feed(self, source: int, count: int) -> "list[int]":
        return [source, self._fifo, count, self._feed]

    def repeat(self, source: int, count: int) -> "list[int]":
        """Feed one word many times."""
        return [source, self._fifo, count, self._repeat]

    def copy(self, source: int, destination: int) -> "list[int]":
        return [source, destination, 1, self._copy]

    def store(self, value: int, destination: int) -> "list[int]":
        return self.copy(self.keep(word(value)), destination)

    def jump(self, pointer: array) -> "list[int]":
        """Go on at the address that this word holds by then.

        The write itself starts the loader: on an RP2040's busy bus, chaining could overtake the write.
        """
        return [address(pointer), dma_register(self._loader, READ_AND_START), 1, self._unchained]

    def start(self, program: int) -> None:
        ctrl = control(self._loader, inc_write=1, ring_size=4, ring_sel=1)
        self._loader.config(read=program, write=dma_register(self._worker, READ), count=4, ctrl=ctrl, trigger=True)
