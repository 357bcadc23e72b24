"""Finds free PIO state machines and DMA channels and sets them up, leaving other users alone."""

import sys

import rp2
from machine import Pin, mem32
from micropython import const

from ledwire.port.rp2 import CLEAR_BITS, PIO_BASE, RP2350, Hardware, disabled, holders
from ledwire.port.rp2.setup import DMA_BASE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from ledwire.plan.rp2 import PinRanges, Span
    from ledwire.port.rp2 import DMA, Program

_SET_BITS = const(0x2000)  # the alias of a register that sets only the bits written

_IRQ = const(0x30)
EDGE = const(5)  # the flag that turns CLK over in double-edge mode; a panel has 6 and 7 too

# Registers of a block's machine 0.
_CLKDIV = const(0xC8)
_EXECCTRL = const(0xCC)
_SHIFTCTRL = const(0xD0)
_INSTR = const(0xD8)
_PINCTRL = const(0xDC)
_MACHINE_STRIDE = const(0x18)

_FROM_1_27 = sys.implementation.version[:2] >= (1, 27)
_PINCTRL_AT_RESET = const(0x14000000)
_FUNCTION_PIO0 = const(6)
_GPIO_CTRL = 0x40028004 if RP2350 else 0x40014004  # + 8 x pin
# Left in EXECCTRL.OUT_EN_SEL, which does nothing here, to know our machines after a soft reset.
_MARK_OURS = const(0x15)
_MARK_SURVIVOR = const(0x16)
_GUARD_MARK = const(2 << 28)  # in GPIOn_CTRL: the pin's interrupt is held low
_OE_DARK_HIGH = const(0)
_OE_DARK_LOW = const(1)
GUARD_LAT = const(2)
GUARD_CLK = const(3)


def assembled(program: "Callable[[], None]", **options: "Any") -> "Program":
    """`asm_pio` empties the program's module while it works, and older firmware leaves it so after a Ctrl-C."""
    names = program.__globals__
    saved = names.copy()
    try:
        return rp2.asm_pio(**options)(program)
    except BaseException:
        names.clear()
        names.update(saved)
        raise


def claim(
    programs: "Sequence[Program]", pins: "Sequence[int]", spanned: int, count: int, survivor: bool = False
) -> Hardware:
    """Load `programs` into one block, and reserve a machine for each and `count` DMA channels.

    `spanned` is the mask of every pin that their `out` and `set` ranges cover, gaps included.
    With `survivor`, the first machine is not claimed from the firmware, so a soft reset lets it run on.
    """
    # Block 0 first: a radio asks for the highest, or before firmware 1.25 for 1. Block 2 gets pins from 1.27.
    for block in range(3 if RP2350 and _FROM_1_27 else 2):
        _stop_survivors(block)
        machines = _pins_fit(block, pins, spanned) and _free_machines(block, len(programs), survivor)
        if not machines:
            continue
        pio = rp2.PIO(block)
        channels: list[DMA] = []
        hardware = Hardware(block, pio, programs, machines, channels, spanned)
        try:
            if _load(pio, programs):
                holders.append(hardware)
                for machine in machines:
                    _stop_orphaned_dma(8 * block + machine)
                _take_channels(channels, count)
                return hardware
            hardware.release()
        except BaseException:
            hardware.release()
            raise
    raise OSError(
        "no PIO block is free: need %d state machines and %d instructions in one block that drives no pin between ours"
        % (len(programs), sum(len(program[0]) for program in programs))
    )


def _load(pio: rp2.PIO, programs: "Sequence[Program]") -> bool:
    try:
        for program in programs:
            pio.add_program(program)
    except OSError:
        return False
    return True


def _take_channels(channels: "list[DMA]", count: int) -> None:
    """Takes the highest, as SPI and the radio take the lowest, unchecked.

    Before firmware 1.27 a soft reset leaves channels running, so this stops whatever they were doing.
    """
    try:
        while True:
            channels.append(rp2.DMA())  # if the list cannot grow, the collector frees the channel
    except OSError:
        pass
    if len(channels) < count:
        raise OSError("no DMA channel is free: need %d, found %d" % (count, len(channels)))
    while len(channels) > count:
        channels.pop(0).close()
    for channel in channels:
        channel.ctrl = disabled(channel.channel)
    for channel in channels:
        channel.active(0)


