"""Claims free PIO state machines and DMA channels for one display, and leaves other users alone."""

import sys
from array import array

from machine import Pin, mem32
from micropython import const
from rp2 import DMA, PIO, StateMachine
from uctypes import addressof

from ledwire.port import GPIO_CTRL, MCU
from ledwire.port.rp2 import CHAIN_TO, holders

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ledwire.port.rp2 import Hardware

# These are offsets in a PIO block, for its first machine. A write to the last two sets or clears bits of CTRL.
_CLKDIV = const(0xC8)
_EXECCTRL = const(0xCC)
_SHIFTCTRL = const(0xD0)
_INSTR = const(0xD8)
_PINCTRL = const(0xDC)
_GPIOBASE = const(0x168)
_SET_BITS = const(0x2000)
_CLEAR_BITS = const(0x3000)
_PINCTRL_AT_RESET = const(0x14000000)
_FUNCTION_PIO0 = const(6)
# EXECCTRL.OUT_EN_SEL does nothing in our programs, so a mark there tells our machines from others after a soft reset.
# A *survivor* is a panel's row machine, which must run on through a soft reset to end its lit pulse.
_MARK_OURS = const(0x15)
_MARK_SURVIVOR = const(0x16)


def dma_address(buffer: "Any") -> int:
    """Return where DMA finds `buffer`. PSRAM will not do, as it vanishes during flash writes."""
    if addressof(buffer) >> 24 != 0x20:
        raise MemoryError("no on-chip RAM left for DMA: create the display before other large objects")
    return addressof(buffer)


def claim(
    hardware: "Hardware", codes: "Sequence[Any]", pins: "Sequence[int]", spanned: int, count: int, survivor: bool
) -> None:
    """Load each list of instructions for a state machine of its own, and take `count` DMA channels.

    With `survivor`, the first one is not claimed from the firmware, which stops claimed ones at a soft reset.
    """
    version, hardware.spanned = sys.implementation.version[:2], spanned
    # Block 0 comes first, as a radio asks for the highest, or before firmware 1.25 for 1. Block 2 works from 1.27.
    for hardware.block in range(3 if MCU == "rp2350" and version >= (1, 27) else 2):
        if _pins_fit(hardware, sum(1 << pin for pin in pins)) and _take_machines(hardware, len(codes), survivor):
            try:
                for code in codes:  # in the form that rp2.asm_pio gives them
                    hardware.programs.append([array("H", code)] + [-1] * (8 if version >= (1, 26) else 7))
                    PIO(hardware.block).add_program(hardware.programs[-1])
            except OSError:
                memory = hardware.memory
                hardware.close()
                hardware.memory = memory
                continue
            holders.append(hardware)
            return _take_channels(hardware, count)
    raise OSError(
        "no PIO block is free: need %d state machines and %d instructions in one block that drives no pin between "
        "ours" % (len(codes), sum(map(len, codes)))
    )


def _pins_fit(hardware: "Hardware", ours: int) -> bool:
    """Tell whether our pin ranges avoid those of the block's other users, with whom we share its output latches."""
    if MCU == "rp2350" and mem32[hardware.register(_GPIOBASE)]:
        return False
    gaps = hardware.spanned & ~ours
    for pin in range(32 if gaps else 0):
        if gaps >> pin & 1 and mem32[GPIO_CTRL + 8 * pin] & 31 == _FUNCTION_PIO0 + hardware.block:
            return False
    return not any(other.block == hardware.block and other.spanned & ours for other in holders)


def _take_machines(hardware: "Hardware", count: int, survivor: bool) -> bool:
    marks = [mem32[hardware.register(_EXECCTRL, machine)] >> 19 & 31 for machine in range(4)]
    running = [mark if mem32[hardware.register(0)] >> machine & 1 else None for machine, mark in enumerate(marks)]
    if _MARK_SURVIVOR in running and _MARK_OURS not in running:  # Only the row machine outlived a soft reset.
        _stop_machine(hardware, running.index(_MARK_SURVIVOR))
        running[running.index(_MARK_SURVIVOR)] = None
    # Claiming is the only test for a C driver's machine, so machine 3 goes unclaimed only if none can have had it.
    unused = marks[3] == _MARK_SURVIVOR or mem32[hardware.register(_PINCTRL, 3)] == _PINCTRL_AT_RESET
    found = [3] if survivor and running[3] is None and unused else []
    # Other libraries take machine 0 unasked. A radio takes the lowest unclaimed one, which must not be a survivor.
    for machine in (2, 1, 3, 0) if hardware.block else (2, 1, 0, 3):
        if len(found) < count and running[machine] is None and machine not in found:
            try:
                StateMachine(4 * hardware.block + machine)
                found.append(machine)
            except ValueError:
                pass  # A C driver holds this state machine.
    hardware.machines = found if len(found) == count else []
    for machine in hardware.machines:
        _stop_machine(hardware, machine)
    return len(found) == count


