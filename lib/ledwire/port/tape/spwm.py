"""Refreshes an S-PWM panel from a tape, which plan/tape_spwm.py lays out.

A frame is a head, with VSYNC and the room for one register, and a body. Left alone, the tape uploads the picture in
every frame. With `heal` it goes round a head and a body for each register.

There is memory for one picture only. So `show` first leads the tape to a body without an upload, in case the picture is
not written when the next frame begins. The chips have two memories, which VSYNC may swap whether or not new data came,
so the old picture must have gone out twice by then.
"""

from micropython import const

from ledwire.kernel.tape import LATCH

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from ledwire.hints import Buffer, Segment, SpwmCommand
    from ledwire.plan.tape_spwm import TapeSpwmPlan
    from ledwire.port.tape import Tape
    from ledwire.port.tape.pixels import TapePixels

_UNMEASURED = const(0x3FFFFFFF)


class TapeSpwm:
    """An SpwmPlayer. The last body has no upload, and the last head carries a register that is sent once."""

    # start/tape_spwm.py fills these in.
    pixels: "TapePixels"
    rolling: "list[int]"  # the chip registers that are written again, one in each frame
    bodies: "list[int]"  # the first descriptor of each body, followed by the end of the last body
    heads: "list[int]"
    park: int

    def __init__(self, plan: "TapeSpwmPlan", tape: "Tape") -> None:
        self.plan, self.tape = plan, tape
        self._ends, self._safe_count, self._uploaded = (plan.upload_ends, plan.idle_ends), plan.safe, plan.uploaded
        self.running = False
        self.scale = -1
        self._body = self._index = 0  # where the tape was last seen
        # The picture will have been uploaded once when the time `_once` has passed since `_shown_at`.
        self._shown_at = self._once = self._began = self._delay = 0
        self._writing = _UNMEASURED  # the time to allow for writing a picture, which each `show` measures

    def leave_park(self, first: int, uploaded: bool) -> None:
        """Begin the first frame. The opening may have `uploaded` black once already."""
        self._lead_to_uploads()
        self.tape.link(self.park, first)
        self.tape.expect(TapeSpwm._locate, self)
        self._shown_at, self._once = self.tape.now(), self._ends[0][self._uploaded] - uploaded * self._ends[0][-1]

    def position(self) -> int:
        """Return a number that rises during a frame, and falls as the next begins."""
        self._locate()
        return self._index

    def _locate(self) -> bool:
        """Note which body DMA is playing, and which of its descriptors. Return False if it is in none."""
        number, bodies = self.tape.finished(), self.bodies
        if not bodies[0] <= number < bodies[-1]:
            return False
        self._body = min((number - bodies[0]) // len(self._ends[0]), len(bodies) - 2)
        self._index = number - bodies[self._body]
        return True

    def _idling(self) -> bool:
        """Tell whether DMA was last seen in the body without an upload."""
        return self._body == len(self.bodies) - 2

    def _safe(self) -> bool:
        """Tell whether DMA is in a body, and will see a link that is changed now."""
        return self._locate() and self._index < self._safe_count[self._idling()]

    def _next_frame(self) -> int:
        """Return the longest time until a frame begins that follows the links as they are now."""
        frame, late = self._ends[0][-1], not self._safe()
        return frame - self._ends[self._idling()][self._index] + late * frame + (frame >> 7) + 2

    def _may_leave(self) -> bool:
        """Tell whether uploads may pause: both chip memories have the picture, or the next one will come in time."""
        waited, frame, safe = self.tape.since(self._shown_at), self._ends[0][-1], self._safe()
        if self._idling():
            # An interrupted `show` can leave the tape in the body without an upload.
            return self.tape.linked(self.bodies[-1] - 1, self.heads[-2])
        if waited >= self._once + frame:
            return True
        in_time = self._ends[0][self._safe_count[0]] - self._ends[0][self._index] > self._writing
        return waited >= self._once and safe and self._index >= self._uploaded and in_time

    def _free(self) -> bool:
        """Tell whether DMA has left the picture's memory, and will not come back to it."""
        return self._safe() and self._index >= self._uploaded or self._idling()

    def ready(self) -> bool:
        """Tell whether `show` can begin. If the upload nearly fills a frame, it still waits for a frame without one."""
        return self._may_leave() and (self._free() or 8 * (self._safe_count[0] - self._uploaded) < len(self._ends[0]))

    def _lead_to(self, head: int) -> None:
        """Make every body end in this descriptor."""
        for body in range(1, len(self.bodies)):
            self.tape.link(self.bodies[body] - 1, head)

    def _lead_to_uploads(self, turn: int = 0) -> None:
        """Link the frames with an upload into a ring, which the one without joins at head number `turn`."""
        count = len(self.bodies) - 2
        for body in range(count):
            self.tape.link(self.bodies[body + 1] - 1, self.heads[(body + 1) % count])
        self.tape.link(self.bodies[-1] - 1, self.heads[turn % count])

    def show(self, pixels: "Buffer", form: int, scale: int) -> None:
        tape = self.tape
        if scale != self.scale:
            self.scale = -1
            self.pixels.scale(scale)
            self.scale = scale
        tape.expect(TapeSpwm._may_leave, self)
        turn, torn = self._body + 1, False
        try:
            self._lead_to(self.heads[-2])
            tape.expect(TapeSpwm._free, self)
            began, torn = tape.now(), True
            self._write(pixels, form)
            torn = False
            self._writing = tape.since(began) * 5 // 4 + (self._ends[0][-1] >> 5)
            self._lead_to_uploads(turn)
            self._await_next_frame(TapeSpwm._on_course)
            self._expect_upload()
        except BaseException:
            if tape.owned():
                if torn:  # The old picture is gone, so the new one must be finished.
                    self._write(pixels, form)
                self._lead_to_uploads(turn)
                self._expect_upload()
            raise

    def _write(self, pixels: "Buffer", form: int) -> None:
        self.pixels.write(pixels, form, 0, 16 * self.plan.clocks, 1)

    def _on_course(self) -> bool:
        """Tell whether this frame or the next has an upload. That takes a moment if the links changed too late."""
        return self._past_heads() or not self._idling() and self._index < self._uploaded

    def _expect_upload(self) -> None:
        self._once = self._next_frame() + self._ends[0][self._uploaded]
        self._shown_at = self.tape.now()

    def send(self, commands: "Sequence[SpwmCommand]") -> None:
        """Send the commands, one after each VSYNC."""
        tape, plan = self.tape, self.plan
        tape.expect(TapeSpwm._may_leave, self)
        for register, segments in commands:
            self._await_next_frame(TapeSpwm._past_heads)
            paint_segments(tape, (plan.uploads + 1) * plan.head + plan.room, segments)
            try:
                self._lead_to(self.heads[-1])
                self._await_next_frame(TapeSpwm._delayed)
                if register in self.rolling:  # No link leads to its head now.
                    paint_segments(tape, self.rolling.index(register) * plan.head + plan.room, segments)
                self._lead_to_uploads()
            except BaseException:
                if tape.owned():
                    self._lead_to_uploads()
                raise

    def _await_next_frame(self, done: "Callable[[TapeSpwm], bool]") -> None:
        """Wait for `done`. `_delayed` holds once the head of a frame that follows the present links is over."""
        self._delay, self._began = self._next_frame() + self._ends[0][0], self.tape.now()
        self.tape.expect(done, self)

    def _delayed(self) -> bool:
        return self._locate() and self.tape.since(self._began) >= self._delay

    def _past_heads(self) -> bool:
        return self._safe() or self._delayed()

    def _parked(self) -> bool:
        return self.tape.finished() == self.park

    def _lead_to_park(self) -> None:
        self.tape.link(self.park, self.park)
        self._lead_to(self.park)

    def pause(self) -> None:
        self._lead_to_park()
        self.tape.expect(TapeSpwm._parked, self)

    def resume(self) -> None:
        self._lead_to_uploads()
        self.tape.link(self.park, self.heads[0])
        self.tape.expect(TapeSpwm._locate, self)
        self._expect_upload()

    def close(self) -> None:
        # Stop at the end of the frame, when the last row has been lit for its full time.
        if self.running and self.tape.owned():
            self._lead_to_park()
            self.tape.wait(TapeSpwm._parked, self)
        self.running = False
        self.tape.close()
        self.pixels = None  # type: ignore[assignment]


def paint_segments(tape: "Tape", place: int, segments: "Sequence[Segment]") -> int:
    """Paint commands from `place` on, and return the place after them."""
    for ticks, latch, values in segments:
        if values:
            red, green, blue = values
            bits = [red >> bit & 1 | (green >> bit & 1) << 1 | (blue >> bit & 1) << 2 for bit in range(15, -1, -1)]
            tape.colour(place, bytes(9 * lines for lines in bits) * (ticks // 16))
        place += ticks
        tape.paint(place - latch, latch, LATCH)
    return place
