"""Writes the DMA programs of an S-PWM panel. One `Chain` feeds the row machine, and another the data machine."""

from micropython import const

from ledwire.kernel.segments import segment_header, segment_words
from ledwire.plan.dma import Chain, Dma
from ledwire.plan.pio import PINS, set_
from ledwire.plan.rp2_pins import address_bits
from ledwire.plan.spwm import GREY_CLOCK, gap_segments, reset_segments, resting_levels, row_segments, segment_ticks

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.hints import Segment
    from ledwire.plan.dma import Words
    from ledwire.plan.pio import Program
    from ledwire.plan.rp2_pins import PinRanges
    from ledwire.plan.spec import Spec
    from ledwire.plan.spwm import RowSegment, SpwmSchedule
    from ledwire.plan.spwm_timing import SpwmTiming

_LONGEST_SEGMENT = const(65536)  # The row machine counts the ticks of a segment in 16 bits.


class SpwmPrograms:
    """Writes both DMA programs, and collects in `addresses` the places that the player must find.

    A frame's data begins with VSYNC and a jump through the word `register`. That leads to `usual`, which fills the
    room for a register write, or to `once`, which sends `once_room` and resets the word. The player writes the
    chips' registers into `rooms` for the opening, and into `records` if `usual` sends one again in each frame.
    After the room comes a jump through the word `upload`, to one of:

        first   uploads the frame, and goes to `second` next time
        second  uploads it, and goes to `plain` next time
        plain   uploads it
        last    uploads it, and goes to `idle` next time
        idle    leaves the frame alone, while the player writes it

    A frame's rows end with a jump through the word `rows`, to `first_row` or to `halt`.
    """

    def __init__(
        self, spec: "Spec", timing: "SpwmTiming", schedule: "SpwmSchedule", ranges: "PinRanges", program: "Program",
        pin_delay: int,
    ) -> None:  # fmt: skip
        """`program` is the row state machine's PIO program."""
        self._spec, self._timing, self._schedule = spec, timing, schedule
        self._ranges, self._program, self._pin_delay = ranges, program, pin_delay
        self.dma = Dma(spec.board.mcu, 4)
        self._rows, self._data = Chain(self.dma, 0, 0, size=1), Chain(self.dma, 1, 2)
        self.addresses: dict[str, int] = {}

    def _named(self, name: str, words: "Sequence[int]") -> int:
        self.addresses[name] = self.dma.tables.add(words)
        return self.addresses[name]

    def _send(self, segments: "Sequence[Segment]", into: "Words") -> "list[int]":
        words = segment_words(segments, self._colours, self._ranges.colours[1], self._per_word)
        return self._data.feed(into.add(words), len(words))

    def _idle_to_top(self, ticks: int, zero: int) -> "list[int]":
        data, header = self._data, self.dma.tables.add([segment_header(ticks, 0)])
        return data.feed(header, 1) + data.repeat(zero, ticks // self._per_word) + data.jump(self._top)

    def write_data(self, colours: "list[int]", per_word: int, frame_words: int, heals: bool) -> None:
        """Write the DMA programs that send each frame's vsync, register write, and picture or idle clocks."""
        data, tables, timing, schedule = self._data, self.dma.tables, self._timing, self._schedule
        self._colours, self._per_word = colours, per_word
        self._upload_frame = data.feed(self.dma.frame(0), frame_words)
        # DMA jumps through these words, or copies them. Each holds the address of the program that it is named for.
        self._top, self._to_plain, closing, to_second, to_idle, to_usual, zero = (tables.add([0]) for _ in range(7))
        upload, register = self._named("upload", [0]), self._named("register", [0])

        empty_room = segment_words(timing.room, colours, self._ranges.colours[1], per_word)
        self._room_words = size = len(empty_room)
        # The opening writes every register. With `heal`, one is written again in each frame.
        self.addresses["rooms"] = self.dma.opening.reserve(size * schedule.writes)
        if heals:
            usual = self._write_healing(closing)
        else:
            usual = tables.add(data.feed(tables.add(empty_room), size) + data.jump(closing))
        once_room = self._named("once_room", empty_room)
        self._named("once", data.feed(once_room, size) + data.copy(to_usual, register) + data.jump(closing))

        self._vsync, self._closing = self._send(timing.vsync, tables), self._send(timing.closing, tables)
        tables.put(self._top, [tables.add(self._vsync + data.jump(register))])
        tables.put(closing, [tables.add(self._closing + data.jump(upload))])
        idle_ticks = schedule.frame_ticks - schedule.head_ticks
        after_upload = self._idle_to_top(idle_ticks - schedule.upload_ticks, zero)
        without_upload = self._idle_to_top(idle_ticks, zero)
        self._named("last", data.copy(to_idle, upload) + data.jump(self._to_plain))
        # The player relies on these four lying in a row. `second` runs on into `plain`.
        self._named("first", data.copy(to_second, upload) + data.jump(self._to_plain))
        second = self._named("second", data.copy(self._to_plain, upload))
        plain = self._named("plain", self._upload_frame + after_upload)
        idle = self._named("idle", without_upload)
        self.addresses["usual"] = usual
        for word, value in (
            (upload, second), (register, usual), (to_usual, usual), (to_second, second), (self._to_plain, plain),
            (to_idle, idle),
        ):  # fmt: skip
            tables.put(word, [value])

    def _write_healing(self, closing: int) -> int:
        """Write a program that sends another register each time it runs, and return its address.

        Every chip gets the same value, so a register's record holds the words of one chip only, which the player fills
        in. The address of the next record follows. The program's first block copies a record to the place just before
        itself, so that this address becomes the block's own source for the next frame.
        """
        data, tables, count = self._data, self.dma.tables, self._schedule.writes
        chip_words = 16 // self._per_word
        size = 1 + chip_words * sum(1 for _, _, source in self._timing.write if source)
        records = self.addresses["records"] = tables.reserve(size * count)
        for number in range(1, count + 1):
            tables.put(records + 4 * size * number - 4, [records + 4 * size * (number % count)])
        to_write, value = tables.reserve(1), tables.reserve(size - 1)
        program = tables.add(data.copy(records, value, size) + data.jump(to_write))
        blocks: list[int] = []
        for ticks, latch, source in self._timing.write:
            if source:
                blocks += data.feed(tables.add([segment_header(ticks, latch)]), 1)
                blocks += data.feed(value, chip_words) * (ticks // 16)
                value += 4 * chip_words
            else:
                blocks += self._send([(ticks, latch, None)], tables)
        tables.put(to_write, [tables.add(blocks + data.jump(closing))])
        return program

    def _halfwords(self, segments: "Sequence[RowSegment]") -> "list[int]":
        program, dark, made = self._program, int(self._timing.row_active_low), []
        for ticks, levels, oe in segments:
            wide, narrow = address_bits(self._ranges, levels, oe & 1 ^ dark)
            if oe == GREY_CLOCK:
                instruction = program.encode(self.dma.origin + program.labels["pulse"], 1, self._pin_delay)
            else:
                instruction = program.encode(set_(PINS, narrow), oe ^ dark, self._pin_delay)
            made += [ticks - 1, wide, instruction]
        return made

    def _play(self, segments: "Sequence[RowSegment]", into: "Words") -> "list[int]":
        return self._rows.feed(into.add(self.dma.halfwords(self._halfwords(segments))), 3 * len(segments))

    def write_rows(self) -> None:
        """Write the row program. All groups share one table, except row 0 of the first, which has the long pulse."""
        spec, timing, schedule, tables = self._spec, self._timing, self._schedule, self.dma.tables
        top = row_segments(spec, timing, schedule, 0, first_group=True)
        group = self._play(
            [each for row in range(spec.geometry.scan) for each in row_segments(spec, timing, schedule, row)], tables
        )
        cycle = self._play(top, tables) + self._rows.feed(group[0] + 6 * len(top), group[2] - 3 * len(top))
        rows = self._named("rows", [0])
        tables.put(rows, [self._named("first_row", self._play(gap_segments(spec, schedule), tables))])
        for _ in range(schedule.rows.repeats):
            tables.add(cycle + group * (schedule.rows.groups - 1))
        tables.add(self._rows.jump(rows))
        self._named("halt", [0] * 4)

    def write_opening(self) -> None:
        """Write the start-up, which sends the registers and a black frame and clears the row driver before any ROW."""
        data, opening, timing, schedule = self._data, self.dma.opening, self._timing, self._schedule
        blocks, ticks = self._send(timing.wake, opening), segment_ticks(timing.wake)
        if not timing.loads_by_pulses:
            for number in range(schedule.writes):
                room = data.feed(self.addresses["rooms"] + 4 * self._room_words * number, self._room_words)
                blocks += self._vsync + room + self._closing
            ticks += schedule.writes * schedule.head_ticks + schedule.upload_ticks
        reset = reset_segments(self._spec, schedule)
        # If clearing the row driver takes longer, the data waits for it. Every segment is a multiple of four ticks.
        extra = max(0, segment_ticks(reset) + 7 - ticks) // 4 * 4
        idle = extra + schedule.head_ticks * timing.loads_by_pulses
        blocks += self._send([(idle, 0, None)] if idle else [], opening)
        blocks += data.jump(self._to_plain) if timing.loads_by_pulses else self._upload_frame + data.jump(self._top)
        data.start(opening.add(blocks))

        levels = reset[-1][1] if reset else resting_levels(self._spec)
        lengths = range(ticks + extra - segment_ticks(reset), 0, -_LONGEST_SEGMENT)
        waits = [(min(left, _LONGEST_SEGMENT), levels, 0) for left in lengths]
        self._rows.start(opening.add(self._play(waits + reset, opening) + self._rows.jump(self.addresses["rows"])))
