"""Claims free PIO state machines and DMA channels for one display, leaving other users alone, and releases them."""

import sys
from array import array
from time import ticks_diff, ticks_ms

from machine import Pin, mem32
from micropython import const
from rp2 import DMA, PIO, StateMachine
from uctypes import addressof

from ledwire.port import MCU

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

# Registers of a PIO block, those of its first machine, and the aliases that set or clear only the bits written.
_CLKDIV = const(0xC8)
_EXECCTRL = const(0xCC)
_SHIFTCTRL = const(0xD0)
_INSTR = const(0xD8)
_PINCTRL = const(0xDC)
_MACHINE_STRIDE = const(0x18)
_GPIOBASE = const(0x168)
_SET_BITS = const(0x2000)
_CLEAR_BITS = const(0x3000)
_PINCTRL_AT_RESET = const(0x14000000)
_FUNCTION_PIO0 = const(6)
# EXECCTRL.OUT_EN_SEL does nothing in our programs, so a mark there tells our machines from others after a soft reset.
_MARK_OURS = const(0x15)
_MARK_SURVIVOR = const(0x16)
_RP2350 = MCU == "rp2350"
_GPIO_CTRL = 0x40028004 if _RP2350 else 0x40014004  # + 8 x pin
_CHAIN_TO = 13 if _RP2350 else 11  # in a DMA channel's CTRL, where TREQ_SEL follows it

_holders: "list[Hardware]" = []


def dma_address(buffer: "Any") -> int:
    """Return where DMA finds `buffer`. PSRAM will not do, as it vanishes during flash writes."""
    if addressof(buffer) >> 24 != 0x20:
        raise MemoryError("no on-chip RAM left for DMA: create the display before other large objects")
    return addressof(buffer)


def wait_for(done: "Callable[[Any], object]", owner: object, patience_ms: int) -> None:
    """Poll `done(owner)` without allocating."""
    began = ticks_ms()
    while not done(owner):
        if ticks_diff(ticks_ms(), began) > patience_ms and not done(owner):  # the time may have passed in an interrupt
            raise OSError("the refresh has stopped: other code took its DMA or PIO")


