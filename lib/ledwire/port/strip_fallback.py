"""A strip that goes by DMA for as long as it can."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.port.strip import DmaPort, StripPort


class FallBack:
    """A StripPort that changes to `spare` if `first` cannot start, or later loses its hardware."""

    running = False

    def __init__(self, first: "DmaPort", spare: "StripPort") -> None:
        self._first, self._spare = first, spare
        self._port: StripPort = first
        self.backend, self.timing = first.backend, first.timing

    def start(self) -> None:
        try:
            self._first.start()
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
