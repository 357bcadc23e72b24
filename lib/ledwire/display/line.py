"""A data pin as `machine.bitstream` sees it: any bytes at any timing, whatever has happened since the last write."""

import micropython
from micropython import const

from ledwire.check import refuse
from ledwire.display import Display, call_locked, locked
from ledwire.memory import retried
from ledwire.port import pin_number
from ledwire.port.gpio.strip import Bitstream
from ledwire.port.pulses import own_timing
from ledwire.port.strip import close_strip, dma_port

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.port.strip import DmaPort

_LINE_RESET_US = 300
_MOST_BY_DMA = 4  # more could take the PIO instructions that a Pico W's radio needs


class _SliceMaker:
    def __getitem__(self, index: slice) -> slice:
        return index


_WHOLE = _SliceMaker()[:]  # writing `[:]` allocates, and the firmware has no `slice()`

_lines: "dict[int, Line]" = {}


def line_of(pin: object) -> "Line":
    """There is one for each GPIO, so objects that share a pin take turns without a blink."""
    gpio = pin_number("pin", pin)
    if gpio not in _lines:
        _lines[gpio] = Line(gpio)
    return _lines[gpio]


class Line(Display):
    """Stock programs need no PIO, DMA or second buffer. Where these are not to be had, it sends as they would."""

    def __init__(self, gpio: int) -> None:
        self._gpio = gpio
        self._port: DmaPort | None = None
        self._plain = Bitstream(gpio, _LINE_RESET_US)
        self._timing: Any = None
        self._size = 0
        self._waits = True

    @locked
    def prepare(self, data: "Any", timing: "Any") -> None:
        """Be ready to send this, and start afresh if anything that the port relied on has changed."""
        if self._live and timing == self._timing and len(data) == self._size:
            if not self._port or self._port.intact():
                return
        if not isinstance(timing, (tuple, list)) or len(timing) != 4 or not all(type(ns) is int for ns in timing):
            raise refuse("timing", timing, "0, 1 or (t0h, t0l, t1h, t1l) in ns")
        self._drop_port()
        self._size = 0  # so that `_stop` sends no black
        self.deinit()
        self._timing, self._size = timing[:], len(data)
        self._begin([self._gpio])

    def _start(self) -> None:
        try:
            if self._size and sum(bool(line._port) for line in _lines.values()) < _MOST_BY_DMA:
                retried(self._start_port)
        except (OSError, ValueError, MemoryError):
            self._drop_port()
        self._plain.rest()

    def _start_port(self) -> None:
        self._drop_port()
        windows, reset_us = own_timing(tuple(self._timing) + (_LINE_RESET_US,))
        self._port = dma_port([self._gpio], windows, reset_us, self._size, True)
        self._port.start()

    def _drop_port(self) -> None:
        port = self._port
        if port:
            if port.intact():
                close_strip(port, dark=False)
            port.close()
            self._port, self._plain = None, Bitstream(self._gpio, _LINE_RESET_US)

    def _apply_sleep_state(self) -> None:
        """It keeps no frame, so a `write` must follow `wake`."""
        if self._asleep:
            self.flush()
            self._send_plain(bytes(self._size))
            self._plain.flush()

    def _stop(self) -> None:
        self._asleep = False
        port = self._port
        if port and port.intact():
            port.take_pins()
            close_strip(port)
        elif self._size:
            self._drop_port()
            self._send_plain(bytes(self._size))
            self._plain.flush()
        self._drop_port()

    @micropython.native
    def write(self, data: "Any", timing: "Any", wait: bool) -> None:
        self._waits = wait
        call_locked(Line._write, self, data, timing)

    @micropython.native
    def _write(self, data: "Any", timing: "Any") -> None:
        if self._asleep:
            return
        port = self._port
        if not (port and timing == self._timing and len(data) == self._size and port.intact()):
            self.prepare(data, timing)
            port = self._port
        if port:
            try:
                port.wait()
                port.wire[_WHOLE] = data
                port.take_pins()
                port.send()
                if self._waits:
                    port.leave_pins()
                return
            except (OSError, ValueError, NotImplementedError):
                self._drop_port()  # other code has overwritten its program, or `data` has items wider than a byte
        self._send_plain(data)

    def _send_plain(self, data: "Any") -> None:
        self._plain.rest()
        self._plain.send(self._timing, data)

    @locked
    def finish(self) -> None:
        """What a `write` that does not wait has left undone."""
        if self._port and self._port.intact():
            self._port.leave_pins()

    @locked
    def flush(self) -> None:
        if self._port and self._port.intact():
            self._port.flush()
        else:
            self._plain.flush()

    async def settle(self) -> None:
        """Let other tasks run, at least once and until a write would not have to wait."""
        import asyncio

        await asyncio.sleep_ms(0)
        while self._port and self._port.intact() and not self._port.ready():
            await asyncio.sleep_ms(1)
