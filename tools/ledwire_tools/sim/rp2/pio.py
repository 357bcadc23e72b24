"""One clock of a PIO state machine, following chapter 3 of the RP2040 datasheet and chapter 11 of the RP2350's."""

from ledwire_tools.sim.rp2.state import ON_DELAY, ON_X, ON_Y, RX, TX, WORD, Record, compiled, inlined, pop, push

_JMP, _WAIT, _IN, _OUT, _PUSH_PULL, _MOV, _IRQ, _SET = range(8)
_DONE, _STALLED, _JUMPED, _EXECUTES = range(4)

_AUTOPUSH, _AUTOPULL, _IN_RIGHT, _OUT_RIGHT = (1 << bit for bit in range(16, 20))
_OUT_STICKY, _INLINE_OUT_EN, _SIDE_PINDIR, _SIDE_EN = (1 << bit for bit in (17, 18, 29, 30))
_RXSTALL, _TXSTALL = 1, 1 << 24
_JMP_X_DEC, _JMP_Y_DEC = 2 << 5, 4 << 5


@inlined
def tick(chip: Record, block: Record, sm: Record) -> None:
    if sm.sticky_mask and sm.execctrl & _OUT_STICKY:
        out = block.out & ~sm.sticky_mask | sm.sticky_value
        chip.pins_stale |= out ^ block.out
        block.out = out
    if sm.delay and not sm.forced:
        sm.delay -= 1
        chip.active = 1
        _autopull(chip, sm)
        _skip_idle_ticks(sm, -1)
        return

    from_latch, forced = sm.latched >= 0, sm.forced
    instruction = sm.latched if from_latch else block.code[sm.pc]
    sm.latched, sm.forced = -1, 0
    outcome = _execute(chip, block, sm, instruction)
    if instruction >> 13 != _OUT:
        _autopull(chip, sm)

    side_bits = sm.pinctrl >> 29
    if not sm.stalled:
        chip.active = 1
        if side_bits:
            _side_set(chip, block, sm, instruction, side_bits)  # Side-set comes last, because it wins over OUT and SET.
    sm.stalled = outcome == _STALLED
    if outcome == _STALLED:
        if from_latch:
            sm.latched, sm.forced = instruction, forced
        return

    chip.active = 1
    if forced:
        chip.awake_stale = 1
    elif outcome != _EXECUTES:
        sm.delay = instruction >> 8 & 31 >> side_bits
    if outcome != _JUMPED and not from_latch:
        sm.pc = sm.execctrl >> 7 & 31 if sm.pc == sm.execctrl >> 12 & 31 else (sm.pc + 1) & 31
    if not forced:
        _skip_idle_ticks(
            sm, instruction if outcome == _JUMPED and not from_latch and block.code[sm.pc] == instruction else -1
        )


@inlined
def _skip_idle_ticks(sm: Record, repeated: int) -> None:
    """Skip in advance the ticks that do nothing but count: a delay, or the turns of a jump to itself."""
    if sm.execctrl & _OUT_STICKY or sm.shiftctrl & _AUTOPULL and _osr_empty(sm):
        return
    if sm.delay:
        sm.skipped, sm.skipped_from, sm.delay = sm.delay, ON_DELAY, 0
    elif repeated & 0xE0E0 == _JMP_X_DEC and not sm.shares_side_pins:
        sm.skipped, sm.skipped_from, sm.x = sm.x, ON_X, 0
    elif repeated & 0xE0E0 == _JMP_Y_DEC and not sm.shares_side_pins:
        sm.skipped, sm.skipped_from, sm.y = sm.y, ON_Y, 0
    sm.next_tick += sm.skipped * sm.divider


