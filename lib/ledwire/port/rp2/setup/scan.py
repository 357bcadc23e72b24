"""Claims a bit-plane panel's hardware, writes its refresh program, and sets both going."""

from array import array

from machine import mem32
from micropython import const

from ledwire.kernel import FULL, on_ticks
from ledwire.kernel.flip_viper import flip_state
from ledwire.port.rp2.setup import (
    COUNT,
    READ,
    READ_AND_START,
    address,
    control,
    dma_register,
    tx_dreq,
    tx_fifo,
    word,
)
from ledwire.port.rp2.setup.claim import claim_panel, configure_panel, run_machines
from ledwire.port.rp2.setup.scan_code import DARK, GO, ScanChain, header
from ledwire.port.rp2.setup.scan_pio import data_program, row_program
from ledwire.records import Record

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.plan.rp2_scan import Rp2ScanPlan, Rp2ScanStart, Step
    from ledwire.port.rp2 import Hardware
    from ledwire.records import ScanCommand

_IRQ_FORCE = const(0x34)
_MOV_PINS_X = const(0xA001)
_SET_PINS = const(0xE000)
_LONGEST_DELAY = const(15)


class Refresh(Record):
    """The DMA program of one refresh, and what the CPU changes in it."""

    program: int
    halt: int  # its last block
    following: array  # the word that holds the next program's address
    flip: array
    rows: array  # the commands that select each row
    commands: array  # for each turn of a cycle and each pass: a wait, its slots, a wait
    slots: array  # five numbers each: where its times lie in a turn, plane, piece, pieces, time at full brightness
    headers: "list[array]"  # for each pass: of its slots, then of the last slot in the last row
    kept: "list[array]"


def claim_scan(plan: "Rp2ScanPlan", start: "Rp2ScanStart") -> "Hardware":
    low = plan.word_cycles // 2
    programs = [row_program(plan.second_latch), data_program(low, plan.word_cycles - low, start.double_edge)]
    return claim_panel(programs, start.ranges, 5, start.double_edge, survivor=True)


