"""The whole chip as one NumPy record, which the compiled core and Python share."""

from typing import Any

import numba
import numpy as np

Record = Any  # This is one of the records below, as numba sees it.

# The core allocates nothing, and reference counting would cost more than the simulation.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
compiled = numba.njit(**_OPTIONS)
inlined = numba.njit(forceinline=True, **_OPTIONS)  # This is for functions that run in every cycle.

WORD = 0xFFFFFFFF
GPIOS = 48  # The largest package has this many.
MAX_REGIONS = 2048
MAX_CHANGES = 1 << 14
MAX_ACCESSES = 1 << 15
DMA_LATENCY = 4  # A transfer writes this many cycles after it reads. It must be a power of two.
NO_REGISTER = -1
# These are NumPy's integers because numba compiles a function anew for each literal that it is called with.
READ = np.int64(-1)  # This is passed in place of a value to write.

FREED, UNMAPPED, UNALIGNED, SHARED_DREQ = np.arange(1, 5)  # These are the faults for which a DMA channel is reported.


def _record(integers: str, **arrays: tuple[Any, int]) -> np.dtype:
    fields: list[Any] = [(name, np.int64) for name in integers.split()]
    return np.dtype(fields + [(name, kind, (count,)) for name, (kind, count) in arrays.items()], align=True)


_FIFO = _record("head level depth", words=(np.int64, 8))

_MACHINE = _record(
    "block index clkdiv execctrl shiftctrl pinctrl "
    "divider next_tick "  # Both are in 256ths of a cycle.
    "pc x y isr osr isr_count osr_count delay stalled awaits_irq "
    "latched forced "  # `latched` is an instruction from EXEC or INSTR, or -1. `forced` means from INSTR.
    "sticky_mask sticky_value "
    "skipped skipped_from "  # These say how many ticks before `next_tick` were skipped, and of which counter.
    "shares_side_pins",  # Another machine that is awake drives this one's side-set pins.
    fifos=(_FIFO, 2),
)
TX, RX = 0, 1
ON_DELAY, ON_X, ON_Y = range(3)

_BLOCK = _record(
    # `selected` has the pins whose function is this block.
    "gpio_base enabled fdebug irq irq_next sync_bypass out oe selected",
    code=(np.int64, 32),
    interrupts=(np.int64, 6),  # These are INTE, INTF and INTS of both interrupt lines.
    machines=(_MACHINE, 4),
)

_CHANNEL = _record(
    "read write count reload ctrl treq in_flight aborted region fault fault_address "
    "surplus"  # The credit counter exceeds the room in the FIFO by this much.
)
_TRANSFER = _record("size channel address value")  # A size of 0 marks an empty slot.
_REGION = _record("start end host freed")
_ACCESS = np.dtype([(name, np.uint32) for name in ("address", "value", "before")] + [("size", "u2"), ("writes", "u2")])

CHIP = _record(
    "region_count change_count access_count marking at_mark "
    "cycle rp2350 gpio_count block_count channel_count "
    "pio_ticked "  # The state machines have had this cycle, and it is DMA's turn.
    "active "  # Something changed in this cycle.
    "awake_count awake_stale "
    "dma_dormant "  # No channel can go on until a FIFO moves or a register is accessed.
    "dma_last_writer "  # This channel made the last write.
    "dma_busy dma_in_flight dma_turn dma_intr dma_starved_until faulted "
    "sio_out sio_oe sio_selected out_invert out_force oe_invert oe_force pull_up pad_off "
    "pins_stale levels "
    "levels_before levels_synced",  # These are the levels of one and two cycles ago.
    blocks=(_BLOCK, 3),
    awake=(np.int64, 12),  # These state machines are enabled or have a forced instruction.
    channels=(_CHANNEL, 16),
    dreq_users=(np.int64, 24),  # Each of PIO's DREQs has a bit for every enabled channel that selects it.
    pipeline=(_TRANSFER, DMA_LATENCY),
    dma_control=(np.int64, 32),  # These are the registers from INTR up that only store a value.
    gpio_ctrl=(np.int64, GPIOS),
    pads=(np.int64, GPIOS),
    regions=(_REGION, MAX_REGIONS),
    change_cycles=(np.int64, MAX_CHANGES),
    change_levels=(np.int64, MAX_CHANGES),
    accesses=(_ACCESS, MAX_ACCESSES),
)
# The fields from `cycle` up to `regions` are the hardware's state. If one holds a time, `normalise_state` in marks.py
# must shift it.
_FIELDS: Any = CHIP.fields
HARDWARE_BYTES = slice(_FIELDS["cycle"][1], _FIELDS["regions"][1])


def power_up(rp2350: bool, gpio_count: int = 30) -> np.recarray:
    """Return a chip whose registers have the datasheet's reset values."""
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
    """Return a register's new value after a write through its plain, XOR, set or clear alias."""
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
