"""Plans a bit-plane panel as a tape, which kernel/tape.py describes.

A refresh is first laid out in time, since on a tape a latch and a pulse cannot wait for each other. It is then cut
into a frame's own ticks, where something happens, and idle ones. The blocks hold the idle buffers, then each frame:
its own ticks, room for commands and the park, and its descriptors.
"""

from array import array

from micropython import const

from ledwire.kernel.tape import PER_BLOCK
from ledwire.plan.records import Plan, Record
from ledwire.plan.scan import OUTPUT_OFF_NS, Costs, schedule_scan
from ledwire.plan.spec import ticks_for
from ledwire.plan.tape import TapeSetup, place_park, plan_lanes
from ledwire.plan.tape_format import tape_format

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from ledwire.hints import Marks, Probe
    from ledwire.plan.scan import Schedule
    from ledwire.plan.spec import Spec
    from ledwire.plan.tape import Lanes
    from ledwire.plan.tape_format import Format

_SHORTEST_IDLE = const(24)  # fewer ticks take less memory than their descriptors would
_QUICK_BYTES = const(20_000)  # `show` writes a frame of this size in about one refresh
_TIGHT_BYTES = const(36_000)  # the largest size that leaves an ESP32 enough memory for Wi-Fi
_MOST_LINES = const(6)  # the most lines of commands that are sent at once


class OncePlan(Record):
    """The layout of what is played once, between two refreshes: commands, and probes that look for open LEDs."""

    lines: int  # the most lines of commands that there is room for
    pulses: int  # the pulses of a probe, or 0 if there is no room for one
    gap: int  # the dark ticks before each pulse
    # These four count ticks in one step of a probe: until its latch, from there to its pulse, the pulse, and the whole
    # step.
    latched: int
    guard: int
    pulse: int
    step: int
    room: int  # the memory that commands take, in ticks
    probe_room: int  # the same for a probe with its commands


class TapeScanPlan(Plan):
    """The layout of a bit-plane panel's tape. Places count from the start of a frame."""

    setup: "TapeScanSetup"
    blocks: int
    period: int
    frame_ticks: int  # the ticks in a frame's own memory, which leaves out the idle ones
    frame_places: "list[int]"
    firsts: "list[int]"  # each frame's first descriptor
    # With a single frame, this many rows have been played at its second mark. It is 0 if `show` may tear.
    early_rows: int
    spare: int  # where the room for commands begins, if there is no second frame
    half: int  # the ticks in half an idle buffer
    kinds: bytes  # for each descriptor: 0, or 1 + the row whose idle buffer it plays
    slots: bytes  # for each slot: its plane, which piece of it, and of how many
    totals: "list[int]"  # each plane's on-time in words, or with `coarse` in pairs of words
    shortest: int  # the shortest pulse that the chip takes, in the same unit
    true_white: bool  # whether dim planes make up for their rounding. A current limit forbids it
    coarse: int  # 1 if pulses can only change by two words at a time
    lights: array  # when each light begins, and its slot
    light_slots: bytearray
    lines: array  # as `weave` takes them
    row_ends: array  # the place after each row visit's last latch
    row_states: array  # (address bits, ticks) pairs; every row has the same number
    lanes: "Lanes"
    once: OncePlan


class TapeScanSetup(TapeSetup):
    idle_places: array  # the place of each row's idle buffer
    piece_ticks: array  # the ticks that each descriptor plays
    changes: array  # the place of each change of row
    rests: "list[int]"  # the changes of row at which the player may pause
    reset_states: array


class _Timeline(Record):
    """One refresh, which begins and ends dark with nothing latched. Slots and row visits are in the order played."""

    changes: array  # for each visit to a row: when its address may move
    latches: array  # for each slot: when its latch is over
    lights: array  # for each slot: when its light begins
    period: int


def plan_tape_scan(spec: "Spec", marks: "Marks", probe: "Probe") -> TapeScanPlan:
    """Plan a bit-plane panel. Only a gated tape can raise LAT with no clock under it, and it takes twice the memory.

    Most plain chips ignore that clock, so they get it where the options leave no other way.
    """
    options, plain = spec.options, spec.chip.channels == 1
    gated = not marks[0] and not (plain and options.invert_clock)
    tape = tape_format(spec, gated)
    if gated and (not plain or options.double_buffer or _frame_bytes(spec, tape) <= tape.spare_bytes):
        try:
            return _plan(spec, marks, probe, tape)
        except ValueError:  # A gated clock may be too slow for refresh_hz.
            if not plain:
                raise
    return _plan(spec, marks, probe, tape_format(spec, False))


