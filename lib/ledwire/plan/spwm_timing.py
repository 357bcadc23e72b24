"""How an S-PWM chip describes itself to the scheduler."""

from micropython import const

from ledwire.plan.records import Record

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from ledwire.hints import Segment


class SpwmTiming(Record):
    """What an S-PWM chip wants on its pins, and what its options have fixed. None leaves it to the scheduler."""

    wake: "list[Segment]"  # once, before the registers
    # A frame's head: what comes before a register write, what takes its place if there is none, and what follows it.
    vsync: "list[Segment]"
    room: "list[Segment]"
    write: "Sequence[tuple[int, int, int | None]]" = ()  # the chip's `write`, which SpwmChip.plan fills in
    closing: "Sequence[Segment]" = ()
    # Given groups, line length and multiplier, it completes the register table and returns the number of writes.
    finish_table: "Callable[[int, int, int], int]"
    data_latch: int  # clocks under LE
    heal: "bool | None"  # None: for ever where that costs little memory, and elsewhere once after the start
    left_aligned: bool = False  # whether a grey value ends at bit 15
    row_active_low: bool = False
    groups: "int | None"
    row_clocks: "int | None"
    address_lead: "int | None"
    # A row begins with a pulse on OE,
    long_pulse: int = 0  # in clocks
    short_pulse: int = 0
    w12: str = "never"  # when the long one comes: "cycle", "pass" or "never"
    # or is a count of grey clocks on OE.
    pulses: int = 0
    extra_pulses: int = 0  # in a frame's first row
    loads_by_pulses: bool = False  # data is lost without them, so the first upload is a frame with an idle head
    # A frame is any number of passes over the rows,
    cycle: int = 0  # the passes that show a value whole
    line_clocks: int = 0  # that a pulse needs before the address moves
    shortest_row: int = 0  # that is known to work, if that is less than the usual row
    quiet_ticks: int = 0  # before a frame's first pulse
    # or with `cycle` 0 is whole grey cycles, whose lines the scheduler fits with the chip's registers.
    vsync_restarts: bool = True  # the chip's counters
    may_repeat: bool = False  # whether a frame can be shown several times between two VSYNCs
    dead_time: int = 0  # grey clocks in a line that give no light
    longest_line: int = 0
    most_groups: int = 128
    half_lines: bool = False  # whether to double a short line if there is time, so that white fills half of it
    line_length: "int | None" = None
    multiplier: "int | None" = None
    repeats: "int | None" = None
