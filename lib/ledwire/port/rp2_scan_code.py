"""Writes what the two state machines of rp2_scan_pio.py read, and the DMA programs that bring it to them.

Five DMA channels work for a panel. A `Chain` runs a program that feeds the row machine. The other three feed the
data machine in a ring: one sends a header, one takes the next entry of a list of lines, one sends that line. A
zero in the list stops them, and the chain's next program starts them again. So a refresh reads one list, whole.
"""

from array import array

from micropython import const

from ledwire.port.rp2_chain import COUNT, READ, READ_AND_START, Chain, dma_register
from ledwire.port.rp2_dma import address

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True

# PIO flags.
GO = const(7)
DONE = const(6)
EDGE = const(5)

# Machines and channels, by their place in the hardware's lists. The chain has channels 0 and 1.
ROW_MACHINE = const(0)
DATA_MACHINE = const(1)
HEADER_CHANNEL = const(2)
LIST_CHANNEL = const(3)
LINE_CHANNEL = const(4)

# A port's cells, which DMA and `show` read. All but the two counts and the scale are addresses.
#   0 the list of lines to show     1 the words in a line     2 the headers     3 the program to run next
#   4 the first list     5, 6 the two frames     7 the bytes from the first list to the second
#   8 the list channel's read register, divided by four     9 the brightness scale
#   10 the block that halts     11 the refresh program
NEXT_CELL = const(3)
HALT_CELL = const(10)
PROGRAM_CELL = const(11)

# PIO instructions. Those for the row machine keep OE high.
_NOP = const(0xA042)
_OUT_NULL = const(0x6060)
_DARK = const(0x1000)
_RAISE = const(0xC000 | _DARK)
_AWAIT = const(0x20C0 | _DARK)
_MOV_PINS_X = const(0xA001 | _DARK)
_SET_PINS = const(0xE000 | _DARK)
COMMAND_CYCLES = const(3)
# More commands than the FIFO holds: once DMA has sent these, the machine has done all that came before.
DRAIN_COMMANDS = const(6)


def header(skip: int, clocks: int, latch_clocks: int) -> int:
    """For a line of `clocks` words whose field lies `skip` bits up."""
    return (_OUT_NULL | skip if skip else _NOP) | clocks - latch_clocks - 1 << 16 | latch_clocks << 27


def mark_rows(port: "Any", widths: "tuple[int, int, int]") -> None:
    """Set the clocks under LAT for the last word of each row, and of the last row."""
    if widths == port.marks:
        return
    headers, at = port.headers, -1
    for _, slots in port.passes:
        for row in range(port.scan):
            at += len(slots) // 3
            headers[at] = (
                headers[at] & 0xFFFF | header(0, port.clocks, widths[2 if row == port.scan - 1 else 1]) & ~0xFFFF
            )
    port.marks = widths


def address_commands(ranges: "Any", levels: int, hold: int) -> "list[int]":
    """Set the address lines, and let `hold` cycles pass, 15 at most, beyond the commands' own."""
    wide, narrow = ranges.address_bits(levels, 1)
    return [0, _SET_PINS | narrow, wide, _MOV_PINS_X | hold << 8][0 if ranges.narrow[1] else 2 :]


def _row_origin(hardware: "Any") -> int:
    """Where the row program was loaded."""
    return hardware.programs[ROW_MACHINE][1 + hardware.block]


def idle_command(hardware: "Any", cycles: int) -> "list[int]":
    """Takes COMMAND_CYCLES + 1 + `cycles`."""
    return [cycles, _DARK | _row_origin(hardware) + len(hardware.programs[ROW_MACHINE][0]) - 3]


def slot_commands(port: "Any", on: int = 0) -> "list[int]":
    """Latch the next word and light it for `on` cycles. The last two halfwords are those that brightness changes.

    The wait is a command and not part of the program, because a machine holds a waiting command by itself.
    It so stays dark after a soft reset, even when another program overwrites ours.
    """
    allow = [] if port.second_latch else [0, _RAISE | GO]
    light = [port.lead, _DARK | _row_origin(port.hardware), on and on - 1, port.trail]
    return allow + [0, _AWAIT | DONE] + light


def drain_commands() -> array:
    return array("H", [0, _NOP | _DARK] * DRAIN_COMMANDS)


def feed_commands(chain: Chain, commands: array) -> "list[int]":
    return chain.feed(address(commands), len(commands) // 2)


def restart_blocks(chain: Chain, hardware: "Any", cells: int) -> "list[int]":
    """Start the data ring from three cells: the list's address, the words in a line, the headers' address."""
    channels = hardware.channels
    return (
        chain.copy(cells, dma_register(channels[LIST_CHANNEL], READ))
        + chain.copy(cells + 4, dma_register(channels[LINE_CHANNEL], COUNT))
        + chain.copy(cells + 8, dma_register(channels[HEADER_CHANNEL], READ_AND_START))
    )
