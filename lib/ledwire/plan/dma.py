"""Writes DMA programs for the RP2040 and RP2350 before it is known where they will lie, or which hardware runs them.

The player chooses the addresses and the hardware as the panel starts, and then relocates the programs as a linker
would. Its choices are the *variables* below. A word that depends on them is *open*. An open word has a *link*, which is
a sum of variables times factors; the player works out each link's value and adds it to the word.

In the planner, an open word is an ordinary integer with the link's number from bit 32 up, so an offset can be added.
"""

from array import array

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

# These are the variables, in the order in which start/rp2_panel.py lists their values.
_TABLES = const(0)  # the address of the buffer that DMA reads for as long as the panel runs
_OPENING = const(1)  # the address of the buffer that only the start-up sequence needs
_FRAME = const(2)  # the addresses of the first and the last frame buffer (two variables)
_BLOCK = const(4)  # the number of the PIO block
_ORIGIN = const(5)  # the offset at which the row state machine's program was loaded
_CHANNEL = const(6)  # the numbers of the DMA channels, followed by those of the state machines

_DMA_BASE = 0x50000000  # Each channel's registers take 0x40 bytes.
_PIO_BASE = 0x50200000  # The PIO blocks lie 0x100000 bytes apart.
# These are the offsets of a channel's registers. The two that also start it are CTRL_TRIG and READ_ADDR_TRIG.
READ = const(0x00)
WRITE = const(0x04)
COUNT = const(0x08)
CTRL_AND_START = const(0x0C)
CTRL = const(0x10)
READ_AND_START = const(0x3C)
# These are the lowest bits of CTRL's fields INCR_WRITE, RING_SIZE, RING_SEL, CHAIN_TO, TREQ_SEL and IRQ_QUIET.
_CTRL_FIELDS = {"rp2040": (5, 6, 10, 11, 15, 21), "rp2350": (6, 8, 12, 13, 17, 23)}
_UNPACED = const(63)  # With this TREQ_SEL, a channel runs at full speed.


class Words:
    """A buffer of 32-bit words and their links. Every address in it is open, as `base` is."""

    def __init__(self, base: int) -> None:
        self.base, self.words, self.links = base, array("I"), bytearray()

    def end(self) -> int:
        """Return the address that the next word will get."""
        return self.base + 4 * len(self.words)

    def reserve(self, count: int) -> int:
        """Append `count` zero words, and return their address."""
        address = self.end()
        self.words.extend(array("I", bytes(4 * count)))
        self.links.extend(bytes(count))
        return address

    def put(self, address: int, values: "Sequence[int]") -> int:
        """Overwrite the words from `address` on, and return that address."""
        at = address - self.base >> 2
        for value in values:
            self.words[at], self.links[at] = value & 0xFFFFFFFF, value >> 32
            at += 1
        return address

    def add(self, values: "Sequence[int]") -> int:
        """Append `values`, and return their address."""
        return self.put(self.reserve(len(values)), values)