def claim_panel(
    programs: "list[Program]", ranges: "PinRanges", count: int, double_edge: bool, survivor: bool = False
) -> Hardware:
    """`programs` are those of the row machine and the data machine."""
    if double_edge:
        from ledwire.port.rp2.setup.edge_pio import edge_program

        programs = programs + [assembled(edge_program(EDGE), sideset_init=rp2.PIO.OUT_LOW)]
    return claim(programs, ranges.wiring.all, ranges.spanned, count, survivor)


def configure_panel(
    hardware: Hardware, ranges: "PinRanges", divider: int, dark: int, survivor: bool = False, entry: int = 0
) -> None:
    """Give the machines of `claim_panel` their pins, OE first and at its `dark` level."""
    wiring, double_edge = ranges.wiring, len(hardware.machines) > 2
    connect(hardware, [wiring.oe], dark, inverted=not wiring.dark)
    mark_for_guard(wiring.oe, _OE_DARK_HIGH if dark == wiring.dark else _OE_DARK_LOW)
    connect(hardware, [wiring.clk, wiring.lat] + ranges.addr)
    connect(hardware, wiring.rgb, inverted=wiring.data_active_low)
    for pin in wiring.enable:
        Pin(pin, Pin.OUT, value=1)
    for pin in wiring.addr[len(ranges.addr) :]:
        Pin(pin, Pin.OUT, value=0)
    configure(hardware, 0, divider, ranges.wide, ranges.narrow, wiring.oe, survivor, entry)
    configure(hardware, 1, divider, ranges.data, (wiring.lat, 1), None if double_edge else wiring.clk)
    if double_edge:
        configure(hardware, 2, divider, side_pin=wiring.clk)
    mem32[hardware.register(_IRQ)] = 7 << EDGE


def mark_for_guard(pin: int, role: int) -> None:
    """Tell ledwire_guard.py how to treat `pin` after a soft reset. `Pin()` wipes the mark."""
    mem32[_GPIO_CTRL + 8 * pin] |= _GUARD_MARK | role << 16


def connect(hardware: Hardware, pins: "Sequence[int]", level: int = 0, inverted: bool = False) -> None:
    """Hand `pins` to the block as outputs at `level`, without a glitch. Call it before `configure`."""
    base = hardware.register(_MACHINE_STRIDE * hardware.machines[0])
    instruction = base + _INSTR
    for pin in pins:
        mem32[base + _PINCTRL] = 1 << 26 | pin << 5
        mem32[instruction] = 0xE000 | level  # set pins
        mem32[instruction] = 0xE081  # set pindirs, 1
        if inverted:  # at the pad. Pin() clears that, so the function and the override are written as one
            Pin(pin, Pin.OUT, value=1 - level)
            mem32[_GPIO_CTRL + 8 * pin] = _FUNCTION_PIO0 + hardware.block | 1 << (12 if RP2350 else 8)
        else:
            Pin(pin, Pin.ALT, alt=_FUNCTION_PIO0 + hardware.block)


def configure(
    hardware: Hardware,
    index: int,
    divider: int,
    out_pins: "Span" = (0, 0),
    set_pins: "Span" = (0, 0),
    side_pin: "int | None" = None,
    survivor: bool = False,
    entry: int = 0,
) -> None:
    """Prepare a machine to run its program from instruction `entry`. Pin ranges are (first, count).

    `StateMachine.init` would also take over the pins in the gaps of a range, and claim a survivor.
    The divider is whole, so that no clock phase is ever shorter than planned.
    """
    machine, program = hardware.machines[index], hardware.programs[index]
    origin = program[1 + hardware.block]  # where it was loaded
    base = hardware.register(_MACHINE_STRIDE * machine)
    execctrl, shiftctrl = program[-5], program[-4]
    mem32[base + _CLKDIV] = divider << 16
    mark = _MARK_SURVIVOR if survivor else _MARK_OURS
    mem32[base + _EXECCTRL] = execctrl + (origin << 12) + (origin << 7) | mark << 19
    mem32[base + _SHIFTCTRL] = shiftctrl ^ 1 << 30  # changing the FIFO join empties the FIFOs
    mem32[base + _SHIFTCTRL] = shiftctrl
    mem32[base + _PINCTRL] = 0
    mem32[hardware.register(_SET_BITS)] = 0x10 << machine  # restart
    mem32[base + _INSTR] = origin + entry  # jmp
    pinctrl = set_pins[1] << 26 | out_pins[1] << 20 | set_pins[0] << 5 | out_pins[0]
    if side_pin is not None:
        pinctrl |= 1 + (execctrl >> 30 & 1) << 29 | side_pin << 10
    mem32[base + _PINCTRL] = pinctrl


