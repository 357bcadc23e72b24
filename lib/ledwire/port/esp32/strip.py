"""Up to 16 strips at once on the parallel output. A frame lies whole in RAM, so nothing that the CPU does can cut it.

A frame is a list of descriptors: zeros for the reset, which so holds whatever went before; a block of samples each;
and a few zeros that push the last bit out of the FIFO. All are marked, so the CPU can tell how far DMA has come, and
write the next frame into the blocks behind it.
"""

import sys
from array import array
from struct import pack_into
from time import sleep_us, ticks_diff, ticks_us

from esp32 import idf_heap_info  # type: ignore[import-not-found]
from machine import Pin, freq, mem32
from micropython import const

from ledwire.check import refuse
from ledwire.kernel.strip_words_viper import draw_strip, open_bits, weave_bits
from ledwire.kernel.tape import ESP32_BLOCK_COST
from ledwire.plan.esp32_clock import divide_word_clock
from ledwire.port import MCU
from ledwire.port.esp32 import PLL_NEEDS_HZ
from ledwire.port.esp32.lease import Lease, guests
from ledwire.port.mcu import drive_in_light_sleep
from ledwire.port.pulses import fit_ticks

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.port.esp32 import Bus
    from ledwire.port.pulses import Windows

_BLOCK_SAMPLES = const(1024)
_FIFO_SAMPLES = const(128)
_FIRST_END = const(168)  # the last two descriptors that a block has room for
_MARKED_FOR_DMA = 0xC0000000
_TRIAL_US = const(3000)
_INTERNAL_RAM = const(8)  # ESP-IDF's MALLOC_CAP_DMA
# What a guest leaves of that.
_RADIO_BYTES = 53_000 if sys.implementation.version[:2] >= (1, 29) else 43_000  # for Wi-Fi to start
_TRAFFIC_BYTES = const(24_000)  # for its connections
_TRAFFIC_BYTES_PARALLEL = const(12_000)  # where RMT would be several times as slow


