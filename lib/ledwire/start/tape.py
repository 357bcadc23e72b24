"""What the starters of both kinds of tape share. kernel/tape.py describes a tape."""

from micropython import const

from ledwire.kernel.tape import PARK_TICKS, REST

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ledwire.start.contract import TapeOutput


class TapeStarter:
    """A PanelStarter. A subclass names its `_PLAYER`, and has `start`."""

    _PLAYER: "Any"

    def __init__(self, plan: "Any", output: "Callable[[Any], TapeOutput]") -> None:
        self._plan, self._output = plan, output(plan)
        self._tape = self._output.tape
        self.port, self.free_bytes = self._PLAYER(plan, self._tape), self._output.free_bytes

    def allocate(self, canvas: "Callable[[], None]") -> None:
        """Allocate the canvas and then the blocks, which take what the heap has left."""
        # By now the code that read the plan is unloaded, so this code fills the gaps that it left.
        from ledwire.port.tape.pixels import TapePixels

        canvas()
        self.port.pixels = TapePixels(self._tape, self._plan)
        self._output.allocate(self._plan.blocks)

    def _make_park(self, place: int, number: int, levels: int) -> None:
        tape = self._tape
        tape.wipe(place, PARK_TICKS, levels << 8)
        tape.paint(place + 1, 1, REST)
        tape.link(tape.chain(number, [(place, PARK_TICKS)], 1), number)
