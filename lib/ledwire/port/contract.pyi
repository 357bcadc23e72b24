"""What every port's panel players offer. This file never goes onto a board."""

from collections.abc import Sequence
from typing import Any, Protocol

from ledwire.hints import Buffer, Marks, ScanCommand, SpwmCommand

class Player(Protocol):
    """start/contract.pyi tells how one comes to run."""

    plan: Any
    tape: Any  # the Tape of port/tape, or None where PIO plays

    def show(self, pixels: Buffer, form: int, scale: int) -> None:
        """Take a frame, in a form and at a scale as kernel/formats.py and `FULL` describe them."""

    def ready(self) -> bool:
        """Tell whether `show` would not have to wait."""

    def send(self, commands: Sequence[Any]) -> None:
        """Send commands once, between refreshes, and return when they are out."""

    def close(self) -> None:
        """Go dark and release everything, after any part of a start or of `close`."""

class ScanPlayer(Player, Protocol):
    """Plays a bit-plane panel. It starts with the marks in `plan.setup.marks`."""

    running: bool

    def dim(self, scale: int) -> None: ...
    def send(self, commands: Sequence[ScanCommand], last: bool = False) -> None:
        """After the `last` commands the panel stays dark."""

    def mark(self, marks: Marks) -> None: ...
    def probe(self, marks: Marks, before: Sequence[ScanCommand], after: Sequence[ScanCommand]) -> None:
        """Set `marks`. Between two sets of commands, light all columns briefly, row after row, as the plan says."""

class SpwmPlayer(Player, Protocol):
    """Plays an S-PWM panel. It cannot dim a frame that it has sent."""

    def send(self, commands: Sequence[SpwmCommand]) -> None:
        """It first waits until the chips have the frame last shown, which may have been dimmed for a higher current."""

    def pause(self) -> None:
        """Stop between two frames, with OE idle. Only `pause`, `resume` and `close` may follow."""

    def resume(self) -> None:
        """Go on with a new frame, also if `pause` or `resume` was interrupted."""
