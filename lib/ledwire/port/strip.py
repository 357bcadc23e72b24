"""Chooses a strip's port where DMA may not be had. On rp2, a strip that goes by DMA does not load this."""

from micropython import const

from ledwire.check import refuse
from ledwire.port import MCU
from ledwire.port.gpio.strip import BitstreamStrip

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.port.pulses import Windows
    from ledwire.port.strip_contract import DmaPort, StripPort


def strip_port(pins: "list[int]", windows: "Windows", reset_us: int, size: int, backend: str) -> "StripPort":
    """Return the port for `backend`. `size` is the bytes of one strip."""
    if backend == "dma":
        return esp32_port(pins, windows, reset_us, size, False)
    spare = BitstreamStrip(pins, windows, reset_us, size)
    if backend == "auto":
        try:
            return FallBack(esp32_port(pins, windows, reset_us, size, True), spare)
        except ValueError:
            pass
    return spare


def esp32_port(pins: "list[int]", windows: "Windows", reset_us: int, size: int, guest: bool) -> "DmaPort":
    """Return a DMA port, or raise ValueError. A `guest` can do without, so it takes nothing that others need more."""
    # One pixel, such as a board's own LED, fits into RMT's memory and so needs no interrupt.
    if MCU not in ("esp32", "esp32s3") or guest and size * len(pins) <= 4:
        raise refuse("backend", "dma", '"auto" or "bitstream" on this board')
    from ledwire.port.esp32.strip import Esp32Strip

    if MCU == "esp32":
        from ledwire.port.esp32.i2s import I2sBus

        return Esp32Strip(pins, windows, reset_us, size, I2sBus, guest)
    from ledwire.port.esp32.lcd import LcdBus

    return Esp32Strip(pins, windows, reset_us, size, LcdBus, guest)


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