def _frame_bytes(spec: "Spec", tape: "Format") -> int:
    """Return the bytes that a frame's lines of data take."""
    return spec.geometry.scan * spec.geometry.clocks * spec.options.depth * (spec.options.split or 1) << 1 + tape.wide


def _frames(spec: "Spec", tape: "Format") -> int:
    """Return how many frames to keep. If memory is short, one is enough when it is quick to write or is gated."""
    size = _frame_bytes(spec, tape)
    lone = 2 * size > tape.spare_bytes and (tape.gated or size <= _QUICK_BYTES)
    return 2 if spec.options.double_buffer and not lone else 1


def _plan(spec: "Spec", marks: "Marks", probe: "Probe", tape: "Format") -> TapeScanPlan:
    scan, frames, size = spec.geometry.scan, _frames(spec, tape), tape.block_ticks()
    row_states, reset_states = array("H"), _states(tape, spec.rows.reset())
    for row in range(scan):
        row_states.extend(_states(tape, spec.rows.select(row)))
    steps = _state_ticks(row_states) // scan
    costs = _costs(spec, marks, tape, steps)
    if spec.options.refresh_hz is None and tape.spare_bytes < frames * _frame_bytes(spec, tape) <= _TIGHT_BYTES:
        costs = costs.replace(longest=4 * costs.shift)  # This gives less light, but takes fewer descriptors.
    # Every further piece of a plane takes as much memory as a plane.
    schedule = schedule_scan(spec.options.replace(split=spec.options.split or 1), scan, costs)
    timeline = _timeline(schedule, costs, scan, spec.options.second_latch, tape.ticks(OUTPUT_OFF_NS))
    spans = _own_spans(timeline, costs.shift, steps)
    ticks = sum(spans[at + 1] - spans[at] for at in range(0, len(spans), 2))
    once = _plan_once(spec, probe, tape, steps, _state_ticks(reset_states))
    # Commands borrow the frame that is not being played. Without a second frame, they get room of their own.
    park, first = place_park(tape, max(ticks, once.probe_room) if frames > 1 else ticks + once.room)

    def lay_out(per_block: int) -> "tuple[int, int, int]":
        """Return the blocks in all, `per_block` and the blocks of a frame, for this many idle buffers in a block."""
        frame_blocks = (first + _count_pieces(spans, size, size // (2 * per_block) & ~1)) // PER_BLOCK + 1
        return -(-scan // per_block) + frames * frame_blocks, per_block, frame_blocks

    # Longer idle buffers save descriptors. Near the best length, take what wastes least of the last blocks.
    best = (3 * frames * (timeline.period - ticks) // scan >> tape.wide) ** 0.5
    about = max(1, min(16, int(size / (2 * best + 1))))
    blocks, per_block, frame_blocks = min(map(lay_out, range(about, about + 6)))
    half, starts = size // (2 * per_block) & ~1, [blocks - frame_blocks * left for left in range(frames, 0, -1)]

    piece_ticks, kinds = array("H"), bytearray()
    for count, kind in _pieces(tape, spans, timeline.changes, scan, half):
        piece_ticks.append(count)
        kinds.append(kind)
    # `weave` reads this order fastest.
    lanes = plan_lanes(spec, list(range(spec.options.depth)), lambda clock: clock, 8 << tape.wide)
    lines, light_slots, row_ends = _lines(schedule, _places(spans, timeline.latches), scan, costs.shift, lanes.apart)
    fine = tape.wide * (not spec.options.double_edge)  # A double-edge clock repeats only after four words.
    follows = frames == 1 and spec.options.double_buffer and len(schedule.passes) == 1
    marked = sum(piece_ticks[at] for at in range(len(kinds) + 1 >> 1) if not kinds[at])
    changes, rests, rested = array("I", _places(spans, timeline.changes)), [], -tape.rest_ticks
    for time, place in zip(timeline.changes, changes):
        if time - rested >= tape.rest_ticks:
            rests.append(place)
            rested = time
    setup = TapeScanSetup(
        starters=("tape_scan.TapeScanStarter",) + tape.starters,
        heap_bytes=blocks * tape.block_cost + lanes.heap_bytes,
        format=tape,
        wiring=spec.wiring,
        park=park,
        blanks=True,
        grey_clock=False,
        idle_places=array("I", [row // per_block * size + row % per_block * 2 * half for row in range(scan)]),
        piece_ticks=piece_ticks,
        changes=changes,
        rests=rests,
        reset_states=reset_states,
    )
    return TapeScanPlan(
        clock_hz=tape.clock_hz,
        refresh_hz=tape.tick_hz * tape.duty / timeline.period,
        lit_share=tape.duty * scan * sum(schedule.totals) / timeline.period,
        scan=scan,
        clocks=spec.geometry.clocks,
        dark=spec.wiring.dark,
        setup=setup,
        blocks=blocks,
        period=timeline.period,
        frame_ticks=ticks,
        frame_places=[block * size for block in starts],
        firsts=[block * PER_BLOCK + first for block in starts],
        early_rows=sum(end <= marked for end in row_ends) if follows else 0,
        spare=ticks,
        half=half,
        kinds=bytes(kinds),
        slots=bytes([value for slots in schedule.passes for slot in slots for value in slot]),
        totals=[total << fine for total in schedule.totals],
        shortest=ticks_for(spec.chip.pulse_ns, tape.tick_hz << fine),
        true_white=spec.options.max_ma is None,
        coarse=tape.wide - fine,
        lights=timeline.lights + array("I", [timeline.period + 2]),  # The last time is never reached.
        light_slots=light_slots,
        lines=lines,
        row_ends=row_ends,
        row_states=row_states,
        lanes=lanes,
        once=once,
    )


def _states(tape: "Format", states: "list[tuple[int, int]]") -> array:
    return array("H", [value for levels, ns in states for value in (levels, max(1, tape.ticks(ns)))])


def _state_ticks(states: array) -> int:
    return sum(states[at] for at in range(1, len(states), 2))


def _costs(spec: "Spec", marks: "Marks", tape: "Format", steps: int) -> Costs:
    """Return the ticks that each part of a refresh takes, for the scheduler. Selecting a row takes `steps` ticks."""
    options, guard = spec.options, tape.ticks(spec.options.blank_ns)
    shift = spec.geometry.clocks + (tape.gated and not marks[0])  # With no clock under it, LAT needs a tick.
    lead, trail = guard + 1, 0 if options.second_latch else guard  # A light may come a tick early.
    latch = marks[0] + 2 if marks[0] else 1  # Row marks are up to two clocks wider.
    change = tape.ticks(OUTPUT_OFF_NS) + steps - 1 + tape.ticks(options.row_ns)
    row = max(0, change - trail - guard - (0 if options.second_latch else latch))
    return Costs(
        tick_hz=int(tape.tick_hz * tape.duty),
        shift=shift,
        lead=lead,
        trail=trail,
        latch=latch,
        row=row,
        restart=(shift + lead) * (1 + 2 * (options.split or 1) * options.second_latch) + row + 2,
        shortest=ticks_for(spec.chip.pulse_ns, tape.tick_hz),
        longest=max(4096, 16 * shift),  # Longer lights would add descriptors, but hardly any brightness.
    )


def _plan_once(spec: "Spec", probe: "Probe", tape: "Format", steps: int, reset_ticks: int) -> OncePlan:
    """Time the commands and the open-LED probe that play between two refreshes, and work out their memory.

    `probe` is (pulses, dark microseconds before each). Selecting a row takes `steps` ticks, and resetting the row
    driver takes `reset_ticks`.
    """
    options, scan, size = spec.options, spec.geometry.scan, tape.block_ticks()
    guard, pulse = tape.ticks(max(options.blank_ns, OUTPUT_OFF_NS)), max(2, tape.ticks(spec.chip.pulse_ns))
    latched = steps + max(spec.geometry.clocks, tape.ticks(options.row_ns))
    step = latched + 2 * guard + pulse + 1 & ~1
    lines = _MOST_LINES if spec.chip.channels > 1 else 1  # A plain chip has no registers.
    ticks, pulses, gap = lines * (spec.geometry.clocks + 4) + reset_ticks + 2, 0, 0
    room = probe_room = _room(tape, ticks, 0)
    if probe and scan <= probe[0] and options.double_buffer:
        pulses, gap, count = probe[0], tape.ticks(1000 * probe[1]), -(-probe[0] // scan) * scan
        gaps = count * (2 - -gap // size)
        probe_room = _room(tape, ticks + size + count * step, gaps)
    return OncePlan(
        lines=lines,
        pulses=pulses,
        gap=gap,
        latched=latched,
        guard=guard,
        pulse=pulse,
        step=step,
        room=room,
        probe_room=probe_room,
    )


def _room(tape: "Format", ticks: int, descriptors: int) -> int:
    """Return the room, in ticks, that `ticks` and their descriptors take, with `descriptors` extra ones."""
    descriptors += ticks // tape.block_ticks() + 6
    return ticks + (12 * descriptors + 8 * (descriptors // PER_BLOCK) + 36 >> 1 + tape.wide) + 1 & ~1


def _timeline(schedule: "Schedule", costs: Costs, scan: int, second_latch: bool, off: int) -> _Timeline:
    """Give each row change, latch and light its time. A row changes `off` ticks after the last light has ended."""
    changes, latches, lights = array("I"), array("I"), array("I")
    latched = begun = ended = 0
    for slots in schedule.passes:
        lengths = [(schedule.totals[plane] + index) // pieces for plane, index, pieces in slots]
        for _ in range(scan):
            changes.append(ended + off)
            ended += costs.row
            for length in lengths:
                dark = ended + costs.trail
                latched = max(latched + costs.shift, (begun if second_latch else dark) + costs.latch)
                begun = max(dark, latched) + costs.lead
                ended = begun + length
                latches.append(latched)
                lights.append(begun)
    return _Timeline(changes=changes, latches=latches, lights=lights, period=ended + costs.trail + 1 & ~1)


def _own_spans(timeline: _Timeline, shift: int, steps: int) -> array:
    """Return the start and end of each stretch that is not idle. Both are even, as DMA moves two ticks at once."""
    events = [4 * (time - shift) for time in timeline.latches]
    events += [4 * (time - 1) + 1 for time in timeline.lights]
    events += [4 * time + 2 for time in timeline.changes]
    events.append(4 * timeline.period + 3)
    events.sort()
    spans, lengths = array("I", [0, 2]), (shift, 2, steps, 0)
    for event in events:
        start, end = event >> 2 & ~1, (event >> 2) + lengths[event & 3] + 1 & ~1
        if start < spans[-1] + _SHORTEST_IDLE:
            spans[-1] = max(spans[-1], end)
        else:
            spans.append(start)
            spans.append(end)
    return spans


def _count_pieces(spans: array, size: int, half: int) -> int:
    """Return how many descriptors `_pieces` would yield."""
    count = place = 0
    for at in range(0, len(spans), 2):
        end = place + spans[at + 1] - spans[at]
        count += (end > place) * ((end - 1) // size - place // size + 1)
        count += at and -((spans[at - 1] - spans[at]) // half)
        place = end
    return count


def _pieces(tape: "Format", spans: array, changes: array, scan: int, half: int) -> "Iterator[tuple[int, int]]":
    """Yield the ticks and the kind of each descriptor, as `TapeScanPlan.kinds` has it."""
    visit, place = -1, 0
    for at in range(0, len(spans), 2):
        if at:
            while visit + 1 < len(changes) and changes[visit + 1] < spans[at - 1]:
                visit += 1
            ticks = spans[at] - spans[at - 1]
            for left in range(-(-ticks // half), 0, -1):
                share = -(-ticks // left) + 1 & ~1  # The pieces are equally long, as short ones can drain the FIFO.
                yield share, 1 + visit % scan
                ticks -= share
        for _, ticks in tape.pieces(place, spans[at + 1] - spans[at]):
            yield ticks, 0
            place += ticks


def _places(spans: array, times: "Iterable[int]") -> "Iterator[int]":
    """Yield the place in a frame of each of these times, which must be in order."""
    at = place = 0
    for time in times:
        while time > spans[at + 1]:
            place += spans[at + 1] - spans[at]
            at += 2
        yield place + time - spans[at]


def _lines(
    schedule: "Schedule", ends: "Iterator[int]", scan: int, shift: int, apart: int
) -> "tuple[array, bytearray, array]":
    """Return a plan's `lines`, `light_slots` and `row_ends`, given the places at which the latches end."""
    count = sum(map(len, schedule.passes))
    lines, light_slots, row_ends = array("I", bytes(8 * scan * count)), bytearray(scan * count), array("I")
    light = first = 0
    for slots in schedule.passes:
        for row in range(scan):
            for slot in range(first, first + len(slots)):
                end, line, plane = next(ends), 2 * (row * count + slot), slots[slot - first][0]
                lines[line], lines[line + 1], light_slots[light] = end - shift, plane // 8 * apart + plane % 8, slot
                light += 1
            row_ends.append(end)
        first += len(slots)
    return lines, light_slots, row_ends
