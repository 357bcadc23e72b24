"""The scan scheduler for S-PWM panels, whose chips store a frame and make the greys themselves.

A frame is two sequences on one steady clock, of the same length in ticks. A tick is a clock, or with
double-edge transfer an edge.

    data  VSYNC, room for one register write, the upload of the next frame, idle
    rows  for each group and each row: the address changes, then a ROW pulse starts the line

Data segments are (ticks, how many of the last have LE high, None or a 16-bit value per colour for every chip).
Row segments are (ticks, levels of the address lines, 1 during a ROW pulse).
"""

from micropython import const

from ledwire.check import refuse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SET_UP_ONLY = True

# Commands, as clocks under LE.
DATA_LATCH = const(1)
_DDR = const(2)
_VSYNC = const(3)
_WR_CFG = const(5)
_PRE_ACT = const(14)
_SDR = const(15)

_W12 = const(12)
_W4 = const(4)
_USUAL_ROW = const(128)  # clocks per row, and the address's lead on ROW, of the drivers known to work
_USUAL_LEAD = const(28)
_VIDEO_HZ = const(60)

PAUSE = (4, 0, None)
VSYNC_SEGMENTS = [(4, _VSYNC, None), (20, 0, None)]


def register_segments(command: "Any", clocks: int) -> "list[Any]":
    """Write (register, red, green, blue) to a chain of `clocks` bits; with None, idle for just as long."""
    if not command:
        return [(16, 0, None), PAUSE, (clocks, 0, None), PAUSE]
    values = tuple(command[0] << 8 | value for value in command[1:])
    return [(16, _PRE_ACT, None), PAUSE, (clocks, _WR_CFG, values), PAUSE]


def segment_ticks(segments: "Any") -> int:
    return sum(segment[0] for segment in segments)


