"""The record in which an S-PWM chip describes itself to the scheduler. spwm.py explains the terms."""

from micropython import const

from ledwire.plan.records import Record

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from ledwire.hints import Segment


class SpwmTiming(Record):
    """The signals that an S-PWM chip needs, and the timing that its options fix. The scheduler chooses what is None."""

    wake: "list[Segment]"  # These are sent once, before the registers.
    # A frame's head is `vsync`, then a register write or the idle `room` that stands in for one, and then `closing`.
    vsync: "list[Segment]"
    room: "list[Segment]"
    write: "Sequence[tuple[int, int, int | None]]" = ()  # the chip's `write`, which SpwmChip.plan fills in
    closing: "Sequence[Segment]" = ()
    # Given groups, line length and multiplier, this completes the register table and returns the number of writes.
    finish_table: "Callable[[int, int, int], int]"
    data_latch: int  # the number of clocks during which LE is high to latch data
    # If `heal` is true, the registers are rewritten for ever, one with each frame. None does that on a port where it
    # costs little memory, and elsewhere rewrites them once after the start.
    heal: "bool | None"
    left_aligned: bool = False  # whether a grey value's highest bit is bit 15
    row_active_low: bool = False
    groups: "int | None"
    row_clocks: "int | None"
    address_lead: "int | None"

    # These are for a chip whose row begins with one pulse on OE.
    long_pulse: int = 0  # in clocks, as is `short_pulse`
    short_pulse: int = 0
    w12: str = "never"  # Row 0 gets the long pulse once a "cycle", once a "pass", or "never".

    # These are for a chip that counts grey clocks on OE instead.
    pulses: int = 0  # the grey clocks in a row
    extra_pulses: int = 0  # the further grey clocks in a frame's first row
    # If the chip takes in data only while it gets grey clocks, the first upload is a whole frame with an idle head.
    loads_by_pulses: bool = False

    # These are for a chip whose frame can be any number of passes over the rows.
    cycle: int = 0  # the number of passes that show a value whole
    line_clocks: int = 0  # the clocks that must follow the start of a pulse before the address changes
    shortest_row: int = 0  # the fewest clocks per row that are known to work, if that is less than usual
    quiet_ticks: int = 0  # the ticks that must pass before a frame's first pulse

    # These are for a chip whose frame is whole grey cycles, and whose registers set its line length. Its `cycle` is 0.
    vsync_restarts: bool = True  # whether VSYNC restarts the chip's row and group counters
    may_repeat: bool = False  # whether a frame can be shown several times between two VSYNCs
    dead_time: int = 0  # the grey clocks in a line that give no light
    longest_line: int = 0  # in grey clocks, as is `line_length`
    most_groups: int = 128
    half_lines: bool = False  # whether to double a short line if there is time, so that white fills half of it
    line_length: "int | None" = None
    multiplier: "int | None" = None  # grey clocks per data clock
    repeats: "int | None" = None
