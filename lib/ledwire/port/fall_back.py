"""Lets a strip on an ESP32 change from DMA to RMT while it runs."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from ledwire.port.gpio.strip import BitstreamStrip
    from ledwire.port.strip_contract import DmaPort, StripPort


class FallBack:
    """A StripPort that changes to `spare` if `first` cannot start, or later loses its hardware."""

    running = False

    def __init__(self, first: "DmaPort", spare: "BitstreamStrip") -> None:
        self._first, self._spare = first, spare
        self._port: StripPort = first
        self.backend, self.timing = first.backend, first.timing

    def start(self, start_first: "Callable[[], None]") -> None:
        try:
            start_first()
            self.wire = self._first.wire
        except (OSError, MemoryError):
            self._change()
        self.running = True

    def _change(self) -> None:
        spare = self._spare
        self._first.close()
        spare.start()
        if self.running:
            spare.wire[:] = self.wire  # a strip that sleeps keeps its frame there
        self._port, self.wire, self.backend, self.timing = spare, spare.wire, spare.backend, spare.timing

    def ready(self) -> bool:
        return self._port.ready()

    def wait(self) -> None:
        if self._port is self._first and not self._first.intact():
            self._change()

    def send(self) -> None:
        self.wait()
        self._port.send()

    def flush(self) -> None:
        self.wait()
        self._port.flush()

    def close(self) -> None:
        self.running = False
        self._first.close()
        self._spare.close()
        self.wire = memoryview(b"")
