"""Claims an S-PWM panel's hardware, writes the DMA programs of a frame, and sets them going."""

from array import array
from struct import pack_into

from micropython import const

from ledwire.port.rp2.setup import Chain, address, word
from ledwire.port.rp2.setup.claim import (
    GUARD_CLK,
    GUARD_LAT,
    claim_panel,
    configure_panel,
    mark_for_guard,
    run_machines,
)
from ledwire.port.rp2.setup.spwm_code import register_blocks, segment_header, segment_words
from ledwire.port.rp2.setup.spwm_pio import PULSE_LOOP, spwm_data_program, spwm_row_program
from ledwire.records import Record

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.plan.rp2_spwm import Rp2SpwmPlan, Rp2SpwmStart
    from ledwire.port.rp2 import Hardware
    from ledwire.records import SpwmCommand

    FirstPrograms = tuple[int, int, list[array]]  # of the rows, of the data, and their buffers


class Programs(Record):
    """Words that DMA jumps through, and the addresses that they may hold. port/rp2/spwm.py tells the ways."""

    top: array  # of a frame's data
    closing: array  # what follows the room
    upload: array
    first: int
    second: int
    plain: int
    to_plain: array
    idle: int
    register: array  # what fills the room after VSYNC
    usual: int  # when nothing is to be sent
    rolling: "list[int]"  # with `heal`, the registers that fill it in turn
    rooms: array  # and their words
    rows: array
    first_row: int
    halt: int
    kept: "list[array]"


def claim_spwm(plan: "Rp2SpwmPlan", start: "Rp2SpwmStart") -> "Hardware":
    rows = spwm_row_program(start.cycles, start.pin_delay, start.timing.pulses)
    data = spwm_data_program(start.cycles, plan.field, plan.per_word, start.double_edge)
    return claim_panel([rows, data], start.ranges, 4, start.double_edge, start.timing.pulses > 0)


