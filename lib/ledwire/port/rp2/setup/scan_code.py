"""Writes what the two state machines of scan_pio.py read, and DMA programs that run once between two refreshes.

Five DMA channels work for a panel. A `Chain` runs a program that feeds the row machine. The other three feed the
data machine in a ring: one sets the count, by turns that of a header and of a line; one takes the next address from a
list; one sends. Only that last one is paced, as a DREQ may serve one channel only. A zero in the list stops the ring,
and the chain's next program starts it again. So a refresh reads one list, whole.
"""

from array import array

from micropython import const

from ledwire.port.rp2.setup import READ, READ_AND_START, Chain, address, control, dma_register, word

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.plan.rp2_scan import Rp2ScanPlan
    from ledwire.port.rp2 import Hardware
    from ledwire.records import ScanCommand

# PIO flags.
GO = const(7)
DONE = const(6)

# Instructions for the row machine, which keep OE high.
DARK = const(0x1000)
_NOP = const(0xA042)
_OUT_NULL = const(0x6060)
_RAISE = const(0xC000 | DARK)
_AWAIT = const(0x20C0 | DARK)
# More commands than the FIFO holds: once DMA has sent these, the machine has done all that came before.
_DRAIN_COMMANDS = const(6)


def header(skip: int, clocks: int, latch_clocks: int) -> int:
    """For a line of `clocks` words whose field lies `skip` bits up."""
    return (_OUT_NULL | skip if skip else _NOP) | clocks - latch_clocks - 1 << 16 | latch_clocks << 27


class ScanChain(Chain):
    """The chain that feeds the row machine, which is the hardware's first."""

    def __init__(self, hardware: "Hardware", plan: "Rp2ScanPlan") -> None:
        super().__init__(hardware, 0, 0)
        self.hardware, self.plan = hardware, plan
        self.origin = hardware.programs[0][1 + hardware.block]  # where the row program was loaded

    def slot(self, on: int = 0) -> "list[int]":
        """Latch the next word and light it for `on` cycles. The last two halfwords are those that brightness changes.

        The wait is a command and not part of the program, because a machine holds a waiting command by itself.
        It so stays dark after a soft reset, even when another program overwrites ours.
        """
        plan = self.plan
        allow = [] if plan.second_latch else [0, _RAISE | GO]
        return allow + [0, _AWAIT | DONE, plan.lead, DARK | self.origin, on and on - 1, plan.trail]

    def run(self, commands: array) -> "list[int]":
        return self.feed(self.keep(commands), len(commands) // 2)

    def drain(self) -> "list[int]":
        return self.run(array("H", [0, _NOP | DARK] * _DRAIN_COMMANDS))

    def restart(self, pointer: array, clocks: int) -> "list[int]":
        """Start the ring, on the list whose address this word holds by then."""
        counter, lister = self.hardware.channels[2:4]
        counts = self.keep(array("I", [1, clocks]))
        blocks = self.copy(self.keep(pointer), dma_register(lister, READ))
        return blocks + self.store(counts, dma_register(counter, READ_AND_START))

    def rotate(self, here: int, source: int, target: int, words: int, parts: int) -> "list[int]":
        """Copies `parts` times `words` words, with the parts moved on by one each time. It must lie at `here`.

        There is a block to copy each part. Further blocks then hand those blocks' read addresses round.
        """
        loader, worker = self.hardware.channels[:2]
        whole, blocks = control(worker, chain_to=loader.channel, inc_write=1), []
        for offset in range(0, 4 * words * parts, 4 * words):
            blocks += [source + offset, target + offset, words, whole]
        ring = [self.keep(word())] + list(range(here, here + 16 * parts, 16))
        for giver, taker in zip(ring[1:] + ring[:1], ring):
            blocks += self.copy(giver, taker)
        return blocks

    def line(self, value: int, repeat: int = 1) -> int:
        """The same 16 bits for every chip and colour, each bit `repeat` times."""
        chip = array("I", [self.plan.colours * (value >> 15 - at // repeat & 1) for at in range(16 * repeat)])
        return self.keep(array("I", bytes(chip) * (self.plan.clocks + 15 >> 4)))

    def commands(self, commands: "Sequence[ScanCommand]") -> "list[int]":
        """Each ends with the machines idle and the panel dark."""
        blocks = []
        for value, width, single_edge in commands:
            repeat = 1 + single_edge  # on a double-edge port, a single-edge bit lasts for both edges
            clocks = self.plan.clocks * repeat
            entries = array("I", [self.keep(word(header(0, clocks, width * repeat))), self.line(value, repeat), 0])
            blocks += self.restart(word(self.keep(entries)), clocks) + self.run(array("H", self.slot())) + self.drain()
        return blocks

    def once(self, blocks: "list[int]", following: array, then: int) -> "list[array]":
        """A program that ends by storing `then` in `following`, and going there. It is the last of the buffers."""
        self.keep(array("I", blocks + self.store(then, address(following)) + self.jump(following)))
        return self.kept
