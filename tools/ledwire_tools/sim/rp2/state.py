"""The whole chip as one NumPy record, which the compiled core and Python share."""

from typing import Any

import numba
import numpy as np

Record = Any  # one of the records below, as numba sees it

# The core allocates nothing, and reference counting would cost more than the simulation.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
compiled = numba.njit(**_OPTIONS)
inlined = numba.njit(forceinline=True, **_OPTIONS)  # for what runs in every cycle

WORD = 0xFFFFFFFF
GPIOS = 48  # of the largest package
MAX_REGIONS = 2048
MAX_CHANGES = 1 << 14
MAX_ACCESSES = 1 << 15
DMA_LATENCY = 4  # cycles from a transfer's read to its write; a power of two
NO_REGISTER = -1
# These are NumPy's integers because numba compiles a function anew for each literal that it is called with.
READ = np.int64(-1)  # in place of a value to write

FREED, UNMAPPED, UNALIGNED, SHARED_DREQ = np.arange(1, 5)  # why a DMA channel is reported


def _record(integers: str, **arrays: tuple[Any, int]) -> np.dtype:
    fields: list[Any] = [(name, np.int64) for name in integers.split()]
    return np.dtype(fields + [(name, kind, (count,)) for name, (kind, count) in arrays.items()], align=True)


_FIFO = _record("head level depth", words=(np.int64, 8))

_MACHINE = _record(
    "block index clkdiv execctrl shiftctrl pinctrl "
    "divider next_tick "  # both in 256ths of a cycle
    "pc x y isr osr isr_count osr_count delay stalled awaits_irq "
    "latched forced "  # an instruction from EXEC or INSTR, or -1; whether it came from INSTR
    "sticky_mask sticky_value "
    "resting rests_on "  # how many ticks before `next_tick` were counted off in advance, and from what
    "shares_side_pins",  # with another machine that is awake
    fifos=(_FIFO, 2),
)
TX, RX = 0, 1
ON_DELAY, ON_X, ON_Y = range(3)

_BLOCK = _record(
    "gpio_base enabled fdebug irq irq_next sync_bypass out oe selected",  # the pins whose function is this block
    code=(np.int64, 32),
    interrupts=(np.int64, 6),  # INTE, INTF and INTS of both lines
    machines=(_MACHINE, 4),
)

_CHANNEL = _record(
    "read write count reload ctrl treq in_flight aborted region fault fault_address "
    "surplus"  # what its credit counter holds beyond the room in its FIFO
)
_TRANSFER = _record("size channel address value")  # size 0: the slot is empty
_REGION = _record("start end host freed")
_ACCESS = np.dtype([(name, np.uint32) for name in ("address", "value", "before")] + [("size", "u2"), ("writes", "u2")])

CHIP = _record(
    "region_count change_count access_count marking at_mark "
    "cycle rp2350 gpio_count block_count channel_count "
    "pio_ticked "  # the state machines have had this cycle, and it is DMA's turn
    "active "  # something changed in this cycle
    "awake_count awake_stale "
    "dma_dormant "  # no channel can go on until a FIFO moves or a register is accessed
    "dma_last_writer "  # the channel whose write landed last
    "dma_busy dma_in_flight dma_turn dma_intr dma_starved_until faulted "
    "sio_out sio_oe sio_selected out_invert out_force oe_invert oe_force pull_up pad_off "
    "pins_stale levels "
    "levels_before levels_synced",  # one and two cycles ago
    blocks=(_BLOCK, 3),
    awake=(np.int64, 12),  # the state machines that are enabled or have a forced instruction
    channels=(_CHANNEL, 16),
    dreq_users=(np.int64, 24),  # for each of PIO's requests, a bit for every enabled channel that selects it
    pipeline=(_TRANSFER, DMA_LATENCY),
    dma_control=(np.int64, 32),  # the registers from INTR up that only store a value
    gpio_ctrl=(np.int64, GPIOS),
    pads=(np.int64, GPIOS),
    regions=(_REGION, MAX_REGIONS),
    change_cycles=(np.int64, MAX_CHANGES),
    change_levels=(np.int64, MAX_CHANGES),
    accesses=(_ACCESS, MAX_ACCESSES),
)
# The fields from `cycle` up to `regions` are the hardware's state. One that holds a time must be known to marks.py.
_FIELDS: Any = CHIP.fields
HARDWARE_BYTES = slice(_FIELDS["cycle"][1], _FIELDS["regions"][1])


def power_up(rp2350: bool, gpio_count: int = 30) -> np.recarray:
    state = np.zeros(1, CHIP).view(np.recarray)
    state.rp2350, state.gpio_count = rp2350, gpio_count
    state.block_count, state.channel_count = (3, 16) if rp2350 else (2, 12)
    state.gpio_ctrl = 0x1F
    state.pads = 0x116 if rp2350 else 0x56
    machines = state.blocks.machines
    machines.block, machines["index"] = np.indices((3, 4))
    machines.clkdiv, machines.divider = 1 << 16, 256
    machines.execctrl, machines.shiftctrl, machines.pinctrl = 0x1F000, 0xC0000, 5 << 26
    machines.osr_count, machines.latched = 32, -1
    machines.fifos.depth = 4
    return state


@compiled
def merge(old: int, value: int, alias: int) -> int:
    """A write through a register's plain, XOR, set or clear alias."""
    if alias == 0:
        return value
    if alias == 1:
        return old ^ value
    return old | value if alias == 2 else old & ~value


@compiled
def push(fifo: Record, word: int) -> None:
    fifo.words[(fifo.head + fifo.level) & 7] = word
    fifo.level += 1


@compiled
def pop(fifo: Record) -> int:
    word = fifo.words[fifo.head]
    fifo.head = (fifo.head + 1) & 7
    fifo.level -= 1
    return word