def write_programs(
    hardware: "Hardware",
    plan: "Rp2SpwmPlan",
    start: "Rp2SpwmStart",
    frame: bytearray,
    commands: "Sequence[SpwmCommand]",
) -> Programs:
    """A frame's data is its head, with the room for a register, and then one of the ways on."""
    data, timing = Chain(hardware, 1, 2), start.timing
    for at in range(0, len(frame), 4 * start.burst_words):
        pack_into("<I", frame, at, segment_header(plan.clocks, timing.data_latch))
    top, closing, upload, register, turn, to_second, to_settled, to_plain, zero = (word() for _ in range(9))

    def idle_out(ticks: int) -> "list[int]":
        header = data.keep(word(segment_header(ticks, 0)))
        return data.feed(header, 1) + data.repeat(address(zero), ticks // plan.per_word) + data.jump(top)

    parts = [
        _feed(data, segment_words(plan, timing.vsync)) + data.jump(register),
        data.jump(turn),
        _feed(data, segment_words(plan, timing.closing)) + data.jump(upload),
        data.copy(address(to_second), address(upload)) + data.jump(to_plain),
        data.copy(address(to_settled), address(upload)),
        data.feed(address(frame), len(frame) // 4) + idle_out(start.idle_ticks - start.upload_ticks),
        idle_out(start.idle_ticks),
    ]
    begins = data.keep(array("I", [value for part in parts for value in part]))
    top[0], usual, closing[0], first, second, plain, idle = (
        begins + 4 * sum(map(len, parts[:n])) for n in range(len(parts))
    )
    upload[0], register[0], to_second[0], to_plain[0] = second, usual, second, plain
    to_settled[0] = plain if timing.heal else idle

    rolling = commands if timing.heal else ()
    rooms = segment_words(plan, [segment for _, write in rolling for segment in write] or timing.room)
    turn[0] = _ring(data, rooms, len(rolling) or 1, turn, closing)

    chain, rows = Chain(hardware, 0, 0, size=1), word()
    blocks = _row_blocks(chain, plan, start, hardware.programs[0][1 + hardware.block]) + chain.jump(rows)
    rows[0] = chain.keep(array("I", blocks + [0] * 4))
    return Programs(
        top=top,
        closing=closing,
        upload=upload,
        first=first,
        second=second,
        plain=plain,
        to_plain=to_plain,
        idle=idle,
        register=register,
        usual=usual,
        rolling=[number for number, _ in rolling],
        rooms=rooms,
        rows=rows,
        first_row=rows[0],
        halt=rows[0] + 4 * len(blocks),
        kept=data.kept + chain.kept + [turn, to_second, to_settled, zero],
    )


def _feed(chain: Chain, buffer: array) -> "list[int]":
    return chain.feed(chain.keep(buffer), len(buffer)) if buffer else []


def _ring(chain: Chain, rooms: array, count: int, turn: array, closing: array) -> int:
    """A program for each room, which leaves the next one's address in `turn`. Gives the first."""
    size, nexts, blocks = len(rooms) // count, array("I", bytes(4 * count)), array("I")
    for at in range(count):
        room, following = address(rooms) + 4 * size * at, address(nexts) + 4 * at
        blocks.extend(register_blocks(chain, room, size, following, turn, closing))
    chain.keep(nexts)
    first = chain.keep(blocks)
    for at in range(count):
        nexts[at - 1] = first + 4 * len(blocks) // count * at
    return first


def _row_blocks(chain: Chain, plan: "Rp2SpwmPlan", start: "Rp2SpwmStart", origin: int) -> "list[int]":
    """`origin` is where the row machine's program was loaded, which the jumps among its halfwords must know."""
    top, group = start.top_row[:], start.group_rows[:]
    for rows in (top, group):
        for at in range(2, len(rows), 3):
            if not rows[at] >> 13:
                rows[at] += origin
    cycle = _feed(chain, top)
    if len(group) > len(top):
        cycle += chain.feed(address(group) + 2 * len(top), len(group) - len(top))
    cycle += _feed(chain, group) * (plan.groups - 1)
    return _feed(chain, start.gap_rows) + cycle * start.repeats


def first_programs(
    hardware: "Hardware",
    plan: "Rp2SpwmPlan",
    start: "Rp2SpwmStart",
    frame: bytearray,
    commands: "Sequence[SpwmCommand]",
    programs: Programs,
) -> "FirstPrograms":
    """Before the first ROW pulse the chips get their registers and a black frame, and the row driver is cleared."""
    rows, data, timing = Chain(hardware, 0, 0, size=1), Chain(hardware, 1, 2), start.timing
    scanning, blocks = timing.loads_by_pulses, _feed(data, segment_words(plan, timing.wake))
    ticks = sum(segment[0] for segment in timing.wake)
    if not scanning:
        before, after = (_feed(data, segment_words(plan, part)) for part in (timing.vsync, timing.closing))
        for _, write in commands:
            blocks += before + _feed(data, segment_words(plan, write)) + after
        ticks += len(commands) * start.head_ticks + start.upload_ticks
    extra = max(0, start.reset_ticks + 7 - ticks) // 4 * 4
    waits = array("H")
    for left in range(ticks + extra - start.reset_ticks, 0, -65536):
        waits.extend(start.resting_rows)
        waits[-3] = min(left, 65536) - 1
    row_blocks = _feed(rows, waits + start.reset_rows) + rows.jump(programs.rows)
    idle = extra + start.head_ticks * scanning
    blocks += _feed(data, segment_words(plan, [(idle, 0, None)] if idle else []))
    if scanning:
        blocks += data.jump(programs.to_plain)
    else:
        blocks += data.feed(address(frame), len(frame) // 4) + data.jump(programs.top)
    first_rows, first_data = rows.keep(array("I", row_blocks)), data.keep(array("I", blocks))
    return first_rows, first_data, rows.kept + data.kept


def run_spwm(hardware: "Hardware", plan: "Rp2SpwmPlan", start: "Rp2SpwmStart", first: "FirstPrograms") -> None:
    grey_clock = start.timing.pulses > 0
    configure_panel(hardware, start.ranges, start.divider, plan.dark, grey_clock, PULSE_LOOP * grey_clock)
    if grey_clock:
        mark_for_guard(start.ranges.wiring.lat, GUARD_LAT)
        mark_for_guard(start.ranges.wiring.clk, GUARD_CLK)
    Chain(hardware, 1, 2).start(first[1])
    Chain(hardware, 0, 0, size=1).start(first[0])
    run_machines(hardware)