@compiled
def unskip_ticks(chip: Record) -> None:
    """Undo the skipping of ticks that have not come yet. Call it before a setting changes."""
    for position in range(chip.awake_count):
        sm = chip.blocks[chip.awake[position] >> 2].machines[chip.awake[position] & 3]
        left = min(sm.skipped, max(sm.next_tick - (chip.cycle + chip.pio_ticked << 8), 0) // sm.divider)
        sm.next_tick -= left * sm.divider
        sm.skipped = 0
        if sm.skipped_from == ON_DELAY:
            sm.delay += left
        elif sm.skipped_from == ON_X:
            sm.x += left
        else:
            sm.y += left


@compiled
def side_pins(sm: Record) -> int:
    count = max((sm.pinctrl >> 29) - (sm.execctrl & _SIDE_EN != 0), 0)
    return _rotate((1 << count) - 1, sm.pinctrl >> 10 & 31)


@compiled
def driven_pins(sm: Record) -> int:
    out = _rotate((1 << min(sm.pinctrl >> 20 & 63, 32)) - 1, sm.pinctrl & 31)
    return out | _rotate((1 << (sm.pinctrl >> 26 & 7)) - 1, sm.pinctrl >> 5 & 31) | side_pins(sm)


@inlined
def _execute(chip: Record, block: Record, sm: Record, instruction: int) -> int:
    opcode, target, operand = instruction >> 13, instruction >> 5 & 7, instruction & 31
    if opcode == _OUT:
        return _out(chip, block, sm, target, operand or 32)
    if opcode == _JMP:
        if _condition(chip, block, sm, target):
            sm.pc = operand
            return _JUMPED
    elif opcode == _MOV:
        return _mov(chip, block, sm, target, operand)
    elif opcode == _WAIT:
        return _wait(chip, block, sm, target >> 2, target & 3, operand)
    elif opcode == _IN:
        chip.dma_dormant = 0
        return _in(chip, block, sm, _source(chip, block, sm, target), operand or 32)
    elif opcode == _PUSH_PULL:
        outcome = _pull(block, sm, target) if target & 4 else _push(block, sm, target)
        chip.dma_dormant &= outcome == _STALLED
        return outcome
    elif opcode == _IRQ:
        return _irq(chip, sm, target, operand)
    elif target == 1:
        sm.x = operand
    elif target == 2:
        sm.y = operand
    elif target == 0 or target == 4:
        _write_pins(chip, block, sm, target == 4, sm.pinctrl >> 5 & 31, sm.pinctrl >> 26 & 7, operand)
    return _DONE


@inlined
def _condition(chip: Record, block: Record, sm: Record, condition: int) -> bool:
    x, y = sm.x, sm.y
    if condition == 0:
        return True
    if condition == 2:
        sm.x = (x - 1) & WORD
        return x != 0
    if condition == 4:
        sm.y = (y - 1) & WORD
        return y != 0
    if condition == 1 or condition == 3:
        return (x if condition == 1 else y) == 0
    if condition == 5:
        return x != y
    if condition == 6:
        return _inputs(chip, block) >> (sm.execctrl >> 24 & 31) & 1 != 0
    return not _osr_empty(sm)


@inlined
def _wait(chip: Record, block: Record, sm: Record, polarity: int, source: int, index: int) -> int:
    if source == 2:
        owner, flag = _irq_flag(chip, sm, index)
        if (chip.blocks[owner].irq & flag != 0) != polarity:
            return _STALLED
        if polarity:
            chip.blocks[owner].irq_next &= ~flag
        return _DONE
    base = 0 if source == 0 else sm.pinctrl >> 15 if source == 1 else sm.execctrl >> 24
    return _DONE if _inputs(chip, block) >> ((base + index) & 31) & 1 == polarity else _STALLED


@compiled
def _irq(chip: Record, sm: Record, mode: int, index: int) -> int:
    owner, flag = _irq_flag(chip, sm, index)
    block = chip.blocks[owner]
    if mode & 2:
        block.irq_next &= ~flag
    elif sm.awaits_irq:
        sm.awaits_irq = block.irq & flag
    else:
        block.irq_next |= flag
        sm.awaits_irq = mode & 1
    return _STALLED if sm.awaits_irq else _DONE


@inlined
def _irq_flag(chip: Record, sm: Record, index: int) -> tuple[int, int]:
    """Return the block and the bit that an IRQ index selects."""
    mode = index >> 3 if chip.rp2350 else index >> 3 & 2
    number = index & 4 | (index + sm.index) & 3 if mode == 2 else index & 7
    owner = (sm.block + (2 if mode == 1 else 1)) % 3 if mode & 1 else sm.block
    return owner, 1 << number


@compiled
def _in(chip: Record, block: Record, sm: Record, data: int, bits: int) -> int:
    count = min(sm.isr_count + bits, 32)
    pushes = sm.shiftctrl & _AUTOPUSH and count >= (sm.shiftctrl >> 20 & 31 or 32)
    if pushes and sm.fifos[RX].level >= sm.fifos[RX].depth:
        block.fdebug |= _RXSTALL << sm.index
        return _STALLED
    data &= (1 << bits) - 1
    sm.isr = (sm.isr >> bits | data << (32 - bits) if sm.shiftctrl & _IN_RIGHT else sm.isr << bits | data) & WORD
    sm.isr_count = count
    if pushes:
        push(sm.fifos[RX], sm.isr)
        sm.isr = sm.isr_count = 0
    return _DONE


@inlined
def _out(chip: Record, block: Record, sm: Record, target: int, bits: int) -> int:
    if sm.shiftctrl & _AUTOPULL and _osr_empty(sm):
        # An empty OSR cannot be filled and shifted in the same cycle.
        if sm.fifos[TX].level == 0:
            block.fdebug |= _TXSTALL << sm.index
        _autopull(chip, sm)
        return _STALLED
    if sm.shiftctrl & _OUT_RIGHT:
        data = sm.osr & (1 << bits) - 1
        sm.osr >>= bits
    else:
        data = sm.osr >> (32 - bits)
        sm.osr = sm.osr << bits & WORD
    sm.osr_count = min(sm.osr_count + bits, 32)
    _autopull(chip, sm)

    if target == 0 or target == 4:
        _out_pins(chip, block, sm, target == 4, data)
    elif target == 1:
        sm.x = data
    elif target == 2:
        sm.y = data
    elif target == 5:
        sm.pc = data & 31
        return _JUMPED
    elif target == 6:
        sm.isr, sm.isr_count = data, bits
    elif target == 7:
        sm.latched = data & 0xFFFF
        return _EXECUTES
    return _DONE


@compiled
def _push(block: Record, sm: Record, flags: int) -> int:
    if flags & 2 and sm.isr_count < (sm.shiftctrl >> 20 & 31 or 32):
        return _DONE
    if sm.fifos[RX].level < sm.fifos[RX].depth:
        push(sm.fifos[RX], sm.isr)
    else:
        block.fdebug |= _RXSTALL << sm.index
        if flags & 1:
            return _STALLED
    sm.isr = sm.isr_count = 0
    return _DONE


@compiled
def _pull(block: Record, sm: Record, flags: int) -> int:
    if flags & 2 and not _osr_empty(sm) or sm.shiftctrl & _AUTOPULL and sm.osr_count == 0:
        return _DONE
    if sm.fifos[TX].level:
        sm.osr = pop(sm.fifos[TX])
    elif flags & 1:
        block.fdebug |= _TXSTALL << sm.index
        return _STALLED
    else:
        sm.osr = sm.x
    sm.osr_count = 0
    return _DONE


@inlined
def _mov(chip: Record, block: Record, sm: Record, target: int, operand: int) -> int:
    data = _source(chip, block, sm, operand & 7)
    if operand >> 3 == 1:
        data ^= WORD
    elif operand >> 3 == 2:
        forwards, data = data, 0
        for bit in range(32):
            data |= (forwards >> bit & 1) << (31 - bit)

    if target == 1:
        sm.x = data
    elif target == 2:
        sm.y = data
    elif target == 0 or target == 3 and chip.rp2350:
        _out_pins(chip, block, sm, target == 3, data)
    elif target == 4:
        sm.latched = data & 0xFFFF
        return _EXECUTES
    elif target == 5:
        sm.pc = data & 31
        return _JUMPED
    elif target == 6:
        sm.isr, sm.isr_count = data, 0
    elif target == 7:
        sm.osr, sm.osr_count = data, 0
    return _DONE


@inlined
def _source(chip: Record, block: Record, sm: Record, source: int) -> int:
    if source == 1 or source == 2:
        return sm.x if source == 1 else sm.y
    if source >= 6:
        return sm.isr if source == 6 else sm.osr
    if source == 0:
        count = sm.shiftctrl & 31 or 32
        return _rotate(_inputs(chip, block), -(sm.pinctrl >> 15) & 31) & (1 << count) - 1
    if source == 5:
        width = 5 if chip.rp2350 else 4
        select, number = sm.execctrl >> width & 3, sm.execctrl & (1 << width) - 1
        if select < 2:
            return WORD if sm.fifos[select].level < number else 0
        owner = (sm.block + (0 if number < 8 else 2 if number < 16 else 1)) % 3
        return WORD if chip.blocks[owner].irq >> (number & 7) & 1 else 0
    return 0


@compiled
def _osr_empty(sm: Record) -> bool:
    return sm.osr_count >= (sm.shiftctrl >> 25 & 31 or 32)


@inlined
def _autopull(chip: Record, sm: Record) -> None:
    if sm.shiftctrl & _AUTOPULL and sm.fifos[TX].level and _osr_empty(sm):
        sm.osr, sm.osr_count = pop(sm.fifos[TX]), 0
        chip.active, chip.dma_dormant = 1, 0


@compiled
def _inputs(chip: Record, block: Record) -> int:
    now, synced = chip.levels >> block.gpio_base, chip.levels_synced >> block.gpio_base
    return (now & block.sync_bypass | synced & ~block.sync_bypass) & 0xFFFFFFFF


@inlined
def _side_set(chip: Record, block: Record, sm: Record, instruction: int, bits: int) -> None:
    value = (instruction >> 8 & 31) >> (5 - bits)
    if sm.execctrl & _SIDE_EN:
        if not instruction & 0x1000:
            return
        bits -= 1
    base = sm.pinctrl >> 10 & 31
    _drive(chip, block, sm.execctrl & _SIDE_PINDIR != 0, _rotate((1 << bits) - 1, base), _rotate(value, base))


@inlined
def _out_pins(chip: Record, block: Record, sm: Record, directions: bool, data: int) -> None:
    if sm.execctrl & _INLINE_OUT_EN and not data >> (sm.execctrl >> 19 & 31) & 1:
        sm.sticky_mask = 0
    else:
        _write_pins(chip, block, sm, directions, sm.pinctrl & 31, min(sm.pinctrl >> 20 & 63, 32), data)


@inlined
def _write_pins(chip: Record, block: Record, sm: Record, directions: bool, base: int, count: int, data: int) -> None:
    mask, value = _rotate((1 << count) - 1, base), _rotate(data, base)
    _drive(chip, block, directions, mask, value)
    if not directions:
        sm.sticky_mask, sm.sticky_value = mask, value & mask


@inlined
def _drive(chip: Record, block: Record, directions: bool, mask: int, value: int) -> None:
    """Set pins in the block's one output latch. The machines run in rising order, so the highest wins."""
    changed = ((block.oe if directions else block.out) ^ value) & mask
    if directions:
        block.oe ^= changed
    else:
        block.out ^= changed
    chip.pins_stale |= changed


@compiled
def _rotate(word: int, left: int) -> int:
    return (word << left | word >> (32 - left)) & WORD
