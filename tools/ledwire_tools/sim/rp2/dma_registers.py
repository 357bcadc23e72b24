"""The DMA controller as the bus sees it."""

from ledwire_tools.sim.rp2.state import NO_REGISTER, Record, compiled, merge

# Each pair in this module holds the RP2040's value and then the RP2350's.
BASE, STRIDE = 0x50000000, 0x40
INTR, INTE0 = 0x400, 0x404
TIMERS = (0x420, 0x440)
MULTI_CHAN_TRIGGER = (0x430, 0x450)
CHAN_ABORT = (0x444, 0x464)

# These are the lowest bits of CTRL's fields.
INC_WRITE, RING_SIZE, RING_SEL, CHAIN_TO = (5, 6), (6, 8), (10, 12), (11, 13)
TREQ_SEL, IRQ_QUIET, BSWAP, BUSY = (15, 17), (21, 23), (22, 24), (24, 26)
ENABLE, HIGH_PRIORITY, INC_READ, WRITE_ERROR, READ_ERROR = 1, 2, 1 << 4, 1 << 29, 1 << 30
_ERRORS = WRITE_ERROR | READ_ERROR

# A channel's registers appear four times, in these orders. A write to the last of each four triggers the channel.
_READ, _WRITE, _COUNT, _CTRL = range(4)
_ALIASES = (
    *(_READ, _WRITE, _COUNT, _CTRL),
    *(_CTRL, _READ, _WRITE, _COUNT),
    *(_CTRL, _COUNT, _READ, _WRITE),
    *(_CTRL, _WRITE, _COUNT, _READ),
)


@compiled
def count_mode(chip: Record, channel: Record) -> int:
    """Return the RP2350's MODE field of the count: 1 triggers the channel again, and 15 never ends."""
    return channel.reload >> 28 if chip.rp2350 else 0


@compiled
def trigger(chip: Record, number: int) -> None:
    channel = chip.channels[number]
    if channel.ctrl & ENABLE and not chip.dma_busy >> number & 1:
        channel.count = channel.reload & 0x0FFFFFFF if chip.rp2350 else channel.reload
        channel.aborted = 0
        chip.dma_busy |= 1 << number


@compiled
def read(chip: Record, offset: int) -> int:
    if offset < chip.channel_count * STRIDE:
        return _read_channel(chip, offset >> 6, _ALIASES[offset >> 2 & 15])
    if 0x800 <= offset < 0x800 + chip.channel_count * STRIDE:
        return chip.channels[offset >> 6 & 15].reload if offset & 63 == 4 else 0
    if not INTR <= offset < CHAN_ABORT[chip.rp2350] + 8:
        return NO_REGISTER
    index = (offset - INTR) >> 2
    if offset < TIMERS[chip.rp2350] and index & 3 == 0:
        return chip.dma_intr
    if offset < TIMERS[chip.rp2350] and index & 3 == 3:
        return chip.dma_intr & chip.dma_control[index - 2] | chip.dma_control[index - 1]
    if offset == CHAN_ABORT[chip.rp2350]:
        aborting = 0
        for number in range(chip.channel_count):
            aborting |= chip.channels[number].aborted << number
        return aborting & chip.dma_busy
    return chip.channel_count if offset == CHAN_ABORT[chip.rp2350] + 4 else chip.dma_control[index]


@compiled
def write(chip: Record, offset: int, value: int, alias: int) -> int:
    if offset < chip.channel_count * STRIDE:
        number, slot = offset >> 6, offset >> 2 & 15
        _write_channel(chip, number, slot, merge(_read_channel(chip, number, _ALIASES[slot]), value, alias))
        return 0
    if not INTR <= offset <= CHAN_ABORT[chip.rp2350]:
        return NO_REGISTER
    index = (offset - INTR) >> 2
    if offset < TIMERS[chip.rp2350] and (index & 3 == 0 or index & 3 == 3):
        chip.dma_intr &= ~value
    elif offset == MULTI_CHAN_TRIGGER[chip.rp2350]:
        for number in range(chip.channel_count):
            if value >> number & 1:
                trigger(chip, number)
    elif offset == CHAN_ABORT[chip.rp2350]:
        for number in range(chip.channel_count):
            if value >> number & 1:
                _abort(chip, number)
    else:
        chip.dma_control[index] = merge(chip.dma_control[index], value, alias)
    return 0


@compiled
def _abort(chip: Record, number: int) -> None:
    """By erratum E5, an RP2350's active channel triggers its CHAIN_TO if it was the last channel to write."""
    chained = chip.channels[number].ctrl >> CHAIN_TO[chip.rp2350] & 15
    fires = chip.rp2350 and chip.dma_busy >> number & 1 and chip.dma_last_writer == number
    halt(chip, number)
    if fires and chained != number:
        trigger(chip, chained)


@compiled
def halt(chip: Record, number: int) -> None:
    """Abort a channel. Transfers that are under way still complete, but no chained channel starts."""
    channel = chip.channels[number]
    channel.count, channel.aborted = 0, 1
    if channel.in_flight == 0:
        chip.dma_busy &= ~(1 << number)


@compiled
def _read_channel(chip: Record, number: int, register: int) -> int:
    channel = chip.channels[number]
    if register == _CTRL:
        return channel.ctrl | (chip.dma_busy >> number & 1) << BUSY[chip.rp2350] | (channel.ctrl & _ERRORS != 0) << 31
    if register == _COUNT:
        mode = count_mode(chip, channel)
        return mode << 28 | channel.count + (0 if mode == 15 else channel.in_flight)
    return channel.read if register == _READ else channel.write


@compiled
def _connect(chip: Record, number: int, treq: int, enabled: int) -> None:
    """Select a channel's DREQ. It starts with as many credits as the FIFO has room."""
    channel, requests = chip.channels[number], 8 * chip.block_count
    if treq != channel.treq or not enabled:
        channel.surplus = 0
    if channel.treq < requests:
        chip.dreq_users[channel.treq] &= ~(1 << number)
    if treq < requests:
        chip.dreq_users[treq] |= enabled << number
    channel.treq = treq


@compiled
def _write_channel(chip: Record, number: int, slot: int, value: int) -> None:
    channel, register = chip.channels[number], _ALIASES[slot]
    quiet = channel.ctrl >> IRQ_QUIET[chip.rp2350] & 1
    if register == _READ:
        channel.read = value
    elif register == _WRITE:
        channel.write = value
    elif register == _COUNT:
        channel.reload = value
    else:
        _connect(chip, number, value >> TREQ_SEL[chip.rp2350] & 63, value & ENABLE)
        channel.ctrl = value & (1 << BUSY[chip.rp2350]) - 1 | channel.ctrl & _ERRORS & ~value
    if slot & 3 == 3:
        if value:
            trigger(chip, number)
        else:
            chip.dma_intr |= quiet << number