def run_machines(hardware: Hardware) -> None:
    """Start them all on one cycle, their clock dividers in phase."""
    mem32[hardware.register(_SET_BITS)] = sum(0x101 << machine for machine in hardware.machines)


def _running_marks(block: int) -> "list[int | None]":
    """Each machine's mark, or None if it is stopped."""
    base = PIO_BASE + (block << 20)
    enabled = mem32[base]
    return [mem32[base + _MACHINE_STRIDE * n + _EXECCTRL] >> 19 & 31 if enabled >> n & 1 else None for n in range(4)]


def _stop_survivors(block: int) -> None:
    """Stop a machine that outlived its partner in a soft reset."""
    marks = _running_marks(block)
    if _MARK_SURVIVOR in marks and _MARK_OURS not in marks:
        machine = marks.index(_MARK_SURVIVOR)
        mem32[PIO_BASE + (block << 20) + CLEAR_BITS] = 1 << machine
        _stop_orphaned_dma(8 * block + machine)


def _stop_orphaned_dma(dreq: int) -> None:
    """Before firmware 1.27 a soft reset leaves channels on a machine's DREQ, some waiting to feed it freed memory."""
    for channel in range(16 if RP2350 else 12):
        ctrl = DMA_BASE + 0x40 * channel + 0x10
        value = mem32[ctrl]
        if value & 1 and value >> (17 if RP2350 else 15) & 63 == dreq:  # enabled, and paced by this machine
            mem32[ctrl] = disabled(channel)
            mem32[DMA_BASE + (0x464 if RP2350 else 0x444)] = 1 << channel  # abort


def _pins_fit(block: int, pins: "Sequence[int]", spanned: int) -> bool:
    """A block has one output latch per pin, so a range must not cover a pin of another user of that block."""
    if RP2350 and mem32[PIO_BASE + (block << 20) + 0x168]:
        return False  # its GPIOBASE has been moved to pin 16
    ours = sum(1 << pin for pin in pins)
    if any(other.block == block and other.spanned & ours for other in holders):
        return False
    gaps = spanned & ~ours
    return not any(gaps >> pin & 1 and mem32[_GPIO_CTRL + 8 * pin] & 31 == _FUNCTION_PIO0 + block for pin in range(30))


def _free_machines(block: int, count: int, survivor: bool) -> "list[int]":
    """Other libraries tend to take machine 0 unasked, and machine 3 is kept unclaimed for a survivor.

    A radio takes the lowest that was never claimed, so where it may ask, 0 goes last: it must not be left a survivor.
    """
    marks = _running_marks(block)
    found = []
    last = PIO_BASE + (block << 20) + _MACHINE_STRIDE * 3
    # Claiming is the only test for a C driver's machine, so leave it out only where none can have been.
    unused = mem32[last + _PINCTRL] == _PINCTRL_AT_RESET or mem32[last + _EXECCTRL] >> 19 & 31 == _MARK_SURVIVOR
    if survivor and marks[3] is None and unused:
        found.append(3)
    for machine in (2, 1, 3, 0) if block else (2, 1, 0, 3):
        if len(found) < count and marks[machine] is None and machine not in found:
            try:
                rp2.StateMachine(4 * block + machine)
                found.append(machine)
            except ValueError:
                pass  # held by a C driver, such as Wi-Fi
    return found if len(found) == count else []
