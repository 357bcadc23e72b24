"""Starts up to eight strips at once on rp2."""

from array import array

from micropython import const

from ledwire.port.rp2.strip_parallel import Rp2ParallelStrips
from ledwire.start.pulses import fit_ticks
from ledwire.start.rp2_strip import Rp2StripStarter

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.start.pulses import Windows

_OUT_SAMPLE = const(0x6008)  # out pins, 8
_NEXT_SAMPLE = const(0x0083)  # jmp y--, 3


class Rp2ParallelStarter(Rp2StripStarter):
    _PORT = Rp2ParallelStrips
    _sample_ticks = 0  # a sample lasts up to 64 ticks of the state machine. This is 0 if a step is a whole bit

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
        port, size, ticks, each = self.port, self._size, self._ticks, self._sample_ticks
        if each:
            port.job = array("i", [size] + ticks)
            step = [_OUT_SAMPLE | each // 2 - 1 << 8, _NEXT_SAMPLE | (each - 1) // 2 << 8]
            steps = 8 * size * max(ticks[0] + ticks[1], ticks[2] + ticks[3])
        else:
            step, steps = self._step_code(8), 8 * size
        port.wire = wire = memoryview(bytearray(size * len(self._data)))
        port.lanes = [(wire[n * size : (n + 1) * size], pin - min(self._data)) for n, pin in enumerate(self._data)]
        port.steps = self._start_machine(step, steps)
        port.running = True
