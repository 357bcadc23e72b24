"""Plans and starts strips on an ESP32's parallel output. port/esp32/strip.py describes their frame."""

import sys
from array import array
from struct import pack_into
from time import sleep_us, ticks_diff, ticks_us

from esp32 import idf_heap_info  # type: ignore[import-not-found]
from machine import Pin, freq
from micropython import const

from ledwire.check import refuse
from ledwire.kernel.strip_words_viper import open_bits
from ledwire.kernel.tape import ESP32_BLOCK_COST
from ledwire.plan.esp32_clock import divide_word_clock
from ledwire.port import MCU
from ledwire.port.esp32 import PLL_NEEDS_HZ
from ledwire.port.esp32.lease import Lease, guests
from ledwire.port.esp32.strip import BLOCK_SAMPLES, FIRST_END, Esp32Strip
from ledwire.port.mcu import drive_in_light_sleep
from ledwire.start.esp32_lease import Leasing
from ledwire.start.pulses import fit_ticks

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.start.pulses import Windows

_FIFO_SAMPLES = const(128)  # this many zeros push the last bit out of the FIFO
_MARKED_FOR_DMA = 0xC0000000  # a descriptor's owner bit and its end-of-frame bit
_TRIAL_US = const(3000)
_INTERNAL_RAM = const(8)  # ESP-IDF's MALLOC_CAP_DMA
# A guest is a strip that can fall back to RMT. It leaves this much internal RAM free.
_RADIO_BYTES = 53_000 if sys.implementation.version[:2] >= (1, 29) else 43_000  # for Wi-Fi to start
_TRAFFIC_BYTES = const(24_000)  # for its connections
_TRAFFIC_BYTES_PARALLEL = const(12_000)  # where RMT would be several times as slow


