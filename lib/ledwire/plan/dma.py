"""Writes DMA programs for the RP2040 and RP2350 before it is known where they will lie, or which hardware runs them.

The player chooses those things: the *variables* below. A word that depends on them has a *link*, which is a sum of
variables times factors. The player works out each link's value and adds it to the word. While the planner runs, such
an *open* word is an ordinary integer with the link's number above bit 32, so adding an offset to it just works.
"""

from array import array

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

# The variables, in the order in which start/rp2_panel.py lists their values.
_TABLES = const(0)  # the address of the words that last,
_OPENING = const(1)  # of those that only the start needs,
_FRAME = const(2)  # and of the first and the last frame
_BLOCK = const(4)  # the PIO block
_ORIGIN = const(5)  # where the row machine's program was loaded
_CHANNEL = const(6)  # the DMA channels, followed by the state machines

_DMA_BASE = 0x50000000  # + 0x40 x channel
_PIO_BASE = 0x50200000  # + 0x100000 x block
# A channel's registers.
READ = const(0x00)
WRITE = const(0x04)
COUNT = const(0x08)
CTRL_AND_START = const(0x0C)
CTRL = const(0x10)
READ_AND_START = const(0x3C)
# The lowest bits of CTRL's fields INCR_WRITE, RING_SIZE, RING_SEL, CHAIN_TO, TREQ_SEL and IRQ_QUIET.
_CTRL_FIELDS = {"rp2040": (5, 6, 10, 11, 15, 21), "rp2350": (6, 8, 12, 13, 17, 23)}
_UNPACED = const(63)


class Words:
    """A buffer of 32-bit words, with the link of each. Addresses into it are open."""

    def __init__(self, base: int) -> None:
        self.base, self.words, self.links = base, array("I"), bytearray()

    def end(self) -> int:
        return self.base + 4 * len(self.words)

    def reserve(self, count: int) -> int:
        """Append zeros, and return their address."""
        address = self.end()
        self.words.extend(array("I", bytes(4 * count)))
        self.links.extend(bytes(count))
        return address

    def put(self, address: int, values: "Sequence[int]") -> int:
        at = address - self.base >> 2
        for value in values:
            self.words[at], self.links[at] = value & 0xFFFFFFFF, value >> 32
            at += 1
        return address

    def add(self, values: "Sequence[int]") -> int:
        """Append `values`, and return their address."""
        return self.put(self.reserve(len(values)), values)


class Dma:
    """The buffers and links of a panel that has so many DMA `channels`. Channels and machines count from 0 here."""

    def __init__(self, mcu: str, channels: int) -> None:
        self._fields, self.channels = _CTRL_FIELDS[mcu], channels
        self._links: list[tuple[int, ...]] = [()]
        self.tables, self.opening = Words(self._open(_TABLES, 1)), Words(self._open(_OPENING, 1))
        self.origin = self._open(_ORIGIN, 1)
        self.first_writes: list[int] = []  # the registers and values that set the hardware going, by turns

    def _open(self, *terms: int) -> int:
        """Return the open word for a sum that is given as variables and factors by turns."""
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
        return self._open(_FRAME + number, 1)

    def register(self, channel: int, offset: int, shift: int = 0) -> int:
        """Return the address of a channel's register, shifted right by `shift` bits."""
        return self._open(_CHANNEL + channel, 0x40 >> shift) + (_DMA_BASE + offset >> shift)

    def pio_register(self, offset: int, machine: int = 0, stride: int = 0) -> int:
        return self._open(_BLOCK, 0x100000, _CHANNEL + self.channels + machine, stride) + _PIO_BASE + offset

    def fifo(self, machine: int) -> int:
        return self.pio_register(0x10, machine, 4)

    def control(
        self, chain_to: int, paced_by: "int | None" = None, *, size: int = 2, read_on: bool = True,
        write_on: bool = False, ring_bits: int = 0,
    ) -> int:  # fmt: skip
        """Return the CTRL value of an enabled channel of high priority. A channel that chains to itself starts none.

        It moves 2 ** `size` bytes at a time, when the FIFO of the machine `paced_by` has room. The address that moves
        on wraps after 2 ** `ring_bits` bytes; if both move, it is the write address.
        """
        write_at, ring_at, ring_write_at, chain_at, pace_at, quiet_at = self._fields
        value = 3 | size << 2 | read_on << 4 | write_on << write_at | ring_bits << ring_at | 1 << quiet_at
        value |= (write_on and ring_bits > 0) << ring_write_at
        chained = (_CHANNEL + chain_to, 1 << chain_at)
        if paced_by is None:
            return self._open(*chained) + (value | _UNPACED << pace_at)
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
    """Makes the blocks of a DMA program that feeds one state machine and runs for ever without the CPU.

    A block is four words: read address, write address, count and CTRL. A *loader* channel copies each block into a
    *worker* channel, which carries it out and then starts the loader again. A block of zeros halts the program.
    """

    def __init__(self, dma: Dma, machine: int, loader: int, size: int = 2) -> None:
        """The worker is the channel after the loader. `size` is 1 if the machine takes halfwords, and 2 for words."""
        self.dma, self._loader, self._fifo = dma, loader, dma.fifo(machine)
        self._feed = dma.control(loader, machine, size=size)
        self._repeat = dma.control(loader, machine, size=size, read_on=False)

    def feed(self, source: int, count: int) -> "list[int]":
        """An empty transfer would stall an RP2350 (erratum E8), so it gets no block."""
        return [source, self._fifo, count, self._feed] if count else []

    def repeat(self, source: int, count: int) -> "list[int]":
        """Feed one word many times."""
        return [source, self._fifo, count, self._repeat] if count else []

    def copy(self, source: int, destination: int, count: int = 1) -> "list[int]":
        return [source, destination, count, self.dma.control(self._loader, write_on=count > 1)]

    def store(self, value: int, destination: int) -> "list[int]":
        return self.copy(self.dma.tables.add([value]), destination)

    def jump(self, pointer: int) -> "list[int]":
        """Go on at the address that the word at `pointer` holds by then.

        The write itself starts the loader, because on an RP2040's busy bus chaining could overtake the write.
        """
        return [pointer, self.dma.register(self._loader, READ_AND_START), 1, self.dma.control(self._loader + 1)]

    def start(self, program: int) -> None:
        """Have the player start the loader on `program`."""
        dma, loader = self.dma, self._loader
        control = dma.control(loader, write_on=True, ring_bits=4)
        dma.set_up(loader, (READ, program), (WRITE, dma.register(loader + 1, READ)), (COUNT, 4))
        dma.set_up(loader, (CTRL_AND_START, control))