def write_refresh(
    hardware: "Hardware", plan: "Rp2ScanPlan", start: "Rp2ScanStart", frames: "list[bytearray]", lists: array,
    program: array,
) -> Refresh:  # fmt: skip
    """`lists` is the room for the frames' lists of headers and lines, and `program` that for the chain's blocks."""
    chain, field = ScanChain(hardware, plan), start.ranges.colours[1]
    planes = [[slot[0] for slot in slots] for slots in start.passes]
    headers = [
        array("I", [header(plane % (32 // field) * field, plan.clocks, start.marks[0]) for plane in each + each[-1:]])
        for each in planes
    ]
    size = len(lists) // len(frames)
    for number, frame in enumerate(frames):
        at = number * size
        for each, heads in zip(planes, headers):
            lines = [address(frame) + 4 * plan.scan * plan.clocks * (plane // (32 // field)) for plane in each]
            at = _list_pass(lists, at, address(heads), lines, plan)
        lists[at] = lists[at + 1] = 0
    firsts = [address(lists) + 4 * size * number for number in range(len(frames))]
    flip = flip_state(firsts, 4 * size, list(map(address, frames)), dma_register(hardware.channels[3], READ))

    rows, following = _steps(chain, start, start.row_steps), word()
    first, each_row = chain.keep(rows), len(rows) // plan.scan // 2
    turn, ends, slots = _turn(chain, start)
    turns, commands = len(plan.turns), array("H", turn * len(plan.turns))
    blocks, playing = chain.restart(flip, plan.clocks), chain.keep(commands)
    if turns > 1:  # the rows play a copy, in which the turns move on with each refresh
        playing = chain.keep(array("H", commands))
        blocks += chain.rotate(address(program) + 4 * len(blocks), address(commands), playing, len(turn) // 2, turns)
    at = len(blocks)
    program[:at] = array("I", blocks)
    for begin, end in zip([0] + ends, ends):
        visit = array("I", chain.feed(0, each_row) + chain.feed(0, (end - begin) // 2))
        for row in range(plan.scan):
            # Neighbouring rows are at different turns, so the panel as a whole does not flicker.
            visit[0], visit[4] = first + 4 * each_row * row, playing + 2 * (row % turns * len(turn) + begin)
            program[at : at + len(visit)] = visit
            at += len(visit)
    blocks = chain.drain() + chain.jump(following)
    halt = at + len(blocks)
    program[at : halt + 4] = array("I", blocks + [0] * 4)
    return Refresh(
        program=chain.keep(program),
        halt=address(program) + 4 * halt,
        following=following,
        flip=flip,
        rows=rows,
        commands=commands,
        slots=slots,
        headers=headers,
        kept=chain.kept,
    )


def _turn(chain: ScanChain, start: "Rp2ScanStart") -> "tuple[list[int], list[int], array]":
    """A row's commands in all passes, where each pass ends among them, and `Refresh.slots`."""
    plan, turn, ends, slots = chain.plan, [], [], array("H")
    for each in start.passes:
        # The waits after and before a change of row are the same for all rows, so they go with the slots.
        turn += _wait(chain, start.settle_cycles)
        for plane, index, pieces in each:
            turn += chain.slot()
            full = on_ticks(plan.totals[plane], index, pieces, FULL, plan.shortest)
            slots.extend(array("H", [len(turn) - 2, plane, index, pieces, full]))
        turn += _wait(chain, start.off_cycles)
        ends.append(len(turn))
    return turn, ends, slots


def _list_pass(lists: array, at: int, headers: int, lines: "list[int]", plan: "Rp2ScanPlan") -> int:
    """Enter a header and a line for each slot of each row. `lines` are those of row 0."""
    step, end, size = 2 * len(lines), at + 2 * len(lines) * plan.scan, 4 * plan.clocks
    for line in lines:
        for entry in range(at, end, step):
            lists[entry] = headers
            lists[entry + 1] = line
            line += size
        at, headers = at + 2, headers + 4
    lists[end - 2] = headers
    return end


def _wait(chain: ScanChain, cycles: int) -> "list[int]":
    """A jump to the row program's idle loop, for `cycles` beyond a command's own."""
    return [cycles - 1, DARK | chain.origin + len(chain.hardware.programs[0][0]) - 3]


def _steps(chain: ScanChain, start: "Rp2ScanStart", steps: "list[Step]") -> array:
    """The commands that set the address lines."""
    commands = []
    for wide, narrow, hold in steps:
        if start.ranges.narrow[1]:
            commands += [0, DARK | _SET_PINS | narrow]
        if hold <= _LONGEST_DELAY:
            commands += [wide, DARK | _MOV_PINS_X | hold << 8]
        else:
            commands += [wide, DARK | _MOV_PINS_X] + _wait(chain, hold)
    return array("H", commands)


def first_program(
    hardware: "Hardware",
    plan: "Rp2ScanPlan",
    start: "Rp2ScanStart",
    refresh: Refresh,
    commands: "Sequence[ScanCommand]",
) -> "list[array]":
    """Clears the row driver and sends the commands."""
    chain = ScanChain(hardware, plan)
    reset = chain.run(_steps(chain, start, start.reset_steps)) if start.reset_steps else []
    return chain.once(reset + chain.commands(commands), refresh.following, refresh.program)


def run_scan(hardware: "Hardware", plan: "Rp2ScanPlan", start: "Rp2ScanStart", program: int) -> None:
    counter, lister, sender = hardware.channels[2:]
    counting = control(counter, ring_size=3, chain_to=lister.channel)
    counter.config(write=dma_register(sender, COUNT), count=1, ctrl=counting)
    lister.config(write=dma_register(sender, READ_AND_START), count=1, ctrl=control(lister))
    sending = control(sender, treq_sel=tx_dreq(hardware, 1), chain_to=counter.channel)
    sender.config(write=tx_fifo(hardware, 1), ctrl=sending)

    entry = len(hardware.programs[0][0]) - 2  # where the row machine takes a command
    configure_panel(hardware, start.ranges, plan.divider, 1, survivor=True, entry=entry)
    if plan.second_latch:
        mem32[hardware.register(_IRQ_FORCE)] = 1 << GO  # the first latch begins empty
    run_machines(hardware)
    ScanChain(hardware, plan).start(program)
