"""Takes the outputs of SIO and PIO to the pads, through function select, overrides and pulls."""

from ledwire_tools.sim.rp2.state import NO_REGISTER, WORD, Record, compiled, inlined, merge

SIO = 0xD0000000
IO_BANK = (0x40014000, 0x40028000)  # Each pair holds the RP2040's address and then the RP2350's.
PADS_BANK = (0x4001C000, 0x40038000)
FUNCTION_SIO, FUNCTION_PIO0 = 5, 6
PULL_DOWN, PULL_UP, INPUT_ENABLE, OUTPUT_DISABLE, ISOLATED = 1 << 2, 1 << 3, 1 << 6, 1 << 7, 1 << 8


@inlined
def update_levels(chip: Record) -> None:
    out, oe = chip.sio_out & chip.sio_selected, chip.sio_oe & chip.sio_selected
    for index in range(3):
        block = chip.blocks[index]
        out |= block.out << block.gpio_base & block.selected
        oe |= block.oe << block.gpio_base & block.selected
    out = out & ~chip.out_force ^ chip.out_invert
    oe = (oe & ~chip.oe_force ^ chip.oe_invert) & ~chip.pad_off
    levels = out & oe | chip.pull_up & ~oe
    chip.pins_stale = 0
    if levels != chip.levels:
        chip.levels = levels
        chip.change_cycles[chip.change_count] = chip.cycle
        chip.change_levels[chip.change_count] = levels
        chip.change_count += 1


@compiled
def access_io_bank(chip: Record, offset: int, value: int, alias: int) -> int:
    """Write `value`, or read if it is negative. The other `access_` functions do the same."""
    pin = offset >> 3
    if pin >= chip.gpio_count:
        return NO_REGISTER
    if not offset & 4:
        return (chip.levels >> pin & 1) << 17
    if value >= 0:
        chip.gpio_ctrl[pin] = merge(chip.gpio_ctrl[pin], value, alias)
        _route(chip, pin)
    return chip.gpio_ctrl[pin]


@compiled
def access_pads(chip: Record, offset: int, value: int, alias: int) -> int:
    pin = (offset >> 2) - 1
    if not 0 <= pin < chip.gpio_count:
        return NO_REGISTER
    if value >= 0:
        chip.pads[pin] = merge(chip.pads[pin], value, alias) & (0x1FF if chip.rp2350 else 0xFF)
        _route(chip, pin)
    return chip.pads[pin]


@compiled
def access_sio(chip: Record, offset: int, value: int) -> int:
    if offset < 0x10:
        return chip.levels & WORD if offset == 4 else chip.levels >> 32 if offset == 8 else 0
    shift = 32 if chip.rp2350 and offset & 4 else 0  # Each register is followed by a second one for pins 32 and up.
    index = (offset - 0x10) >> (3 if chip.rp2350 else 2)
    if index >= 8:
        return NO_REGISTER
    old = chip.sio_oe if index & 4 else chip.sio_out
    if value >= 0:
        pins = (1 << chip.gpio_count) - 1 & WORD << shift
        new = old & ~pins | merge(old, value << shift, (0, 2, 3, 1)[index & 3]) & pins
        if index & 4:
            chip.sio_oe = new
        else:
            chip.sio_out = new
        chip.pins_stale = 1
    return 0 if index & 3 else old >> shift & WORD


@compiled
def _route(chip: Record, pin: int) -> None:
    ctrl, pad = chip.gpio_ctrl[pin], chip.pads[pin]
    overrides = ctrl >> 12 if chip.rp2350 else ctrl >> 8 & 3 | ctrl >> 10 & 12
    chip.sio_selected = _with_bit(chip.sio_selected, pin, ctrl & 31 == FUNCTION_SIO)
    for index in range(chip.block_count):
        block = chip.blocks[index]
        block.selected = _with_bit(block.selected, pin, ctrl & 31 == FUNCTION_PIO0 + index)
    chip.out_invert = _with_bit(chip.out_invert, pin, overrides & 1 != 0)
    chip.out_force = _with_bit(chip.out_force, pin, overrides & 2 != 0)
    chip.oe_invert = _with_bit(chip.oe_invert, pin, overrides & 4 != 0)
    chip.oe_force = _with_bit(chip.oe_force, pin, overrides & 8 != 0)
    chip.pad_off = _with_bit(chip.pad_off, pin, pad & (OUTPUT_DISABLE | ISOLATED) != 0)
    chip.pull_up = _with_bit(chip.pull_up, pin, pad & (PULL_UP | PULL_DOWN) == PULL_UP)
    chip.pins_stale = 1


@compiled
def _with_bit(mask: int, pin: int, on: bool) -> int:
    return mask | 1 << pin if on else mask & ~(1 << pin)