class Esp32Strip:
    """A DmaPort. A `guest` leaves memory for Wi-Fi, and gives way to a panel that comes later."""

    backend = "dma"
    running = False
    _playing = False

    def __init__(
        self, pins: "list[int]", windows: "Windows", reset_us: int, size: int, bus_class: "type[Bus]", guest: bool
    ) -> None:
        if freq() < PLL_NEEDS_HZ:
            raise refuse("machine.freq()", freq(), "80 MHz or more, or the output's clock stops")
        self._data, self._size, self._guest = pins, size, guest
        self._sample_ns, samples = _plan_words(windows)
        self._bus = bus = bus_class(divide_word_clock(MCU, -(-1_000_000_000 // self._sample_ns))[1])
        self.timing = tuple([count * self._sample_ns for count in samples] + [reset_us])
        self._job = array("i", [size, len(pins), bus.SWAP] + samples)
        zero, one = samples[0] + samples[1], samples[2] + samples[3]
        self._period = max(zero, one)
        # How many bytes of a strip go into a block. 0 where the strips drift apart, and no byte has a fixed place.
        self._block_bytes = _BLOCK_SAMPLES // (8 * zero) if zero == one else 0
        self._lease = Lease(bus)
        self._routes: list[tuple[int, int, int]] = []
        self._parked: list[int] = []

    def start(self) -> None:
        lease, bus = self._lease, self._bus
        resets = _cut(self._zeros_for(self.timing[4]), _BLOCK_SAMPLES)
        lengths = _cut(8 * self._size * self._period, 8 * self._block_bytes * self._period or _BLOCK_SAMPLES)
        self.wire = memoryview(bytearray(self._size * len(self._data)))
        try:
            lease.choose_unit()
        except OSError:
            raise OSError("backend='dma' needs a parallel output and an I2S unit, and none is free")
        self._allocate(len(lengths) + 2, len(resets) + len(lengths))
        self._parked = self._data
        for pin in self._data:
            drive_in_light_sleep(pin)
        self._park()
        # Freeze the pad, or LEDs would take the audio clocks for data.
        Pin(self._data[0], hold=True)  # type: ignore[call-arg]
        lease.take(self._data[:1] * 3)
        self._park()
        self._blocks = lease.blocks[2:]
        open_bits(lease.blocks[1], _BLOCK_SAMPLES, 1, 0, 0)
        self._try_clock()
        for block in self._blocks:
            open_bits(block, _BLOCK_SAMPLES, self._period, self._job[3], bus.SWAP)
        self._describe(resets, lengths)
        self._routes = [(pin, bus.SELECTORS + 4 * pin, bus.data_signal() + n) for n, pin in enumerate(self._data)]
        if self._guest:
            guests.append(self)
        self.running = True

    def _allocate(self, blocks: int, descriptors: int) -> None:
        lease = self._lease
        try:
            if descriptors <= _FIRST_END:
                lease.allocate(blocks)
                if not self._guest or lease.from_firmware * ESP32_BLOCK_COST <= self._spare_bytes():
                    return
        except MemoryError:
            pass
        lease.release()
        raise MemoryError(
            "backend='dma' needs %d bytes of internal RAM for this length, and %d are free; more strips cost no more"
            % (blocks * ESP32_BLOCK_COST, lease.free_bytes())
        )

    def _spare_bytes(self) -> int:
        """Nothing tells whether Wi-Fi has started. But with too little left for that, it has, or is not to."""
        free = sum(area[1] for area in idf_heap_info(_INTERNAL_RAM))
        spare = free - (_TRAFFIC_BYTES if len(self._data) == 1 else _TRAFFIC_BYTES_PARALLEL)
        return spare - _RADIO_BYTES if free > _RADIO_BYTES + _TRAFFIC_BYTES_PARALLEL else spare

    def _zeros_for(self, us: int) -> int:
        return (1000 * us // self._sample_ns + 2) & ~1

    def _describe(self, zeros: "list[int]", lengths: "list[int]") -> None:
        """A frame has two ends, used in turn: so the mark that the last one left never passes for this one's."""
        lease = self._lease
        self._table, nothing = lease.addresses[:2]
        pieces = [(nothing, samples) for samples in zeros] + list(zip(lease.addresses[2:], lengths))
        self._first_block, self._last_link = len(zeros), self._table + 12 * len(pieces) - 4
        for number, piece in enumerate(pieces):
            self._put_descriptor(number, piece, self._table + 12 * (number + 1))
        for number in (_FIRST_END, _FIRST_END + 1):
            self._put_descriptor(number, (nothing, _FIFO_SAMPLES), 0)
        self._frame_us = (sum(zeros) + sum(lengths) + _FIFO_SAMPLES) * self._sample_ns // 1000

    def _put_descriptor(self, number: int, piece: "tuple[int, int]", following: int) -> None:
        address, size = piece[0], 2 * piece[1]
        pack_into("<III", self._lease.blocks[0], 12 * number, _MARKED_FOR_DMA | size << 12 | size, address, following)

    def _try_clock(self) -> None:
        """Time a frame of zeros, as LEDs cannot tell of a wrong rate. A CPU that is held up never fails it."""
        self._describe(_cut(self._zeros_for(_TRIAL_US), _BLOCK_SAMPLES), [])
        before = ticks_us()
        self._play()
        sleep_us(_TRIAL_US * 5 // 8)
        too_fast = self._done() == self._end and ticks_diff(ticks_us(), before) < _TRIAL_US * 7 // 8
        sleep_us(_TRIAL_US * 5 // 8)
        if too_fast or self._done() != self._end:
            raise OSError("the parallel output does not run at the rate that was set; use backend='bitstream'")

    def intact(self) -> bool:
        return self.running and freq() >= PLL_NEEDS_HZ and self._lease.owned()

    def _done(self) -> int:
        """The last descriptor that DMA has finished."""
        return (self._bus.last_address() - self._table) // 12

    def _past(self, number: int) -> bool:
        """Whether DMA has done with this descriptor. A frame that has stalled is given up: the next starts afresh."""
        if not self._lease.owned():
            raise OSError("the strip has stopped: other code took I2S(%d)" % self._bus.unit)
        if self._playing:
            done = self._done()
            if done == self._end or not 0 <= ticks_diff(ticks_us(), self._began) < 2 * self._frame_us + 5000:
                self._playing = False
            elif not number <= done < _FIRST_END:
                return False
        return True

    def _await(self, number: int) -> None:
        while not self._past(number):
            sleep_us(50)

    def ready(self) -> bool:
        return not self.intact() or self._past(self._end)

    def wait(self) -> None:
        """DMA does not read `wire`, so this only checks."""
        if not self.intact():
            raise OSError("the strip has stopped: other code took its I2S unit, or set machine.freq() below 80 MHz")

    def send(self) -> None:
        self.take_pins()
        if self._block_bytes:
            self._weave()
        else:
            self._draw()
        self._await(self._end)
        self._play()

    def _weave(self) -> None:
        each, size = self._block_bytes, self._size
        first, number, done = 0, self._first_block, -1
        for block in self._blocks:
            if done < number:
                self._await(number)
                done = self._done() if self._playing else _FIRST_END
            weave_bits(block, self.wire, first, min(first + each, size), self._job)
            first += each
            number += 1

    def _draw(self) -> None:
        for number in range(len(self._blocks)):
            self._await(self._first_block + number)
            open_bits(self._blocks[number], _BLOCK_SAMPLES, 1, 0, 0)
        for strip in range(len(self._data)):
            draw_strip(self._blocks, self.wire, strip, self._job)

    def _play(self) -> None:
        bus = self._bus
        self._end = _FIRST_END + (self._done() == _FIRST_END)
        bus.rewind()
        mem32[self._last_link] = self._table + 12 * self._end
        bus.start(self._table)
        self._began, self._playing = ticks_us(), True

    def _finish(self) -> None:
        self._await(self._end)
        if self._done() != self._end:  # it stalled, and no next frame will mend that
            self._play()
            self._await(self._end)

    def flush(self) -> None:
        self._finish()
        sleep_us(self.timing[4] + 7)  # an ESP32 takes up to 6 us off a sleep

    def take_pins(self) -> None:
        for pin, selector, signal in self._routes:
            if mem32[selector] & 0x1FF != signal:
                Pin(pin, Pin.OUT, value=0)
                mem32[selector] = signal

    def leave_pins(self) -> None:
        self._finish()
        self._park()

    def _park(self) -> None:
        for pin in self._parked:
            Pin(pin, Pin.OUT, value=0, hold=False)  # type: ignore[call-arg]

    def give_way(self) -> None:
        if self.intact():
            self.flush()
        self.close()

    def close(self) -> None:
        self.running = False
        self._park()
        self._lease.stop()
        self._lease.release()
        self._parked, self._routes, self._blocks = [], [], []
        self.wire = memoryview(b"")
        if self in guests:
            guests.remove(self)


def _plan_words(windows: "Windows") -> "tuple[int, list[int]]":
    """Return the ns of a sample, and the four times in samples.

    As few as will do, since each takes two bytes; then a 0 as long as a 1, which is quicker to write.
    A user's own windows are 100 ns wide at the least, so there is always a plan.
    """
    plans = []
    for ns in range(100, min(1500, min(high for _, high in windows)) + 1, 25):
        for one_period in (True, False):
            error, ticks = fit_ticks(windows, ns, one_period)
            zero, one = ticks[0] + ticks[1], ticks[2] + ticks[3]
            if error <= 1 and ticks[0] < ticks[2]:
                plans.append((max(zero, one), zero != one, error, ns, ticks))
    return min(plans)[3:]


def _cut(total: int, most: int) -> "list[int]":
    return [min(most, total - at) for at in range(0, total, most)]