def _stop_machine(hardware: "Hardware", machine: int) -> None:
    """Stop a state machine and any DMA channel that waits for it. Before firmware 1.27, those outlive a soft reset."""
    mem32[hardware.register(_CLEAR_BITS)] = 1 << machine
    for channel in range(16 if MCU == "rp2350" else 12):
        ctrl = 0x50000010 + 0x40 * channel
        if mem32[ctrl] & 1 and mem32[ctrl] >> CHAIN_TO + 4 & 63 == 8 * hardware.block + machine:
            mem32[ctrl] = channel << CHAIN_TO
            mem32[0x50000464 if MCU == "rp2350" else 0x50000444] = 1 << channel  # CHAN_ABORT


def _take_channels(hardware: "Hardware", count: int) -> None:
    """Take the highest free DMA channels, because SPI and the radio take the lowest without checking."""
    channels = hardware.channels
    try:
        while True:
            channels.append(DMA())  # if the list cannot grow, the collector frees the channel
    except OSError:
        pass
    if len(channels) < count:
        raise OSError("no DMA channel is free: need %d, found %d" % (count, len(channels)))
    while len(channels) > count:
        channels.pop(0).close()
    for channel in channels:  # before firmware 1.27 they may still be running for the program before a soft reset
        channel.ctrl = channel.channel << CHAIN_TO
    for channel in channels:
        channel.active(0)


def connect(hardware: "Hardware", pin: int, level: int = 0, inverted: bool = False, mark: int = 0) -> None:
    """Hand a pin to the block as an output at `level`, without a glitch. Call this before `configure`."""
    instruction = hardware.register(_INSTR, hardware.machines[0])
    mem32[instruction + _PINCTRL - _INSTR] = 1 << 26 | pin << 5
    mem32[instruction] = 0xE000 | level  # set pins
    mem32[instruction] = 0xE081  # set pindirs, 1
    Pin(pin, Pin.OUT, value=level ^ inverted)
    mem32[GPIO_CTRL + 8 * pin] = _FUNCTION_PIO0 + hardware.block | inverted << (12 if MCU == "rp2350" else 8) | mark


def origin_of(hardware: "Hardware", index: int) -> int:
    """Return the address at which a program was loaded."""
    return hardware.programs[index][1 + hardware.block]


def configure(hardware: "Hardware", index: int, divider: int, program: "Sequence[Any]", survivor: bool = False) -> None:
    """Prepare a state machine. `program` is its instructions, EXECCTRL, SHIFTCTRL, PINCTRL and first instruction.

    `StateMachine.init` would also take the pins in the gaps of a range, and claim a survivor.
    """
    _, execctrl, shiftctrl, pinctrl, entry = program
    machine, origin = hardware.machines[index], origin_of(hardware, index)
    base = hardware.register(0, machine)
    mem32[base + _CLKDIV] = divider << 16
    mem32[base + _EXECCTRL] = (
        execctrl + (origin << 12) + (origin << 7) | (_MARK_SURVIVOR if survivor else _MARK_OURS) << 19
    )
    mem32[base + _SHIFTCTRL] = shiftctrl ^ 1 << 30  # changing the FIFO join empties the FIFOs
    mem32[base + _SHIFTCTRL] = shiftctrl
    mem32[base + _PINCTRL] = 0
    mem32[hardware.register(_SET_BITS)] = 0x10 << machine  # restart
    mem32[base + _INSTR] = origin + entry  # jmp
    mem32[base + _PINCTRL] = pinctrl


def run(hardware: "Hardware") -> None:
    """Start all machines on one cycle, with their clock dividers in phase."""
    mem32[hardware.register(_SET_BITS)] = sum(0x101 << machine for machine in hardware.machines)
