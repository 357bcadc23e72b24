"""One state machine that one DMA channel feeds a frame at a time, as strips and two-wire chips need."""

from time import sleep_us

from machine import Pin, mem32
from micropython import const

from ledwire.port.rp2.hardware import Hardware, dma_address, wait_for

_FSTAT = const(0x04)
_TX_FIFO = const(0x10)
_LONG_FIFO_AND_AUTOPULL = 0x40020000  # SHIFTCTRL. The highest bit of a word goes first


class Feed(Hardware):
    """A subclass plans in its constructor, moving no pin. To start, it calls `_claim`, `connect` and `_launch`."""

    running = False
    _driven: "list[int]" = []
    _idle_level = 0
    _frame_ms = 2  # the longest that a frame takes
    _tail_us = 10  # from the last word leaving the FIFO until it is out

    def _claim(self, code: "list[int]", frame: bytearray, data: "list[int]", clock: "list[int]", bswap: int) -> None:
        """Take hardware for a program that writes the pins `data`, and has any `clock` pin as its side-set pin."""
        self._frame, self._address = frame, dma_address(frame)
        first, count = min(data), max(data) - min(data) + 1
        self.claim([code], data + clock, (1 << count) - 1 << first, 1, False)
        pinctrl = count << 20 | first | (1 << 29 | clock[0] << 10 if clock else 0)
        self._program = code, len(code) - 1 << 12, _LONG_FIFO_AND_AUTOPULL, pinctrl, 0
        self._status = self.register(_FSTAT)  # the address is a long integer, and making one allocates
        self._channel = channel = self.channels[0]
        machine = self.machines[0]
        # Before firmware 1.26, the defaults of `chain_to` and the ring are wrong on an RP2350.
        ctrl = channel.pack_ctrl(
            treq_sel=8 * self.block + machine,
            chain_to=channel.channel,
            ring_size=0,
            ring_sel=0,
            inc_write=0,
            high_pri=1,
            bswap=bswap,
        )
        channel.config(write=self.register(_TX_FIFO + 4 * machine), count=len(frame) // 4, ctrl=ctrl)
        self._driven = data + clock

    def _launch(self, divider: int) -> None:
        self.configure(0, divider, self._program)
        self.run()

    def ready(self) -> bool:
        """Tell whether the frame may be written again."""
        return not self._channel.active()

    def wait(self) -> None:
        """Return when the frame may be written again."""
        if self._channel.active():
            wait_for(Feed.ready, self, 8 * self._frame_ms + 100)

    def flush(self) -> None:
        """Return when all that was sent is out."""
        wait_for(Feed._drained, self, 8 * self._frame_ms + 100)
        sleep_us(self._tail_us)

    def _drained(self) -> int:
        return self.ready() and mem32[self._status] >> 24 + self.machines[0] & 1  # TXEMPTY

    def _park(self) -> None:
        for pin in self._driven:
            Pin(pin, Pin.OUT, value=self._idle_level)

    def close(self) -> None:
        """Release the hardware, and leave the pins as plain outputs at rest."""
        self.running = False
        self.release()
        self._park()
        self._driven, self._frame = [], bytearray()
