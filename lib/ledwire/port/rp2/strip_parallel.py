"""Up to eight strips at once on rp2."""

from array import array

import micropython
from micropython import const

from ledwire.port import ON_ARM
from ledwire.port.pulses import fit_ticks
from ledwire.port.rp2.strip import Rp2Strip

if ON_ARM:
    from ledwire.kernel.strip_lanes_thumb import sample_lane, spread_lane
    from ledwire.kernel.strip_thumb import repeat_pixel
else:
    from ledwire.kernel.strip_lanes_viper import sample_lane, spread_lane
    from ledwire.kernel.strip_viper import repeat_pixel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.port.pulses import Windows

_OUT_SAMPLE = const(0x6008)  # out pins, 8
_NEXT_SAMPLE = const(0x0083)  # jmp y--, 3


class Rp2ParallelStrips(Rp2Strip):
    """A StripPort whose steps are bytes, in which each strip has a bit: its lane.

    Where a 0 and a 1 differ in length the strips drift apart, so a step is then a sample of their levels.
    """

    _sample_ticks = 0  # the state machine's ticks for a sample, up to 64; or 0 if the steps are no samples

    def _fit(self, windows: "Windows", cycle_ns: float) -> float:
        return super()._fit(windows, cycle_ns) or self._fit_samples(windows, cycle_ns)

    def _fit_samples(self, windows: "Windows", cycle_ns: float) -> float:
        """Choose as few samples as will do, since each takes a byte."""
        plans = []
        for cycles in range(int(100 / cycle_ns), int(min(high for _, high in windows) / cycle_ns) + 1):
            error, ticks = fit_ticks(windows, cycles * cycle_ns)
            divider = (cycles + 63) // 64
            if error < 1 and cycles % divider == 0:
                plans.append((sum(ticks), error, cycles, divider, ticks))
        if not plans:
            return 0
        _, _, cycles, self._divider, self._ticks = min(plans)
        self._sample_ticks = cycles // self._divider
        return cycles * cycle_ns

    def start(self) -> None:
        size, ticks, each = self._size, self._ticks, self._sample_ticks
        if each:
            self._job = array("i", [size] + ticks)
            step = [_OUT_SAMPLE | each // 2 - 1 << 8, _NEXT_SAMPLE | (each - 1) // 2 << 8]
            steps = 8 * size * max(ticks[0] + ticks[1], ticks[2] + ticks[3])
        else:
            step, steps = self._step_code(8), 8 * size
        self.wire = wire = memoryview(bytearray(size * len(self._data)))
        self._lanes = [(wire[n * size : (n + 1) * size], pin - min(self._data)) for n, pin in enumerate(self._data)]
        self._steps = self._start_machine(step, steps)
        self.running = True

    @micropython.native
    def send(self) -> None:
        if self._sample_ticks:
            self._sample()
        else:
            for wire, lane in self._lanes:
                spread_lane(self._steps, wire, self._size, lane)
        Rp2Strip.send(self)

    @micropython.native
    def _sample(self) -> None:
        steps = self._steps
        steps[0] = 0
        repeat_pixel(steps, len(steps), 1)
        samples = 0
        for wire, lane in self._lanes:
            samples = max(samples, sample_lane(steps, wire, self._job, 1 << lane))
        words = samples + 3 >> 2
        for byte in range(4):
            self._frame[7 - byte] = 4 * words - 1 >> 8 * byte & 255
        self._channel.count = 2 + words

    def close(self) -> None:
        super().close()
        self._steps, self._lanes = self.wire, []