class Esp32StripStarter:
    """A StripStarter. A `guest` leaves memory for Wi-Fi, and gives way to a panel that comes later."""

    def __init__(self, pins: "list[int]", windows: "Windows", reset_us: int, size: int, guest: bool) -> None:
        if freq() < PLL_NEEDS_HZ:
            raise refuse("machine.freq()", freq(), "80 MHz or more, or the output's clock stops")
        self._data, self._size, self._guest = pins, size, guest
        self._sample_ns, samples = _plan_words(windows)
        self._leasing = Leasing(Lease(divide_word_clock(MCU, -(-1_000_000_000 // self._sample_ns))[1]))
        self.port = Esp32Strip(self._leasing.lease, pins, size)
        self.port.timing = tuple([count * self._sample_ns for count in samples] + [reset_us])
        self.port.job = array("i", [size, len(pins), self.port.bus.SWAP] + samples)
        zero, one = samples[0] + samples[1], samples[2] + samples[3]
        self._period = max(zero, one)
        self.port.block_bytes = BLOCK_SAMPLES // (8 * zero) if zero == one else 0

    def start(self) -> None:
        lease, bus = self.port.lease, self.port.bus
        resets = _cut(self._zeros_for(self.port.timing[4]), BLOCK_SAMPLES)
        lengths = _cut(8 * self._size * self._period, 8 * self.port.block_bytes * self._period or BLOCK_SAMPLES)
        self.port.wire = memoryview(bytearray(self._size * len(self._data)))
        try:
            self._leasing.choose_unit()
        except OSError:
            raise OSError("backend='dma' needs a parallel output and an I2S unit, and none is free")
        self._allocate(len(lengths) + 2, len(resets) + len(lengths))
        self.port.parked = self._data
        for pin in self._data:
            drive_in_light_sleep(pin)
        self.port.park()
        # Freeze the pad, or LEDs would take the audio clocks for data.
        Pin(self._data[0], hold=True)  # type: ignore[call-arg]
        self._leasing.take(self._data[:1] * 3)
        self.port.park()
        self.port.blocks = lease.blocks[2:]
        open_bits(lease.blocks[1], BLOCK_SAMPLES, 1, 0, 0)
        self._try_clock()
        for block in self.port.blocks:
            open_bits(block, BLOCK_SAMPLES, self._period, self.port.job[3], bus.SWAP)
        self._describe(resets, lengths)
        self.port.routes = [(pin, bus.SELECTORS + 4 * pin, bus.data_signal() + n) for n, pin in enumerate(self._data)]
        if self._guest:
            guests.append(self.port)
        self.port.running = True

    def _allocate(self, blocks: int, descriptors: int) -> None:
        lease = self.port.lease
        try:
            if descriptors <= FIRST_END:
                self._leasing.allocate(blocks, len(self.port.wire) // 3)
                if not self._guest or self._leasing.from_firmware * ESP32_BLOCK_COST <= self._spare_bytes():
                    return
        except MemoryError:
            pass
        lease.release()
        raise MemoryError(
            "backend='dma' needs %d bytes of internal RAM for this length, and %d are free; more strips cost no more"
            % (blocks * ESP32_BLOCK_COST, self._leasing.free_bytes())
        )

    def _spare_bytes(self) -> int:
        """Return what a guest may take from ESP-IDF.

        It leaves room for Wi-Fi to start, unless there is too little already: then Wi-Fi runs, or is not wanted.
        """
        free = sum(area[1] for area in idf_heap_info(_INTERNAL_RAM))
        spare = free - (_TRAFFIC_BYTES if len(self._data) == 1 else _TRAFFIC_BYTES_PARALLEL)
        return spare - _RADIO_BYTES if free > _RADIO_BYTES + _TRAFFIC_BYTES_PARALLEL else spare

    def _zeros_for(self, us: int) -> int:
        """Return an even number of samples that lasts longer than `us` microseconds."""
        return (1000 * us // self._sample_ns + 2) & ~1

    def _describe(self, zeros: "list[int]", lengths: "list[int]") -> None:
        """Write a frame's descriptors.

        It has two ends, used in turn, so that one frame's end cannot pass for the next's.
        """
        lease = self.port.lease
        self.port.table, nothing = lease.addresses[:2]
        pieces = [(nothing, samples) for samples in zeros] + list(zip(lease.addresses[2:], lengths))
        self.port.first_block, self.port.last_link = len(zeros), self.port.table + 12 * len(pieces) - 4
        for number, piece in enumerate(pieces):
            self._put_descriptor(number, piece, self.port.table + 12 * (number + 1))
        for number in (FIRST_END, FIRST_END + 1):
            self._put_descriptor(number, (nothing, _FIFO_SAMPLES), 0)
        self.port.frame_us = (sum(zeros) + sum(lengths) + _FIFO_SAMPLES) * self._sample_ns // 1000

    def _put_descriptor(self, number: int, piece: "tuple[int, int]", following: int) -> None:
        address, size = piece[0], 2 * piece[1]
        pack_into(
            "<III", self.port.lease.blocks[0], 12 * number, _MARKED_FOR_DMA | size << 12 | size, address, following
        )

    def _try_clock(self) -> None:
        """Check the clock by timing a frame of zeros, as the LEDs report nothing. A delayed CPU cannot fail it."""
        self._describe(_cut(self._zeros_for(_TRIAL_US), BLOCK_SAMPLES), [])
        before = ticks_us()
        self.port.play()
        sleep_us(_TRIAL_US * 5 // 8)
        too_fast = self.port.done() == self.port.end and ticks_diff(ticks_us(), before) < _TRIAL_US * 7 // 8
        sleep_us(_TRIAL_US * 5 // 8)
        if too_fast or self.port.done() != self.port.end:
            raise OSError("the parallel output does not run at the rate that was set; use backend='bitstream'")


def _plan_words(windows: "Windows") -> "tuple[int, list[int]]":
    """Return the length of a sample in ns, and T0H, T0L, T1H and T1L in samples.

    The fewest samples are preferred, since each takes two bytes. Next, a 0 should be as long as a 1, which is quicker
    to write. A user's own timing windows are at least 100 ns wide, so there is always a plan.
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
