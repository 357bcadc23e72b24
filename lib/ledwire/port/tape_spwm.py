"""Refreshes an S-PWM panel from a tape. port/choose.py lists what a port offers.

A frame is a head (VSYNC and the room for one register) and a body. Left alone, the tape uploads the picture in every
frame; to heal a panel it goes round one head and body for each register. There is memory for one picture only, so
`show` first leads the tape to a body without an upload, in case it is not done when the next frame begins. The chips
have two memories, which VSYNC may swap whether or not new data came. So before that can happen, the old picture must
have gone out twice.
"""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_UNMEASURED = const(0x3FFFFFFF)


class TapeSpwm:
    if TYPE_CHECKING:  # tape_spwm_setup.py fills these in. Times are on the player's clock.
        bodies: Any  # first descriptors: of each body with an upload, of the one without, and the end
        clocks: int
        depth: int
        ends: Any  # when each descriptor of a body ends: with an upload, and without
        head_places: Any
        heads: Any  # first descriptors, one for each body; the last head carries a register that is sent once
        lines: Any
        park: int
        period: int
        pixels: Any
        rolling: Any  # with `heal`, each head's register
        safe: Any  # how many descriptors of a body end well before DMA reads the last link
        uploaded: int  # the descriptor of a body that ends the upload

    def __init__(self, spec: "Any", tape: "Any") -> None:
        from ledwire.port.tape_spwm_setup import TapeSpwmSetup

        self.tape = tape
        self.running = False
        self.scale = -1
        self._body = self._index = 0  # where the tape was last seen
        self._shown_at = self._once = self._began = self._delay = 0
        self._writing = _UNMEASURED
        self._setup: Any = TapeSpwmSetup(self, spec, tape)

    def bytes_needed(self, depth: int) -> int:
        return self._setup.bytes_needed(depth)

    def allocate(self) -> None:
        self._setup.allocate()

    def start(self, commands: "Any", scale: int) -> None:
        self.pixels.scale(scale)
        self.scale = scale
        first = self._setup.build(commands)
        self._lead_to_uploads()
        self._setup.play(first)
        self.running = True
        self._setup = None
        self.tape.expect(TapeSpwm._locate, self)
        # The first black upload came before the first frame.
        self._shown_at, self._once = self.tape.now(), self.ends[0][self.uploaded] - self.ends[0][-1]

    def position(self) -> int:
        """Falls once in each frame."""
        self._locate()
        return self._index

    def _locate(self) -> bool:
        number, bodies = self.tape.finished(), self.bodies
        if not bodies[0] <= number < bodies[-1]:
            return False
        self._body = min((number - bodies[0]) // len(self.ends[0]), len(bodies) - 2)
        self._index = number - bodies[self._body]
        return True

    def _idling(self) -> bool:
        return self._body == len(self.bodies) - 2

    def _safe(self) -> bool:
        """Whether DMA is in a body, and will see a link that is changed now."""
        return self._locate() and self._index < self.safe[self._idling()]

    def _next_frame(self) -> int:
        """The longest that it can take until a frame begins that follows the links as they are now."""
        frame, late = self.ends[0][-1], not self._safe()
        return frame - self.ends[self._idling()][self._index] + late * frame + (frame >> 7) + 2

    def _may_leave(self) -> bool:
        """Whether both memories have the picture, or one has and the next can be there in time."""
        waited, frame, safe = self.tape.since(self._shown_at), self.ends[0][-1], self._safe()
        if self._idling():
            return self.tape.linked(self.bodies[-1] - 1, self.heads[-2])  # left there by an interrupted `show`
        if waited >= self._once + frame:
            return True
        in_time = self.ends[0][self.safe[0]] - self.ends[0][self._index] > self._writing
        return waited >= self._once and safe and self._index >= self.uploaded and in_time

    def _free(self) -> bool:
        return self._safe() and self._index >= self.uploaded or self._idling()

    def ready(self) -> bool:
        """Where the upload nearly fills the frame, `show` waits for a frame without one even so."""
        return self._may_leave() and (self._free() or 8 * (self.safe[0] - self.uploaded) < len(self.ends[0]))

    def _lead_to(self, head: int) -> None:
        for body in range(1, len(self.bodies)):
            self.tape.link(self.bodies[body] - 1, head)

    def _lead_to_uploads(self, turn: int = 0) -> None:
        count = len(self.bodies) - 2
        for body in range(count):
            self.tape.link(self.bodies[body + 1] - 1, self.heads[(body + 1) % count])
        self.tape.link(self.bodies[-1] - 1, self.heads[turn % count])

    def show(self, pixels: "Any", pixel_bytes: int, scale: int) -> None:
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
            self._write(pixels, pixel_bytes)
            torn = False
            self._writing = tape.since(began) * 5 // 4 + (self.ends[0][-1] >> 5)
            self._lead_to_uploads(turn)
            self._await_next_frame(TapeSpwm._on_course)
            self._expect_upload()
        except BaseException:
            if tape.owned():
                if torn:  # the old picture is gone, so finish the new one
                    self._write(pixels, pixel_bytes)
                self._lead_to_uploads(turn)
                self._expect_upload()
            raise

    def _write(self, pixels: "Any", pixel_bytes: int) -> None:
        self.pixels.write(self.tape, pixels, pixel_bytes, self.lines, 0, 16 * self.clocks, 1)

    def _on_course(self) -> bool:
        """Whether this frame or the next has an upload. If the links came too late, that takes a moment."""
        return self._past_heads() or not self._idling() and self._index < self.uploaded

    def _expect_upload(self) -> None:
        self._once = self._next_frame() + self.ends[0][self.uploaded]
        self._shown_at = self.tape.now()

    def send(self, commands: "Any") -> None:
        """One register goes out with each VSYNC."""
        from ledwire.port.tape_spwm_setup import paint_register

        tape = self.tape
        for command in commands:
            self._await_next_frame(TapeSpwm._past_heads)
            paint_register(tape, self.head_places[-1], command, self.clocks)
            try:
                self._lead_to(self.heads[-1])
                self._await_next_frame(TapeSpwm._delayed)
                if command[0] in self.rolling:  # no link leads to its head now
                    paint_register(tape, self.head_places[self.rolling.index(command[0])], command, self.clocks)
                self._lead_to_uploads()
            except BaseException:
                if tape.owned():
                    self._lead_to_uploads()
                raise

    def _await_next_frame(self, done: "Any") -> None:
        """Wait for `done`. `_delayed` holds once the head of a frame that follows the present links is over."""
        self._delay, self._began = self._next_frame() + self.ends[0][0], self.tape.now()
        self.tape.expect(done, self)

    def _delayed(self) -> bool:
        return self._locate() and self.tape.since(self._began) >= self._delay

    def _past_heads(self) -> bool:
        return self._safe() or self._delayed()

    def _parked(self) -> bool:
        return self.tape.finished() == self.park

    def close(self) -> None:
        if self.running and self.tape.owned():  # end with the frame, when the last line has had its time
            self._lead_to(self.park)
            self.tape.wait(TapeSpwm._parked, self)
        self.running = False
        self.tape.close()
        self.pixels = None
