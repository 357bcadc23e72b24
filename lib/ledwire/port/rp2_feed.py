"""One state machine that one DMA channel feeds a frame at a time: what strips and two-wire chips need."""

from time import sleep_us, ticks_diff, ticks_ms

from machine import Pin, mem32

from ledwire.port.rp2_claim import claim_channels, claim_machines, configure, connect, run_machines
from ledwire.port.rp2_dma import address, control, tx_dreq, tx_fifo
from ledwire.port.rp2_hardware import Hardware

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Feed:
    """A subclass plans in its constructor, moving no pin, and calls `_run` to start."""

    _hardware: "Any" = None
    _channel: "Any" = None
    _pins: "Any" = ()
    _idle_level = 0
    _frame_ms = 0  # the longest that a frame takes
    _tail_us = 0  # from the last word leaving the FIFO until the LEDs show the frame
    running = False

    def _run(
        self, program: "Any", divider: int, frame: "Any", data: "Any", clock: "Any" = None, bswap: int = 0
    ) -> None:
        self._frame = frame
        self._address = address(frame)
        self._hardware = hardware = Hardware()
        first, count = min(data), max(data) - min(data) + 1
        pins = list(data) + ([] if clock is None else [clock])
        claim_machines(hardware, [program], pins, (1 << count) - 1 << first)
        self._channel = channel = claim_channels(hardware, 1)[0]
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
        """Until the LEDs show all that was sent."""
        self._outlast(Feed._drained)
        sleep_us(self._tail_us)

    def _drained(self) -> bool:
        hardware = self._hardware
        return self.ready() and bool(mem32[hardware.register(4)] >> 24 + hardware.machines[0] & 1)  # FSTAT.TXEMPTY

    def _outlast(self, done: "Any") -> None:
        start = ticks_ms()
        while not done(self):
            # Ask again, as the time may have passed in an interrupt.
            if ticks_diff(ticks_ms(), start) > 8 * self._frame_ms + 100 and not done(self):
                raise OSError("the state machine has stopped: other code took it or its program")

    def close(self) -> None:
        self.running = False
        if self._hardware:
            self._hardware.release()
        for pin in self._pins:
            Pin(pin, Pin.OUT, value=self._idle_level)
        self._pins = ()
        self._frame = None
