"""Plays up to 16 strips at once on the parallel output. A frame lies whole in RAM, so the CPU cannot delay it.

A frame is a list of DMA descriptors. The first send zeros for the reset, so that the reset holds whatever went before.
The next send a block of samples each, and the last sends a few zeros that push the last bit out of the FIFO. DMA
reports the end of each, so the CPU can write the next frame into the blocks that DMA has left.
"""

from time import sleep_us, ticks_diff, ticks_us

from machine import Pin, freq, mem32
from micropython import const

from ledwire.kernel.strip_words_viper import draw_strip, open_bits, weave_bits
from ledwire.port.esp32 import PLL_NEEDS_HZ
from ledwire.port.esp32.lease import guests

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    from ledwire.port.esp32.lease import Lease

BLOCK_SAMPLES = const(1024)
FIRST_END = const(168)  # the last two descriptors that a block has room for


class Esp32Strip:
    """A DmaPort. start/esp32_strip.py fills in the attributes."""

    backend = "dma"
    running = False
    _playing = False
    timing: "tuple[int, ...]"
    job: "array"  # the kernels' parameters
    # The bytes of one strip that each block holds. It is 0 if a 0 and a 1 differ in length, because no byte then has a
    # fixed place.
    block_bytes: int
    table: int  # the address of the descriptors
    first_block: int  # the descriptor of the first block of samples
    last_link: int  # the address of the link that leads to an end
    frame_us: int

    def __init__(self, lease: "Lease", pins: "list[int]", size: int) -> None:
        self.lease, self.bus, self._data, self._size = lease, lease.bus, pins, size
        self.blocks: list[bytearray] = []
        self.routes: list[tuple[int, int, int]] = []  # pin, its selector's address, and its signal
        self.parked: list[int] = []

    def intact(self) -> bool:
        return self.running and freq() >= PLL_NEEDS_HZ and self.lease.owned()

    def done(self) -> int:
        """Return the number of the last descriptor that DMA has finished."""
        return (self.bus.last_address() - self.table) // 12

    def _past(self, number: int) -> bool:
        """Tell whether DMA has finished this descriptor. A stalled frame is given up, and the next starts afresh."""
        if not self.lease.owned():
            raise OSError("the strip has stopped: other code took I2S(%d)" % self.bus.unit)
        if self._playing:
            done = self.done()
            if done == self.end or not 0 <= ticks_diff(ticks_us(), self._began) < 2 * self.frame_us + 5000:
                self._playing = False
            elif not number <= done < FIRST_END:
                return False
        return True

    def _await(self, number: int) -> None:
        while not self._past(number):
            sleep_us(50)

    def ready(self) -> bool:
        return not self.intact() or self._past(self.end)

    def wait(self) -> None:
        """Only check the hardware: DMA does not read `wire`, so that is always free."""
        if not self.intact():
            raise OSError("the strip has stopped: other code took its I2S unit, or set machine.freq() below 80 MHz")

    def send(self) -> None:
        self.take_pins()
        if self.block_bytes:
            self._weave()
        else:
            self._draw()
        self._await(self.end)
        self.play()

    def _weave(self) -> None:
        each, size = self.block_bytes, self._size
        first, number, done = 0, self.first_block, -1
        for block in self.blocks:
            if done < number:
                self._await(number)
                done = self.done() if self._playing else FIRST_END
            weave_bits(block, self.wire, first, min(first + each, size), self.job)
            first += each
            number += 1

    def _draw(self) -> None:
        for number in range(len(self.blocks)):
            self._await(self.first_block + number)
            open_bits(self.blocks[number], BLOCK_SAMPLES, 1, 0, 0)
        for strip in range(len(self._data)):
            draw_strip(self.blocks, self.wire, strip, self.job)

    def play(self) -> None:
        bus = self.bus
        self.end = FIRST_END + (self.done() == FIRST_END)
        bus.rewind()
        mem32[self.last_link] = self.table + 12 * self.end
        bus.start(self.table)
        self._began, self._playing = ticks_us(), True

    def _finish(self) -> None:
        self._await(self.end)
        if self.done() != self.end:  # The frame stalled, and no later one will replace it.
            self.play()
            self._await(self.end)

    def flush(self) -> None:
        self._finish()
        sleep_us(self.timing[4] + 7)  # an ESP32 takes up to 6 us off a sleep

    def take_pins(self) -> None:
        for pin, selector, signal in self.routes:
            if mem32[selector] & 0x1FF != signal:
                Pin(pin, Pin.OUT, value=0)
                mem32[selector] = signal

    def leave_pins(self) -> None:
        self._finish()
        self.park()

    def park(self) -> None:
        for pin in self.parked:
            Pin(pin, Pin.OUT, value=0, hold=False)  # type: ignore[call-arg]

    def give_way(self) -> None:
        """Give the output up to a panel. The strip then falls back to RMT."""
        if self.intact():
            self.flush()
        self.close()

    def close(self) -> None:
        self.running = False
        self.park()
        self.lease.stop()
        self.lease.release()
        self.parked, self.routes, self.blocks = [], [], []
        self.wire = memoryview(b"")
        if self in guests:
            guests.remove(self)
