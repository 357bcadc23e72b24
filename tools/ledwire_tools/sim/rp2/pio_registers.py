"""A PIO block as the bus sees it."""

from ledwire_tools.sim.rp2.pio import unskip_ticks
from ledwire_tools.sim.rp2.state import NO_REGISTER, RX, TX, Record, compiled, merge, pop, push

BASE, STRIDE = 0x50200000, 0x100000
CTRL, FSTAT, FDEBUG, FLEVEL, TXF, RXF = 0x00, 0x04, 0x08, 0x0C, 0x10, 0x20
IRQ, IRQ_FORCE, SYNC_BYPASS, PAD_OUT, PAD_OE, CFG_INFO, INSTR_MEM = range(0x30, 0x4C, 4)
MACHINES, MACHINE_STRIDE = 0xC8, 0x18
CLKDIV, EXECCTRL, SHIFTCTRL, ADDR, INSTR, PINCTRL = range(0, MACHINE_STRIDE, 4)
GPIOBASE = 0x168  # Only the RP2350 has this register.
_MACHINES_END = MACHINES + 4 * MACHINE_STRIDE
_RXUNDER, _TXOVER = 1 << 8, 1 << 16


@compiled
def read(chip: Record, block: Record, offset: int) -> int:
    if offset == CTRL:
        return block.enabled
    if offset == FSTAT:
        return _fifo_status(block)
    if offset == FDEBUG:
        return block.fdebug
    if offset == FLEVEL:
        levels = 0
        for index in range(8):
            levels |= block.machines[index >> 1].fifos[index & 1].level << 4 * index
        return levels
    if RXF <= offset < IRQ:
        sm = block.machines[offset >> 2 & 3]
        if sm.fifos[RX].level:
            return pop(sm.fifos[RX])
        block.fdebug |= _RXUNDER << sm.index
        return 0
    if offset == IRQ:
        return block.irq
    if offset == SYNC_BYPASS:
        return block.sync_bypass
    if offset == PAD_OUT or offset == PAD_OE:
        return block.out if offset == PAD_OUT else block.oe
    if offset == GPIOBASE and chip.rp2350:
        return block.gpio_base
    if offset == CFG_INFO:
        return chip.rp2350 << 28 | 0x200404
    if offset < MACHINES:
        return 0  # The remaining registers, and the instruction memory, are write-only.
    if offset < _MACHINES_END:
        index, register = divmod(offset - MACHINES, MACHINE_STRIDE)
        return _read_machine(block, block.machines[index], register)

    index = _interrupt_index(chip, offset)
    if not -1 <= index < 6:
        return NO_REGISTER
    status = _fifo_status(block)
    raw = ~status >> 8 & 15 | (~status >> 16 & 15) << 4 | (block.irq & (255 if chip.rp2350 else 15)) << 8
    if index == 2 or index == 5:
        return raw & block.interrupts[index - 2] | block.interrupts[index - 1]
    return raw if index < 0 else block.interrupts[index]


@compiled
def write(chip: Record, block: Record, offset: int, value: int, alias: int) -> int:
    ones = 0 if alias == 3 else value  # Some registers act only on the bits that are written as 1.
    if offset == CTRL or offset >= INSTR_MEM:
        unskip_ticks(chip)
        chip.awake_stale = 1
    if offset == CTRL:
        _control(chip, block, merge(block.enabled, value, alias))
    elif offset == FDEBUG:
        block.fdebug &= ~value
    elif TXF <= offset < RXF:
        sm = block.machines[offset >> 2 & 3]
        if sm.fifos[TX].level < sm.fifos[TX].depth:
            push(sm.fifos[TX], value)
        else:
            block.fdebug |= _TXOVER << sm.index
    elif offset == IRQ:
        block.irq_next &= ~value
    elif offset == IRQ_FORCE:
        block.irq_next |= ones & 255
    elif offset == GPIOBASE and chip.rp2350:
        block.gpio_base = merge(block.gpio_base, value, alias) & 16
        chip.pins_stale = 1
    elif offset == SYNC_BYPASS:
        block.sync_bypass = merge(block.sync_bypass, value, alias)
    elif INSTR_MEM <= offset < MACHINES:
        block.code[(offset - INSTR_MEM) >> 2] = ones & 0xFFFF
    elif MACHINES <= offset < _MACHINES_END:
        index, register = divmod(offset - MACHINES, MACHINE_STRIDE)
        sm = block.machines[index]
        _write_machine(chip, sm, register, merge(_read_machine(block, sm, register), value, alias))
    elif offset >= _MACHINES_END:
        index = _interrupt_index(chip, offset)
        if not 0 <= index < 6:
            return NO_REGISTER
        block.interrupts[index] = merge(block.interrupts[index], value, alias)
    return 0


