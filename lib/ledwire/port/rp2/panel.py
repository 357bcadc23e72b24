"""What the players of both kinds of panel share on an RP2040 or RP2350."""

from micropython import const

from ledwire.port.rp2 import Hardware

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


class Rp2Panel(Hardware):
    """A subclass has `finish`, which returns when the refresh has come to rest in the dark."""

    plan: "Any"
    frames: "Any" = None
    kernel: "Any"  # `slice_pixels`
    jobs: "dict[int, memoryview]"  # the kernel's, for each form of frame
    flip: "Any" = None
    tape = None

    if TYPE_CHECKING:

        def finish(self) -> None: ...

    def close(self) -> None:
        if self.running:
            try:
                self.finish()  # so that no pulse and no command is cut short
            except OSError:
                pass  # other code has stopped the refresh, and all that is left is to release it
        super().close()
        # The collector takes the addresses in the tables for references to the frames.
        self.frames = self.plan.tables = self.flip = None
