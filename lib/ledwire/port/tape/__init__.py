"""A tape: the panel's pins as one 16-bit word for each tick, played by following a linked list of descriptors.

ESP32 DMA plays a tape (port/esp32), and so can the CPU (port/gpio). A tape lies in blocks that need not
adjoin. A place counts ticks through all blocks, and a descriptor's number counts its 12 bytes through all blocks.
A word of zeros is dark, whatever OE's polarity.
"""

from array import array
from struct import pack_into

from micropython import const

from ledwire.kernel.tape_viper import cell_at, paint_words, set_cell, weave

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator, Sequence
    from typing import TypeVar

    T = TypeVar("T")

# Bits 0 to 5 of a word are the colour lines.
STILL = const(0x40)  # no clock in this tick
REST = const(0x80)  # the word before is dark, and the player may pause there
ADDRESS_LINES = const(0x3F00)
LATCH = const(0x4000)
ACTIVE = const(0x8000)  # OE lights the LEDs, or ROW pulses

BLOCK_BYTES = const(2048)
PER_BLOCK = const(170)  # descriptors
_PARK_TICKS = const(32)
_OWNED_BY_DMA = 0x80000000


class Tape:
    """A player subclasses it, and supplies what is only declared here."""

    tick_hz: int
    clock_hz: int
    duty: float  # the share of the time that it plays
    rest_ticks: int  # how often it wants a REST word
    block_cost: int  # in bytes
    gated = False  # whether STILL words work. Otherwise REST does not either, and both bits may be lost
    grey_clock = False  # whether OE carries one, so that no level of OE darkens the panel
    wide = 0  # 1 if a tick takes two words, whose STILL bits are the clock, inverted
    swap = 0  # 1 if the halves of every 32 bits leave in the wrong order
    clock_pattern = 0  # the STILL bits of four words
    spare_bytes = 1 << 29  # what the lines of its frames may take, and leave Wi-Fi and the program at ease
    patience = 0  # how long a wait may take, on the player's clock
    oe_pad = 0  # the address of OE's IO_MUX register, for a bit-plane panel on an ESP32

    if TYPE_CHECKING:

        def ticks(self, ns: int) -> int:
            """Enough ticks to last that long at the pins."""

        def free_bytes(self) -> int:
            """For blocks and tables."""

        def allocate(self, blocks: int) -> None: ...
        def load(self, dark: int, period: int) -> None:
            """Take the pins, with OE at its `dark` level. From now on `blocks` and `addresses` are whole."""

        def play(self, first: int, rests: int, ticks: int) -> None:
            """From this descriptor. A refresh has `rests` REST words and lasts `ticks`."""

        def last_address(self) -> int:
            """Of the last marked descriptor played."""

        def owned(self) -> bool:
            """Whether the memory is still ours."""

        def now(self) -> int:
            """A clock that wraps at 30 bits."""

        def span(self, ticks: int) -> int:
            """What that clock counts in so many ticks."""

        def step(self) -> None:
            """Let a little of the tape pass."""

        def refresh(self) -> None: ...
        def close(self) -> None: ...

    def __init__(self) -> None:
        self.blocks: list[bytearray | memoryview] = []
        self.addresses: list[int] = []
        self._marked: list[int] = []  # the blocks that hold marked descriptors

    def blank_in_light_sleep(self, blank: bool) -> None:
        """Say whether light sleep may find a row lit. A player that it cannot stop in a row has nothing to do."""

    def block_ticks(self) -> int:
        return BLOCK_BYTES >> 1 + self.wide

    def form(self) -> int:
        """How words lie, as `weave` takes it."""
        irregular = self.clock_pattern != 0b0101 if self.wide else self.gated
        return self.swap | self.wide << 1 | irregular << 2

    def address(self, place: int) -> int:
        block, at = divmod(place << 1 + self.wide, BLOCK_BYTES)
        return self.addresses[block] + at

    def number_after(self, place: int) -> int:
        """The first descriptor that leaves all before `place` alone."""
        block, at = divmod(place << 1 + self.wide, BLOCK_BYTES)
        return PER_BLOCK * block + (at + 11) // 12

    def pieces(self, place: int, ticks: int, most: int = BLOCK_BYTES) -> "Iterator[tuple[int, int]]":
        """(place, ticks), cut where a block ends."""
        size = self.block_ticks()
        while ticks:
            count = min(ticks, most, size - place % size)
            yield place, count
            place, ticks = place + count, ticks - count

    def wipe(self, place: int, ticks: int, bits: int) -> None:
        paint_words(self.blocks, place << self.wide, ticks << self.wide, self.swap, 0, bits, self.clock_pattern)

    def paint(self, place: int, ticks: int, bits: int, clear: int = 0) -> None:
        paint_words(self.blocks, place << self.wide, ticks << self.wide, self.swap, 0xFFFF ^ clear, bits, 0)

    def colour(self, place: int, colours: bytes) -> None:
        """Set the colour lines, a byte for each tick."""
        weave(0, colours, self.blocks, array("I", [place, 0]), 0, 1, 0, len(colours), 1, self.form())

    def select(self, place: int, states: "Sequence[int]") -> int:
        """Paint a row driver's states, levels and ticks by turns. Returns the place after them."""
        for at in range(0, len(states), 2):
            self.paint(place, states[at + 1], states[at] << 8, ADDRESS_LINES)
            place += states[at + 1]
        return place

    def chain(self, number: int, pieces: "Iterable[tuple[int, int]]", every: int = 0) -> int:
        """Describe `pieces` from descriptor `number` on, marking the first of `every` so many. Returns the last."""
        first = number
        for place, ticks in pieces:
            block, size = number // PER_BLOCK, ticks << 1 + self.wide
            mark = every and (number - first) % every == 0
            control = _OWNED_BY_DMA | mark << 30 | size << 12 | size
            pack_into("<III", self.blocks[block], 12 * (number % PER_BLOCK), control, self.address(place), 0)
            if mark and block not in self._marked:
                self._marked.append(block)
            if number > first:
                self.link(number - 1, number)
            number += 1
        return number - 1

    def make_park(self, place: int, number: int, levels: int) -> None:
        """A dark loop, where the player waits for the CPU."""
        self.wipe(place, _PARK_TICKS, levels << 8)
        self.paint(place + 1, 1, REST)
        self.link(self.chain(number, [(place, _PARK_TICKS)], 1), number)

    def descriptor(self, number: int) -> int:
        return self.addresses[number // PER_BLOCK] + 12 * (number % PER_BLOCK)

    def link(self, number: int, following: int) -> None:
        set_cell(self.blocks[number // PER_BLOCK], 3 * (number % PER_BLOCK) + 2, self.descriptor(following))

    def linked(self, number: int, following: int) -> bool:
        return cell_at(self.blocks[number // PER_BLOCK], 3 * (number % PER_BLOCK) + 2) == self.descriptor(following)

    def finished(self) -> int:
        """The last marked descriptor that was played to its end, or -1."""
        address = self.last_address()
        for block in self._marked:
            at = address - self.addresses[block]
            if 0 <= at < BLOCK_BYTES:
                return PER_BLOCK * block + at // 12
        return -1

    def since(self, then: int) -> int:
        return self.now() - then & 0x3FFFFFFF

    def wait(self, done: "Callable[[T], bool]", port: "T") -> bool:
        """Until `done(port)`, without allocating. False if the tape has stopped."""
        began = self.now()
        while not done(port):
            if self.since(began) > self.patience:
                return done(port)
            self.step()
        return True

    def expect(self, done: "Callable[[T], bool]", port: "T") -> None:
        if not self.wait(done, port):
            raise OSError("the panel's refresh has stopped: was machine.freq() set below 80 MHz?")
