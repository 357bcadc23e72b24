"""Changes the brightness of a bit-plane panel that is played from a tape, and sends its chips commands."""

from micropython import const
from uctypes import addressof

from ledwire.control.tape_once import Once
from ledwire.kernel.tape import BLOCK_BYTES
from ledwire.port.tape.scan import TapeScan

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.hints import Marks, ScanCommand


class TapeScanControl:
    """A ScanControl. It keeps no state of its own."""

    def __init__(self, player: TapeScan) -> None:
        self._player, self.plan, self.tape, self.show = player, player.plan, player.tape, player.show

    def dim(self, scale: int) -> None:
        player = self._player
        if player.scales[0] == player.scales[player.other] == scale:
            return
        back = player.await_back()
        if scale != player.scales[player.front]:
            player.restore(back)
            player.switch_to(back, scale)

    def mark(self, marks: "Marks") -> None:
        player, tape = self._player, self.tape
        player.wanted_marks = marks
        back = player.await_back()
        if marks == player.marks[player.front]:
            return
        # A half-written row mark would be another command, so a single frame waits in the park while it is changed.
        if not player.other:
            tape.link(player.park, player.park)
            tape.link(player.lasts[0], player.park)
            tape.expect(TapeScan.parked, player)
        player.restore(back)
        player.switch_to(back, player.scales[player.front])
        if not player.other:
            player.await_back()

    def send(self, commands: "Sequence[ScanCommand]", last: bool = False) -> None:
        player, tape = self._player, self.tape
        if last and not tape.owned():
            return
        once = Once(player, player.await_back())
        once.commands(commands)
        if not last:
            return self._play(once)
        first = once.end_in(player.park)
        player.running = False
        tape.link(player.lasts[player.front], first)
        tape.wait(TapeScan.parked, player)

    def probe(self, marks: "Marks", before: "Sequence[ScanCommand]", after: "Sequence[ScanCommand]") -> None:
        player, tape, plan = self._player, self.tape, self.plan
        if not plan.once.pulses:
            raise ValueError("double_buffer=False: must be True for a probe here, which borrows the second frame")
        self.mark(marks)
        back, size = player.await_back(), tape.block_ticks()
        place = plan.frame_places[back] if player.other else plan.blocks * size
        try:
            if not player.other:  # The planner left the second frame out to save RAM, so Python's heap lends the room.
                tape.blocks += [bytearray(BLOCK_BYTES) for _ in range(plan.once.probe_room // size + 1)]
                tape.addresses += [addressof(block) for block in tape.blocks[plan.blocks :]]
            once = Once(player, back, place + size)
            once.commands(before)
            once.probe(marks, place)
            once.commands(after)
            self._play(once)
        finally:
            del tape.blocks[plan.blocks :], tape.addresses[plan.blocks :]

    def _play(self, once: Once) -> None:
        player = self._player
        first = once.end_in(player.park)
        try:
            self.tape.link(player.lasts[player.front], first)
            back = player.await_back()
        except BaseException:
            player.await_back()  # Only the CPU can end the wait in the park.
            raise
        player.restore(back)
