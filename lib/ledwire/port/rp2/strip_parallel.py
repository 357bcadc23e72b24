"""Up to eight strips at once on rp2."""

import micropython
from micropython import const

from ledwire.port import ON_ARM
from ledwire.port.rp2.strip import Rp2Strip

if ON_ARM:
    from ledwire.kernel.strip_lanes_thumb import sample_lane, spread_lane
    from ledwire.kernel.strip_thumb import repeat_pixel
else:
    from ledwire.kernel.strip_lanes_viper import sample_lane, spread_lane
    from ledwire.kernel.strip_viper import repeat_pixel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


class Rp2ParallelStrips(Rp2Strip):
    """Sends a byte to the pins at each step. A strip's *lane* is its bit of that byte.

    Where a 0 and a 1 differ in length the strips drift apart, so a step is then a sample of their levels.
    """

    lanes: "list[tuple[memoryview, int]]"  # each strip's bytes, and its lane
    steps: "Any"
    job: "Any" = None  # the parameters of `sample_lane`, if the steps are samples

    @micropython.native
    def send(self) -> None:
        if self.job:
            self._sample()
        else:
            for wire, lane in self.lanes:
                spread_lane(self.steps, wire, len(wire), lane)
        Rp2Strip.send(self)

    @micropython.native
    def _sample(self) -> None:
        steps = self.steps
        steps[0] = 0
        repeat_pixel(steps, len(steps), 1)
        samples = 0
        for wire, lane in self.lanes:
            samples = max(samples, sample_lane(steps, wire, self.job, 1 << lane))
        words = samples + 3 >> 2
        for byte in range(4):
            self.memory[7 - byte] = 4 * words - 1 >> 8 * byte & 255
        self.channel.count = 2 + words

    def close(self) -> None:
        super().close()
        self.steps, self.lanes = self.wire, []
