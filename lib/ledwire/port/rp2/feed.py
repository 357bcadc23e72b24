"""One state machine that one DMA channel feeds a frame at a time: what strips and two-wire chips need."""

from time import sleep_us

from machine import Pin, mem32
from micropython import const

from ledwire.port.rp2 import wait_for
from ledwire.port.rp2.setup import address, control, tx_dreq, tx_fifo
from ledwire.port.rp2.setup.claim import claim, configure, connect, run_machines

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from ledwire.port.rp2 import Hardware, Program


class Feed:
    """A subclass plans in its constructor, moving no pin, and calls `_run` to start."""

    _hardware: "Hardware"
    _pins: "Sequence[int]" = ()
    _idle_level = 0
    _frame_ms = 0  # the longest that a frame takes
    _tail_us = 0  # from the last word leaving the FIFO until it is out
    running = False

    def _run(
        self,
        program: "Program",
        divider: int,
        frame: bytearray,
        data: "list[int]",
        clock: "int | None" = None,
        bswap: int = 0,
    ) -> None:
        self._frame = frame
        self._address = address(frame)
        first, count = min(data), max(data) - min(data) + 1
        pins = data + ([] if clock is None else [clock])
        self._hardware = hardware = claim([program], pins, (1 << count) - 1 << first, 1)
        self._status = hardware.register(4)  # FSTAT, whose address is a long integer: making it allocates
        self._channel = channel = hardware.channels[0]
        channel.config(
            write=tx_fifo(hardware, 0),
            count=len(frame) // 4,
            ctrl=control(channel, treq_sel=tx_dreq(hardware, 0), bswap=bswap),
        )
        self._pins = pins
        self._take_pins()
        connect(hardware, pins, self._idle_level)
        configure(hardware, 0, divider, (first, count), side_pin=clock)
        run_machines(hardware)
        self.running = True

    def _take_pins(self) -> None:
        """Runs once the hardware is secured, before the machine gets the pins."""

    def ready(self) -> bool:
        return not self._channel.active()

    def wait(self) -> None:
        """Until the frame may be written again."""
        if self._channel.active():
            self._outlast(Feed.ready)

    def flush(self) -> None:
        """Until all that was sent is out."""
        self._outlast(Feed._drained)
        sleep_us(self._tail_us)

    def _drained(self) -> bool:
        return self.ready() and bool(mem32[self._status] >> 24 + self._hardware.machines[0] & 1)  # TXEMPTY

    def _outlast(self, done: "Callable[[Feed], bool]") -> None:
        if not wait_for(done, self, 8 * self._frame_ms + 100):
            raise OSError("the state machine has stopped: other code took it or its program")

    def close(self) -> None:
        self.running = False
        if hasattr(self, "_hardware"):
            self._hardware.release()
        for pin in self._pins:
            Pin(pin, Pin.OUT, value=self._idle_level)
        self._pins = ()
        self._frame = bytearray()