class Dma:
    """The buffers and links of a panel that uses `channels` DMA channels.

    Channels and state machines are numbered from 0 within the panel. The player maps them to free hardware.
    """

    def __init__(self, mcu: str, channels: int) -> None:
        self._fields, self.channels = _CTRL_FIELDS[mcu], channels
        self._links: list[tuple[int, ...]] = [()]
        self.tables, self.opening = Words(self._open(_TABLES, 1)), Words(self._open(_OPENING, 1))
        self.origin = self._open(_ORIGIN, 1)
        self.first_writes: list[int] = []  # alternating addresses and values of the writes that start the hardware

    def _open(self, *terms: int) -> int:
        """Return the open word for a sum. `terms` alternates between variables and their factors."""
        if terms not in self._links:
            self._links.append(terms)
        return self._links.index(terms) << 32

    def link_terms(self) -> array:
        """Return (link, variable, factor) for every term of every link."""
        terms = array("i")
        for number, link in enumerate(self._links):
            for at in range(0, len(link), 2):
                terms.extend(array("i", (number,) + link[at : at + 2]))
        return terms

    def frame(self, number: int) -> int:
        """Return the address of frame buffer 0 or 1."""
        return self._open(_FRAME + number, 1)

    def register(self, channel: int, offset: int, shift: int = 0) -> int:
        """Return the address of a channel's register, shifted right by `shift` bits."""
        return self._open(_CHANNEL + channel, 0x40 >> shift) + (_DMA_BASE + offset >> shift)

    def pio_register(self, offset: int, machine: int = 0, stride: int = 0) -> int:
        """Return the address of a PIO register. One that each state machine has repeats every `stride` bytes."""
        return self._open(_BLOCK, 0x100000, _CHANNEL + self.channels + machine, stride) + _PIO_BASE + offset

    def fifo(self, machine: int) -> int:
        """Return the address of a state machine's TX FIFO."""
        return self.pio_register(0x10, machine, 4)

    def control(
        self, chain_to: int, paced_by: "int | None" = None, *, size: int = 2, read_on: bool = True,
        write_on: bool = False, ring_bits: int = 0,
    ) -> int:  # fmt: skip
        """Return the CTRL value of an enabled channel of high priority. A channel that chains to itself starts none.

        Each transfer moves 2 ** `size` bytes, and waits for room in the FIFO of the state machine `paced_by`.
        `read_on` and `write_on` make the read and write addresses increment. The incrementing address wraps after
        2 ** `ring_bits` bytes; if both increment, the write address wraps.
        """
        write_at, ring_at, ring_write_at, chain_at, pace_at, quiet_at = self._fields
        value = 3 | size << 2 | read_on << 4 | write_on << write_at | ring_bits << ring_at | 1 << quiet_at
        value |= (write_on and ring_bits > 0) << ring_write_at
        chained = (_CHANNEL + chain_to, 1 << chain_at)
        if paced_by is None:
            return self._open(*chained) + (value | _UNPACED << pace_at)
        # The DREQ number of a TX FIFO is 8 x its PIO block + its state machine.
        return self._open(*chained + (_BLOCK, 8 << pace_at, _CHANNEL + self.channels + paced_by, 1 << pace_at)) + value

    def halfwords(self, values: "list[int]") -> "list[int]":
        """Pack halfwords into words. Only `origin` may be open among them, and not in both halves of a word."""
        words, high_origin = [], self._open(_ORIGIN, 1 << 16)
        for at in range(0, len(values), 2):
            high = values[at + 1] if at + 1 < len(values) else 0
            words.append(values[at] + ((high & 0xFFFF) << 16) + (high_origin if high >> 32 else 0))
        return words

    def set_up(self, channel: int, *registers: "tuple[int, int]") -> None:
        """Have the player write (offset, value) pairs to a channel as the panel starts."""
        for offset, value in registers:
            self.first_writes += [self.register(channel, offset), value]


class Chain:
    """Makes the control blocks of a DMA program that feeds one state machine and runs for ever without the CPU.

    A control block is a DMA descriptor of four words: read address, write address, count and CTRL. A *loader* channel
    copies each block into a *worker* channel, which carries it out and then starts the loader again. A block of zeros
    halts the program.
    """

    def __init__(self, dma: Dma, machine: int, loader: int, size: int = 2) -> None:
        """The worker is the channel after the loader. `size` is 1 if PIO takes halfwords, and 2 if it takes words."""
        self.dma, self._loader, self._fifo = dma, loader, dma.fifo(machine)
        self._feed = dma.control(loader, machine, size=size)
        self._repeat = dma.control(loader, machine, size=size, read_on=False)

    def feed(self, source: int, count: int) -> "list[int]":
        """Return a block that sends `count` items to the FIFO.

        An empty transfer would stall an RP2350 (erratum E8), so it gets no block.
        """
        return [source, self._fifo, count, self._feed] if count else []

    def repeat(self, source: int, count: int) -> "list[int]":
        """Return a block that sends the item at `source` to the FIFO `count` times."""
        return [source, self._fifo, count, self._repeat] if count else []

    def copy(self, source: int, destination: int, count: int = 1) -> "list[int]":
        """Return a block that copies `count` words."""
        return [source, destination, count, self.dma.control(self._loader, write_on=count > 1)]

    def store(self, value: int, destination: int) -> "list[int]":
        """Return a block that writes the constant `value` to `destination`."""
        return self.copy(self.dma.tables.add([value]), destination)

    def jump(self, pointer: int) -> "list[int]":
        """Return a block that jumps to the address that the word at `pointer` holds when the block runs.

        The write itself starts the loader, because on an RP2040's busy bus chaining could overtake the write.
        """
        return [pointer, self.dma.register(self._loader, READ_AND_START), 1, self.dma.control(self._loader + 1)]

    def start(self, program: int) -> None:
        """Have the player start the loader on `program`."""
        dma, loader = self.dma, self._loader
        # The write address wraps round the worker's four registers.
        control = dma.control(loader, write_on=True, ring_bits=4)
        dma.set_up(loader, (READ, program), (WRITE, dma.register(loader + 1, READ)), (COUNT, 4))
        dma.set_up(loader, (CTRL_AND_START, control))
