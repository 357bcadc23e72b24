"""Writes an S-PWM panel's tape, as plan/tape_spwm.py lays it out, and starts it."""

from micropython import const

from ledwire.kernel.tape import ACTIVE, ADDRESS_LINES, LATCH, REST
from ledwire.port.tape.spwm import TapeSpwm, paint_segments
from ledwire.start.tape import TapeStarter

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from collections.abc import Iterator, Sequence

    from ledwire.hints import SpwmCommand
    from ledwire.plan.tape_spwm import TapeSpwmPlan
    from ledwire.port.tape import Tape

_GREY_CLOCK = const(2)  # as in plan/spwm.py


class TapeSpwmStarter(TapeStarter):
    _PLAYER = TapeSpwm

    def start(self, commands: "Sequence[SpwmCommand]", scale: int) -> None:
        port, tape, plan, setup = self.port, self._tape, self._plan, self._plan.setup
        port.pixels.scale(scale)
        rolling = commands if setup.heals else ()
        port.scale, port.rolling = scale, [register for register, _ in rolling]
        self._output.load()
        paint_frame(tape, plan, rolling)
        port.bodies, port.heads, first, port.park = chain_frames(tape, plan)
        self._make_park(setup.park, port.park, setup.resting)
        opening = paint_opening(tape, plan, commands, port.park)
        self._output.play(opening, -(-plan.scan // setup.rest_rows), plan.scan * setup.row_ticks)
        port.running = True
        began, lasts = tape.now(), tape.span(sum(piece & 0x7FF for piece in setup.opening))
        # Waiting for the park's mark is not enough: an earlier panel's park may have had the same address.
        tape.expect(lambda _: tape.finished() == port.park and tape.since(began) >= lasts, None)
        paint_upload(tape, plan)
        port.leave_park(first, not setup.loads_by_pulses)
        if setup.repeats_table:
            port.send(commands)


def paint_frame(tape: "Tape", plan: "TapeSpwmPlan", rolling: "Sequence[SpwmCommand]") -> None:
    """Paint the frames' heads and the rows. The first heads each carry one of the `rolling` registers."""
    start, places = plan.setup, plan.setup.places
    for at in range(plan.uploads + 2):
        place = places.heads + at * plan.head
        _paint_rows(tape, plan, place, 0, plan.head)
        room = rolling[at][1] if at < len(rolling) else start.room
        paint_segments(tape, place, start.vsync + room + start.closing)
    if start.loads_by_pulses:
        _paint_rows(tape, plan, places.upload - plan.head, 0, plan.head)
    _paint_rows(tape, plan, places.top, 0, start.gap_ticks + start.row_ticks)
    _paint_rows(tape, plan, 0, start.gap_ticks, places.heads, first_group=False)


def paint_upload(tape: "Tape", plan: "TapeSpwmPlan") -> None:
    """Paint a black upload, in the memory that the opening has borrowed."""
    place, ticks, latch = plan.setup.places.upload, 16 * plan.clocks * plan.scan, plan.setup.data_latch
    _paint_rows(tape, plan, place, plan.head, ticks)
    for end in range(place + plan.clocks, place + ticks + 1, plan.clocks):
        tape.paint(end - latch, latch, LATCH)


def _paint_rows(
    tape: "Tape",
    plan: "TapeSpwmPlan",
    place: int,
    time: int,
    count: int,
    first_group: bool = True,
) -> None:
    """Paint the address lines and OE as they are in a frame, for `count` ticks from `time`."""
    start = plan.setup
    line = (time - start.gap_ticks) // start.row_ticks if time >= start.gap_ticks else -1
    at, size = 0 if line < 0 else start.gap_ticks + line * start.row_ticks, len(start.top_row)
    while at < time + count:
        row, first = line % plan.scan, first_group and line % (start.groups * plan.scan) == 0
        rows = (
            start.gap_rows if line < 0 else start.top_row if first else start.group_rows[row * size : row * size + size]
        )
        rests, begins = line >= 0 and row % start.rest_rows == 0 and at >= time, place + at - time
        for n in range(0, len(rows), 3):
            since, until = max(at, time), min(at + rows[n], time + count)
            tape.wipe(place + since - time, until - since, rows[n + 1] << 8 | ACTIVE * (rows[n + 2] & 1))
            if rows[n + 2] == _GREY_CLOCK:  # The grey clock runs at half the rate of the ticks.
                for tick in range(since + (since - at & 1), until, 2):
                    tape.paint(place + tick - time, 1, ACTIVE)
            at += rows[n]
        if rests:  # The previous row has been lit for its full time, so the player may pause.
            tape.paint(begins, 1, REST)
        line += 1


def paint_opening(tape: "Tape", plan: "TapeSpwmPlan", commands: "Sequence[SpwmCommand]", park: int) -> int:
    """Paint what sets the chips up, link its end to the park, and return its first descriptor."""
    start, places, rows = plan.setup, plan.setup.places, plan.setup.reset_rows
    tape.wipe(places.upload, places.opened - places.upload, start.resting << 8)
    place = paint_segments(tape, places.upload, start.vsync + start.closing + start.wake)
    for _, segments in commands:
        place = paint_segments(tape, place, segments)
    bursts = (places.reset - places.black) // plan.clocks
    paint_segments(tape, places.black, [(plan.clocks, start.data_latch, None)] * bursts)
    tape.paint(places.black, 1, REST)
    place = places.reset
    for n in range(0, len(rows), 3):
        tape.paint(place, rows[n], rows[n + 1] << 8, ADDRESS_LINES)
        place += rows[n]
    first = tape.number_after(places.opened)
    tape.link(tape.chain(first, _pairs(start.opening)), park)
    return first


def chain_frames(tape: "Tape", plan: "TapeSpwmPlan") -> "tuple[list[int], list[int], int, int]":
    """Write the descriptors of all frames.

    Return the number of the first descriptor of each body, followed by the end of the last; that of each head;
    that of the first frame; and a free one for the park.
    """
    start = plan.setup
    bodies, heads = [start.first], []
    for body in range(plan.uploads + 1):
        pieces = start.upload_body if body < plan.uploads else start.idle_body
        bodies.append(tape.chain(bodies[-1], _pairs(pieces), 1) + 1)
    number = bodies[-1]
    for at, body in enumerate(bodies[:-1] + [start.first]):
        heads.append(number)
        number = tape.chain(number, tape.pieces(start.places.heads + at * plan.head, plan.head)) + 1
        tape.link(number - 1, body)
    first = heads[0]
    if start.loads_by_pulses:
        first, number = number, tape.chain(number, tape.pieces(start.places.upload - plan.head, plan.head)) + 1
        tape.link(number - 1, bodies[0])
    return bodies, heads, first, number


def _pairs(pieces: "array") -> "Iterator[tuple[int, int]]":
    """Unpack the planner's pieces into (place, ticks)."""
    for piece in pieces:
        yield piece >> 11, piece & 0x7FF
