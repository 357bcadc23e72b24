"""Writes and follows a tape, whoever plays it. kernel/tape.py describes a tape."""

from array import array
from struct import pack_into

from machine import Pin
from micropython import const

from ledwire.kernel.tape import ADDRESS_LINES, BLOCK_BYTES, PER_BLOCK, TapeLayout
from ledwire.kernel.tape_viper import cell_at, paint_words, set_cell, weave

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any, TypeVar

    T = TypeVar("T")

_OWNED_BY_DMA = 0x80000000


class Tape(TapeLayout):
    """A tape in memory. A player subclasses it, and implements the methods declared under TYPE_CHECKING."""

    patience = 0  # how long a wait may take, on the player's clock

    if TYPE_CHECKING:

        def last_address(self) -> int:
            """Return the address of the last marked descriptor that was played."""

        def owned(self) -> bool:
            """Tell whether the tape's memory is still ours."""

        def now(self) -> int:
            """Read the player's clock, which wraps at 30 bits."""

        def span(self, ticks: int) -> int:
            """Convert the tape's ticks to the units of `now`."""

        def step(self) -> None:
            """Let a little of the tape pass."""

        def refresh(self) -> None: ...
        def close(self) -> None: ...

    def __init__(self, plan: "Any") -> None:
        format = plan.setup.format  # plan/tape_format.py describes its fields
        self.tick_hz, self.duty, self.gated = format.tick_hz, format.duty, format.gated
        self.wide, self.swap, self.clock_pattern = format.wide, format.swap, format.clock_pattern
        self.pins: Sequence[int] = ()  # the pins that the player has taken, OE first
        self.dark = plan.dark  # OE's level at rest
        self.blocks: list[bytearray | memoryview] = []
        self.addresses: list[int] = []
        self._marked: list[int] = []  # the blocks that hold marked descriptors

    def park(self, count: int = 99) -> None:
        """Make the first `count` pins plain outputs, with OE at its dark level and the others low."""
        for pin in self.pins[:count]:
            Pin(pin, Pin.OUT, value=self.dark if pin == self.pins[0] else 0)

    def blank_in_light_sleep(self, blank: bool) -> None:
        """Say whether light sleep may find a row lit. A player that it cannot stop in a row has nothing to do."""

    def form(self) -> int:
        """Return the layout of the words, as the `form` argument of `weave`."""
        irregular = self.clock_pattern != 0b0101 if self.wide else self.gated
        return self.swap | self.wide << 1 | irregular << 2

    def address(self, place: int) -> int:
        block, at = divmod(place << 1 + self.wide, BLOCK_BYTES)
        return self.addresses[block] + at

    def wipe(self, place: int, ticks: int, bits: int) -> None:
        """Overwrite the words with `bits` and the clock."""
        paint_words(self.blocks, place << self.wide, ticks << self.wide, self.swap, 0, bits, self.clock_pattern)

    def paint(self, place: int, ticks: int, bits: int, clear: int = 0) -> None:
        """Clear the bits of `clear` in the words, and set `bits`."""
        paint_words(self.blocks, place << self.wide, ticks << self.wide, self.swap, 0xFFFF ^ clear, bits, 0)

    def colour(self, place: int, colours: bytes) -> None:
        """Set the colour lines, a byte for each tick."""
        weave(0, colours, self.blocks, array("I", [place, 0]), 0, 1, 0, len(colours), 1, self.form())

    def select(self, place: int, states: "Sequence[int]") -> int:
        """Write a row driver's states, which are (address bits, ticks) pairs. Return the place after them."""
        for at in range(0, len(states), 2):
            self.paint(place, states[at + 1], states[at] << 8, ADDRESS_LINES)
            place += states[at + 1]
        return place

    def chain(self, number: int, pieces: "Iterable[tuple[int, int]]", every: int = 0) -> int:
        """Write linked descriptors for (place, ticks) `pieces` from `number` on, and return the last one's number.

        With `every`, the first descriptor is marked, and then one in every so many.
        """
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

    def descriptor(self, number: int) -> int:
        """Return a descriptor's address."""
        return self.addresses[number // PER_BLOCK] + 12 * (number % PER_BLOCK)

    def link(self, number: int, following: int) -> None:
        set_cell(self.blocks[number // PER_BLOCK], 3 * (number % PER_BLOCK) + 2, self.descriptor(following))

    def linked(self, number: int, following: int) -> bool:
        return cell_at(self.blocks[number // PER_BLOCK], 3 * (number % PER_BLOCK) + 2) == self.descriptor(following)

    def finished(self) -> int:
        """Return the number of the last marked descriptor that was played to its end, or -1.

        The hardware reports only the descriptors that are marked for that. See kernel/tape.py.
        """
        address = self.last_address()
        for block in self._marked:
            at = address - self.addresses[block]
            if 0 <= at < BLOCK_BYTES:
                return PER_BLOCK * block + at // 12  # a descriptor has 12 bytes
        return -1

    def since(self, then: int) -> int:
        return self.now() - then & 0x3FFFFFFF

    def wait(self, done: "Callable[[T], bool]", port: "T") -> bool:
        """Wait until `done(port)`, without allocating. Return False if the tape has stopped."""
        began = self.now()
        while not done(port):
            if self.since(began) > self.patience:
                return done(port)
            self.step()
        return True

    def expect(self, done: "Callable[[T], bool]", port: "T") -> None:
        """Wait until `done(port)`. Raise OSError if the tape has stopped."""
        if not self.wait(done, port):
            raise OSError("the panel's refresh has stopped: was machine.freq() set below 80 MHz?")