@compiled
def _interrupt_index(chip: Record, offset: int) -> int:
    """Return an interrupt register's index: 0 for IRQ0_INTE, and so -1 for INTR."""
    return (offset - (0x170 if chip.rp2350 else 0x12C)) >> 2


@compiled
def _fifo_status(block: Record) -> int:
    status = 0
    for index in range(4):
        tx, rx = block.machines[index].fifos[TX], block.machines[index].fifos[RX]
        flags = (rx.level >= rx.depth) | (rx.level == 0) << 8 | (tx.level >= tx.depth) << 16 | (tx.level == 0) << 24
        status |= flags << index
    return status


@compiled
def _control(chip: Record, block: Record, value: int) -> None:
    block.enabled = value & 15
    _restart_dividers(chip, block, value >> 8)
    for index in range(4):
        sm = block.machines[index]
        if value >> 4 + index & 1:
            sm.isr = sm.isr_count = sm.delay = sm.stalled = sm.awaits_irq = sm.forced = sm.sticky_mask = 0
            sm.osr_count, sm.latched = 32, -1
    for side in range(2 * chip.rp2350):
        neighbour = chip.blocks[(block.machines[0].block + 2 - side) % 3]
        chosen = value >> 16 + 4 * side & 15
        if value & 1 << 24:
            neighbour.enabled |= chosen
        if value & 1 << 25:
            neighbour.enabled &= ~chosen
        if value & 1 << 26:
            _restart_dividers(chip, neighbour, chosen)


@compiled
def _restart_dividers(chip: Record, block: Record, chosen: int) -> None:
    for index in range(4):
        if chosen >> index & 1:
            block.machines[index].next_tick = chip.cycle << 8


@compiled
def _read_machine(block: Record, sm: Record, register: int) -> int:
    if register == CLKDIV:
        return sm.clkdiv
    if register == EXECCTRL:
        return sm.execctrl | (sm.forced & sm.stalled) << 31
    if register == SHIFTCTRL:
        return sm.shiftctrl
    if register == ADDR:
        return sm.pc
    return block.code[sm.pc] if register == INSTR else sm.pinctrl


@compiled
def _write_machine(chip: Record, sm: Record, register: int, value: int) -> None:
    if register == CLKDIV:
        sm.clkdiv = value & 0xFFFFFF00
        sm.divider = value >> 8 if value >> 16 else 1 << 24
    elif register == EXECCTRL:
        sm.execctrl = value & (0x7FFFFFFF if chip.rp2350 else 0x7FFFFF9F)
    elif register == SHIFTCTRL:
        join = value >> 30
        if join != sm.shiftctrl >> 30:
            sm.fifos[TX].level = sm.fifos[RX].level = 0
            sm.fifos[TX].depth = 4 if join == 0 else 8 if join == 1 else 0
            sm.fifos[RX].depth = 4 if join == 0 else 8 if join == 2 else 0
        sm.shiftctrl = value & (0xFFFF001F if chip.rp2350 else 0xFFFF0000)
    elif register == INSTR:
        sm.latched, sm.forced = value & 0xFFFF, 1
        sm.stalled = sm.awaits_irq = 0
    elif register == PINCTRL:
        sm.pinctrl = value