class SpwmSchedule:
    """Works out groups, line length, clock multiplier and row period together, so that they cannot disagree.

    Rows last a multiple of `grain` clocks. A frame, and every data segment, lasts a multiple of four ticks.
    """

    def __init__(self, spec: "Any", clock_hz: int, grain: int = 1) -> None:
        self._spec, self._clock_hz = spec, clock_hz
        self._edges = edges = 1 + spec.double_edge
        self.scan, self.clocks = scan, clocks = spec.geometry.scan, spec.geometry.clocks
        self.groups, self.line_length = self._grey_range()
        self.upload_ticks = 16 * clocks * scan
        busy = segment_ticks(VSYNC_SEGMENTS + register_segments(None, clocks)) + self.upload_ticks + 32
        busy = -(-busy // edges)
        self.repeats = spec.repeats or 1
        rows = self.groups * scan
        while rows * grain % 4:
            grain *= 2

        # The address moves only once the line before has had all its time.
        steps = sum(self._clocks(ns) for _, ns in spec.rows.select(0)[:-1])
        least_lead = spec.address_lead or max(8, steps + max(5, self._clocks(spec.row_ns)))
        if least_lead < steps + 5:
            raise refuse("address_lead", least_lead, "at least %d with this row driver" % (steps + 5))
        self.multiplier = spec.multiplier or 3
        repeating = spec.mode in ("async", "low-grey") and not spec.repeats
        for_upload = 0 if repeating else -(-busy // (rows * self.repeats))
        while (
            not spec.multiplier and self.multiplier > 1 and self._line(self.multiplier - 1) + least_lead <= for_upload
        ):
            self.multiplier -= 1  # the rows are long anyway, so fill them with light
        line = self._line(self.multiplier)
        least = -(-max(line + least_lead, for_upload) // grain) * grain

        row = spec.row_clocks
        if row is None:
            row = -(-max(least, _USUAL_ROW, line + steps + _USUAL_LEAD) // grain) * grain
            for_video = (clock_hz // _VIDEO_HZ - 24) // (rows * self.repeats) // grain * grain
            if spec.refresh_hz:
                row = least
            elif least <= for_video:
                row = min(row, for_video)
        elif row < least or row % grain:
            reason = "a multiple of %d from %d: a line takes %d, the address leads by %d, an upload needs %d"
            raise refuse("row_clocks", row, reason % (grain, least, line, least_lead, for_upload))
        if repeating:
            self.repeats = min(64, max(-(-busy // (rows * row)), clock_hz // (_VIDEO_HZ * rows * row)))
            if self.repeats * rows * row < busy:
                raise refuse("groups", self.groups, "more, or row_clocks longer: an upload outlasts the frame")
        self.row_clocks = row
        self.lead = spec.address_lead or min(row - line, steps + _USUAL_LEAD)

        # Where VSYNC restarts the chip's counters, the first ROW pulse keeps its distance. Elsewhere ROW is unbroken.
        self.gap = 0 if spec.mode == "sync" else -(-max(0, segment_ticks(VSYNC_SEGMENTS) - self.lead) // 4) * 4
        frame = self.gap + self.repeats * rows * row
        self.frame_ticks = frame * edges
        self.frame_hz = clock_hz / frame
        self.refresh_hz = self.frame_hz * self.groups * self.repeats
        self.lit_share = ((1 << spec.depth) - 1) * self.repeats * scan / self.multiplier / frame
        if self.refresh_hz < (spec.refresh_hz or 0):
            raise refuse("refresh_hz", spec.refresh_hz, "at most %d here; a faster clock allows more" % self.refresh_hz)

    def _grey_range(self) -> "tuple[int, int]":
        """Groups and line length. Up to 14 bits, only half of each line counts: some chips end a line at 128."""
        spec = self._spec
        levels = 1 << spec.depth
        groups, line = spec.groups, spec.line_length
        groups = groups or max(1, min(128, levels // min(line or 128, 128)))
        if not line:
            share = -(-levels // groups)
            line = min(1024, max(4, (2 * share if share <= 128 else share) + 3 & ~3))
        room = groups * min(line, spec.longest_line)
        if room < levels:
            reason = "at most %d: %d groups of this line length hold %d levels, and higher values would wrap"
            raise refuse("depth", spec.depth, reason % (len(bin(room)) - 3, groups, room))
        return groups, line

    def _line(self, multiplier: int) -> int:
        return max(_W12 + 4, -(-(self._spec.dead_time + self.line_length) // multiplier))

    def _clocks(self, ns: int) -> int:
        return max(1, -(-ns * self._clock_hz // 1_000_000_000))

    def start_segments(self, commands: "Any") -> "list[Any]":
        """The data from power-up to the first upload: the edge mode, then each register after its own VSYNC."""
        segments: list[Any] = [PAUSE]
        if self._spec.sdr:
            segments += [(16 * self._edges + 4, _SDR if self._edges == 1 else 32, None), PAUSE]
        if self._spec.double_edge:
            segments += [(8, 2 * _DDR, None), PAUSE]
        for command in commands:
            segments += VSYNC_SEGMENTS + register_segments(command, self.clocks)
        return segments

    def reset_segments(self) -> "list[Any]":
        """The rows meanwhile: a shift-register row driver is cleared, with ROW idle."""
        return [(self._clocks(ns) * self._edges, levels, 0) for levels, ns in self._spec.rows.reset()]

    def gap_segments(self) -> "list[Any]":
        """What begins a frame, before row 0."""
        return [(self.gap * self._edges, self._spec.rows.select(self.scan - 1)[-1][0], 0)] if self.gap else []

    def row_segments(self, row: int, first_group: bool = False) -> "list[Any]":
        states = self._spec.rows.select(row)
        segments = [(self._clocks(ns), levels, 0) for levels, ns in states[:-1]]
        levels, policy = states[-1][0], self._spec.w12
        pulse = _W12 if row == 0 and (policy == "pass" or policy == "cycle" and first_group) else _W4
        segments += [
            (self.lead - segment_ticks(segments), levels, 0),
            (pulse, levels, 1),
            (self.row_clocks - self.lead - pulse, levels, 0),
        ]
        return [(clocks * self._edges, levels, pulsing) for clocks, levels, pulsing in segments]

    def burst_of(self, clock: int, row: int) -> "tuple[int, int]":
        """Uploads go channel by channel: which burst holds a column's word, and which of its words that is."""
        return 16 * row + (clock & 15), clock >> 4
