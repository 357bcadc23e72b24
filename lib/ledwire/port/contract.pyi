"""What every port's panel players offer. This file never goes onto a board."""

from collections.abc import Sequence
from typing import Any, Protocol

from ledwire.hints import Buffer, Marks, ScanCommand, SpwmCommand

class Player(Protocol):
    """The object that shows a panel's frames. A starter, as start/contract.pyi describes it, sets it going."""

    plan: Any
    tape: Any  # the Tape of port/tape, or None where PIO plays

    def show(self, pixels: Buffer, form: int, scale: int) -> None:
        """Take a frame, in a form and at a scale as kernel/formats.py and `FULL` describe them."""

    def ready(self) -> bool:
        """Tell whether `show` would not have to wait."""

    def send(self, commands: Sequence[Any]) -> None:
        """Send commands once, between refreshes, and return when they are out."""

    def close(self) -> None:
        """Go dark and release everything, even if the start or an earlier `close` was cut short."""

class ScanPlayer(Player, Protocol):
    """Plays a bit-plane panel. It starts with the marks in `plan.setup.marks`."""

    running: bool

    def dim(self, scale: int) -> None: ...
    def send(self, commands: Sequence[ScanCommand], last: bool = False) -> None:
        """Send commands between two refreshes. With `last`, the refresh then stops and the panel stays dark."""

    def mark(self, marks: Marks) -> None: ...
    def probe(self, marks: Marks, before: Sequence[ScanCommand], after: Sequence[ScanCommand]) -> None:
        """Set `marks`. Between two sets of commands, light all columns briefly, row after row, as the plan says."""

class SpwmPlayer(Player, Protocol):
    """Plays an S-PWM panel. It cannot dim a frame that it has sent."""

    def send(self, commands: Sequence[SpwmCommand]) -> None:
        """Send commands once the chips have the last frame, as that may have been dimmed to suit a higher current."""

    def pause(self) -> None:
        """Stop between two frames, with OE idle. Only `pause`, `resume` and `close` may follow."""

    def resume(self) -> None:
        """Go on with a new frame, also if `pause` or `resume` was interrupted."""
