"""A NeoPixel's data pin. Like `machine.bitstream`, it sends any bytes at any timing, whatever came before."""

import micropython
from micropython import const

from ledwire.display import Display, locked
from ledwire.port import ON_ARM

if ON_ARM:
    from ledwire.kernel.strip_thumb import repeat_pixel
else:
    from ledwire.kernel.strip_viper import repeat_pixel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.port.strip_contract import DmaPort

RESET_US = const(300)


class _SliceMaker:
    def __getitem__(self, index: slice) -> slice:
        return index


_WHOLE = _SliceMaker()[:]  # writing `[:]` allocates, and the firmware has no `slice()`

lines: "dict[int, Line]" = {}  # the keys are GPIO numbers


class Line(Display):
    """Sends a NeoPixel's bytes by DMA. If it can get no PIO, DMA or RAM for that, it sends as the stock class does."""

    def __init__(self) -> None:
        self._port: DmaPort | None = None
        self._stock_port: Any = None
        self._timing: Any = None
        self._size = 0

    @locked
    def prepare(self, data: "Any", timing: "Any") -> None:
        """Wake up and get ready to send `data`. Start the port anew if the length, timing or hardware has changed."""
        self._asleep = False
        if self._live and timing == self._timing and len(data) == self._size:
            if not self._port or self._port.intact():
                return
        from ledwire.start.line import restart

        restart(self, len(data), timing)

    def _bitstream(self) -> "Any":
        """Return the stock way of sending, with the pin at rest."""
        if not self._stock_port:
            from ledwire.port.gpio.strip import Bitstream

            self._stock_port = Bitstream(self._pins[0], RESET_US)
        self._stock_port.rest()
        return self._stock_port

    def _drop_port(self) -> None:
        if self._port:
            try:
                self.flush()
            except OSError:
                pass  # Other code has stopped the PIO state machine, so it only remains to release it.
            self._port.close()
            self._port = self._stock_port = None

    def _send_black(self) -> None:
        port = self._port
        if port and port.intact():
            try:
                port.wait()
                port.wire[0] = 0
                repeat_pixel(port.wire, self._size, 1)
                port.take_pins()
                port.send()
                port.flush()
                return port.leave_pins()
            except OSError:
                pass
        self._drop_port()
        if self._size:
            self._bitstream().send(self._timing, bytes(self._size))
            self.flush()

    def _apply_sleep_state(self) -> None:
        """Go dark. This is never called to wake, since a line keeps no frame and wakes through `prepare`."""
        self._send_black()

    def _stop(self) -> None:
        self._asleep = False
        self._send_black()
        self._drop_port()

    @micropython.native
    def write(self, pixels: "Any", wait: bool) -> None:
        """Send `pixels.buf` at `pixels.timing`. The caller holds the lock."""
        if self._asleep:
            return
        port, data, timing = self._port, pixels.buf, pixels.timing
        if not (port and timing == self._timing and len(data) == self._size and port.intact()):
            self.prepare(data, timing)
            port = self._port
        if port:
            try:
                port.wait()
                port.wire[_WHOLE] = data
                port.take_pins()
                port.send()
                if wait:
                    port.leave_pins()
                return
            except (OSError, ValueError, NotImplementedError):
                self._drop_port()  # other code has overwritten its program, or `data` has items wider than a byte
        self._bitstream().send(timing, data)

    @locked
    def flush(self) -> None:
        """Return when the LEDs show the last frame."""
        if self._port and self._port.intact():
            self._port.flush()
        elif self._stock_port:
            self._stock_port.flush()
