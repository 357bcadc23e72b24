"""Claims an S-PWM panel's hardware, writes the DMA programs of a frame, and sets them going."""

from array import array
from struct import pack_into

from ledwire.port.rp2.setup import Chain, address, word
from ledwire.port.rp2.setup.claim import claim_panel, configure_panel, run_machines
from ledwire.port.rp2.setup.spwm_code import register_program, segment_header, segment_words
from ledwire.port.rp2.setup.spwm_pio import PULSE_LOOP, spwm_data_program, spwm_row_program
from ledwire.records import Record

TYPE_CHECKING = False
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
    rolling: "dict[int, array]"  # with `heal`, the words of each register
    rows: array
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

    # The room holds nothing, or to heal a panel each register in turn: each leaves the next in `turn`.
    rolling = {number: segment_words(plan, segments) for number, segments in commands} if timing.heal else {}
    ring = [rolling[number] for number, _ in commands] if rolling else [segment_words(plan, timing.room)]
    nexts = [word() for _ in ring]
    for at, words in enumerate(ring):
        nexts[at - 1][0] = register_program(data, words, nexts[at], turn, closing)
    turn[0] = nexts[-1][0]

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
        rolling=rolling,
        rows=rows,
        halt=rows[0] + 4 * len(blocks),
        kept=data.kept + chain.kept + [turn, to_second, to_settled, zero],
    )


def _feed(chain: Chain, buffer: array) -> "list[int]":
    return chain.feed(chain.keep(buffer), len(buffer)) if buffer else []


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
    segments, scanning = list(timing.wake), timing.loads_by_pulses
    for _, write in () if scanning else commands:
        segments += timing.vsync + write + list(timing.closing)
    ticks = sum(segment[0] for segment in segments) + (0 if scanning else start.upload_ticks)
    extra = max(0, start.reset_ticks + 7 - ticks) // 4 * 4
    if extra:
        segments.append((extra, 0, None))
    waits = array("H")
    for left in range(ticks + extra - start.reset_ticks, 0, -65536):
        waits.extend(start.resting_rows)
        waits[-3] = min(left, 65536) - 1
    row_blocks = _feed(rows, waits + start.reset_rows) + rows.jump(programs.rows)
    if scanning:
        segments.append((start.head_ticks, 0, None))
        black = data.jump(programs.to_plain)
    else:
        black = data.feed(address(frame), len(frame) // 4) + data.jump(programs.top)
    blocks = _feed(data, segment_words(plan, segments)) + black
    first_rows, first_data = rows.keep(array("I", row_blocks)), data.keep(array("I", blocks))
    return first_rows, first_data, rows.kept + data.kept


def run_spwm(hardware: "Hardware", plan: "Rp2SpwmPlan", start: "Rp2SpwmStart", first: "FirstPrograms") -> None:
    grey_clock = start.timing.pulses > 0
    configure_panel(hardware, start.ranges, start.divider, plan.dark, grey_clock, PULSE_LOOP * grey_clock)
    Chain(hardware, 1, 2).start(first[1])
    Chain(hardware, 0, 0, size=1).start(first[0])
    run_machines(hardware)