class Hardware:
    """The PIO `block`, its `machines` and the DMA `channels` that a display holds. Keep it before calling `claim`."""

    def __init__(self) -> None:
        self.block = self._spanned = 0
        self.machines: list[int] = []
        self.channels: list[Any] = []
        self._loaded: list[list[Any]] = []

    def register(self, offset: int, machine: int = 0) -> int:
        return 0x50200000 + (self.block << 20) + offset + _MACHINE_STRIDE * machine

    def claim(self, codes: "Sequence[Any]", pins: "Sequence[int]", spanned: int, count: int, survivor: bool) -> None:
        """Load each list of instructions for a machine of its own, and take `count` DMA channels.

        `spanned` is the mask of all pins in the programs' ranges, gaps included. With `survivor`, the first machine
        is not claimed from the firmware, so that a soft reset lets it end its pulse.
        """
        version, self._spanned = sys.implementation.version[:2], spanned
        # Block 0 comes first, as a radio asks for the highest, or before firmware 1.25 for 1. Block 2 works from 1.27.
        for self.block in range(3 if _RP2350 and version >= (1, 27) else 2):
            if self._pins_fit(sum(1 << pin for pin in pins)) and self._take_machines(len(codes), survivor):
                try:
                    for code in codes:  # in the form that rp2.asm_pio gives them
                        self._loaded.append([array("H", code)] + [-1] * (8 if version >= (1, 26) else 7))
                        PIO(self.block).add_program(self._loaded[-1])
                except OSError:
                    self.release()
                    continue
                _holders.append(self)
                return self._take_channels(count)
        raise OSError(
            "no PIO block is free: need %d state machines and %d instructions in one block that drives no pin between "
            "ours" % (len(codes), sum(map(len, codes)))
        )

    def _pins_fit(self, ours: int) -> bool:
        """A block has one output latch for each pin, so a range must not cover a pin of another user of that block."""
        if _RP2350 and mem32[self.register(_GPIOBASE)]:
            return False
        for pin in range(32 if _RP2350 else 30):
            if (self._spanned & ~ours) >> pin & 1 and mem32[_GPIO_CTRL + 8 * pin] & 31 == _FUNCTION_PIO0 + self.block:
                return False
        return not any(other.block == self.block and other._spanned & ours for other in _holders)

    def _take_machines(self, count: int, survivor: bool) -> bool:
        marks = [mem32[self.register(_EXECCTRL, machine)] >> 19 & 31 for machine in range(4)]
        running = [mark if mem32[self.register(0)] >> machine & 1 else None for machine, mark in enumerate(marks)]
        if _MARK_SURVIVOR in running and _MARK_OURS not in running:  # it outlived its partner in a soft reset
            self._stop(running.index(_MARK_SURVIVOR))
            running[running.index(_MARK_SURVIVOR)] = None
        # Claiming is the only test for a C driver's machine, so machine 3 goes unclaimed only if none can have had it.
        unused = marks[3] == _MARK_SURVIVOR or mem32[self.register(_PINCTRL, 3)] == _PINCTRL_AT_RESET
        found = [3] if survivor and running[3] is None and unused else []
        # Other libraries take machine 0 unasked. A radio takes the lowest unclaimed one, which must not be a survivor.
        for machine in (2, 1, 3, 0) if self.block else (2, 1, 0, 3):
            if len(found) < count and running[machine] is None and machine not in found:
                try:
                    StateMachine(4 * self.block + machine)
                    found.append(machine)
                except ValueError:
                    pass  # a C driver holds it
        self.machines = found if len(found) == count else []
        for machine in self.machines:
            self._stop(machine)
        return len(found) == count

    def _stop(self, machine: int) -> None:
        """Stop a machine, and any DMA channel that waits for it: before firmware 1.27, those outlive a soft reset."""
        mem32[self.register(_CLEAR_BITS)] = 1 << machine
        for channel in range(16 if _RP2350 else 12):
            ctrl = 0x50000010 + 0x40 * channel
            if mem32[ctrl] & 1 and mem32[ctrl] >> _CHAIN_TO + 4 & 63 == 8 * self.block + machine:
                mem32[ctrl] = channel << _CHAIN_TO
                mem32[0x50000464 if _RP2350 else 0x50000444] = 1 << channel  # CHAN_ABORT

    def _take_channels(self, count: int) -> None:
        """Take the highest, as SPI and the radio take the lowest without checking."""
        channels = self.channels
        try:
            while True:
                channels.append(DMA())  # if the list cannot grow, the collector frees the channel
        except OSError:
            pass
        if len(channels) < count:
            raise OSError("no DMA channel is free: need %d, found %d" % (count, len(channels)))
        while len(channels) > count:
            channels.pop(0).close()
        self._stop_channels()

    def _stop_channels(self) -> None:
        """Disable them all, each chained to itself, before any abort: an aborted channel could start the next."""
        for channel in self.channels:
            channel.ctrl = channel.channel << _CHAIN_TO
        for channel in self.channels:
            channel.active(0)

    def connect(self, pin: int, level: int = 0, inverted: bool = False, mark: int = 0) -> None:
        """Hand a pin to the block as an output at `level`, without a glitch. Call this before `configure`."""
        machine = self.machines[0]
        mem32[self.register(_PINCTRL, machine)] = 1 << 26 | pin << 5
        mem32[self.register(_INSTR, machine)] = 0xE000 | level  # set pins
        mem32[self.register(_INSTR, machine)] = 0xE081  # set pindirs, 1
        Pin(pin, Pin.OUT, value=level ^ inverted)
        mem32[_GPIO_CTRL + 8 * pin] = _FUNCTION_PIO0 + self.block | inverted << (12 if _RP2350 else 8) | mark

    def origin(self, index: int) -> int:
        """Return the address at which a program was loaded."""
        return self._loaded[index][1 + self.block]

    def configure(self, index: int, divider: int, program: "Sequence[Any]", survivor: bool = False) -> None:
        """Prepare a machine. `program` is its instructions, EXECCTRL, SHIFTCTRL, PINCTRL and first instruction.

        `StateMachine.init` would also take the pins in the gaps of a range, and claim a survivor.
        """
        _, execctrl, shiftctrl, pinctrl, entry = program
        machine, origin, mark = self.machines[index], self.origin(index), _MARK_SURVIVOR if survivor else _MARK_OURS
        base = self.register(0, machine)
        mem32[base + _CLKDIV] = divider << 16
        mem32[base + _EXECCTRL] = execctrl + (origin << 12) + (origin << 7) | mark << 19
        mem32[base + _SHIFTCTRL] = shiftctrl ^ 1 << 30  # changing the FIFO join empties the FIFOs
        mem32[base + _SHIFTCTRL] = shiftctrl
        mem32[base + _PINCTRL] = 0
        mem32[self.register(_SET_BITS)] = 0x10 << machine  # restart
        mem32[base + _INSTR] = origin + entry  # jmp
        mem32[base + _PINCTRL] = pinctrl

    def run(self) -> None:
        """Start all machines on one cycle, with their clock dividers in phase."""
        mem32[self.register(_SET_BITS)] = sum(0x101 << machine for machine in self.machines)

    def release(self) -> None:
        """This works after any part of `claim`, and after any part of itself."""
        mem32[self.register(_CLEAR_BITS)] = sum(1 << machine for machine in self.machines)
        self.machines = []
        self._stop_channels()
        while self.channels:
            self.channels.pop().close()
        for program in self._loaded:
            if program[1 + self.block] >= 0:
                PIO(self.block).remove_program(program)
        self._loaded = []
        if self in _holders:
            _holders.remove(self)
