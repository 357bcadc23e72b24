"""`esp32.RMT` and `machine.bitstream`, on ESP-IDF's old driver up to 1.26 and its new one from 1.27."""

import weakref
from typing import Any

import numpy as np

from ledwire_tools.sim.clock import MS, US
from ledwire_tools.sim.esp32.idf import Hardware, esp_error
from ledwire_tools.sim.esp32.source import States
from ledwire_tools.sim.memory import byte_view

_SOURCE_HZ = 80_000_000
_PULSE_MAX = 0x7FFF
_SET_UP_PS = 5 * US  # Setting a channel up for one bitstream takes this long, which is less than on any board.
_UNSET = object()


class Channels:
    """Keeps track of who owns each RMT channel, and simulates the sending."""

    def __init__(self, hardware: Hardware) -> None:
        self.hardware = hardware
        self.new_driver = hardware.system.version >= (1, 27)
        # Each channel in use has its RMT object, its pin and its memory blocks here.
        self.owners: dict[int, tuple[weakref.ref[RMT], int, range]] = {}
        self.for_bitstream: int | None = hardware.chip.rmt_channels - 1

    def find_free(self, symbols: int = 1) -> range | None:
        """Return the memory blocks of a free channel. One that needs more takes the blocks of the channels after it."""
        chip = self.hardware.chip
        taken = {block for _, _, blocks in self.owners.values() for block in blocks}
        for channel in range(chip.rmt_channels):
            blocks = range(channel, channel - -symbols // chip.rmt_symbols)
            if blocks.stop <= chip.rmt_blocks and taken.isdisjoint(blocks):
                return blocks
        return None

    def heap_bytes(self) -> int:
        """Return what the last sends cost on Python's heap, for the caller's lists and the firmware's copies."""
        objects = [owner() for owner, _, _ in self.owners.values()]
        return sum(len(rmt._items) + rmt._list_bytes for rmt in objects if rmt)

    def release(self, channel: int) -> None:
        """Free a channel, and cut short a send that is under way. The new driver also lets the pin float."""
        _, pin, _ = self.owners.pop(channel)
        self.hardware.rmt[channel].cut(self.hardware.system.clock.now_ps, 0)
        if self.new_driver:
            self.hardware.gpio.connect(pin, output=False)

    def collect(self, everything: bool = False) -> None:
        for channel in [channel for channel, (owner, _, _) in self.owners.items() if everything or owner() is None]:
            self.release(channel)

    def send(self, channel: int, divider: int, ticks: States, levels: States, idle: int) -> int:
        """Queue pulses, and return when they end.

        The hardware keeps 15 bits of a duration, and a zero ends the send.
        """
        ticks = ticks & _PULSE_MAX
        count = len(ticks) if ticks.all() else int(ticks.argmin())
        tick_ps = divider * 10**12 // min(_SOURCE_HZ, self.hardware.cpu_hz)
        times = self.hardware.system.clock.now_ps + np.append(0, ticks[:count].cumsum()) * tick_ps
        self.hardware.rmt[channel].queue(times, np.append(levels[:count], idle))
        return int(times[-1])

    def bitstream(self, pin: Any, encoding: int, timing: Any, buffer: Any) -> None:
        hardware, clock = self.hardware, self.hardware.system.clock
        clock.call()
        number = hardware.pin_number(pin)
        if encoding != 0:
            raise ValueError("encoding")
        if not isinstance(timing, list | tuple) or len(timing) != 4:
            raise ValueError("timing must be a list or tuple of length 4")
        bits = np.unpackbits(np.frombuffer(byte_view(buffer), np.uint8))
        times_ns = np.array(timing, np.int64).reshape(2, 2)[bits].ravel()
        levels = 1 - np.arange(len(times_ns)) % 2
        channel = self.for_bitstream
        if self.new_driver and channel is not None:
            channel = next(iter(self.find_free() or ()), None)
        elif channel in self.owners:
            raise esp_error("INVALID_STATE")
        if channel is None:  # The firmware then bit-bangs the pin.
            for level, time_ns in zip(levels.tolist(), times_ns.tolist(), strict=True):
                hardware.gpio.set_level(number, level)
                clock.busy(time_ns * 1000)
            return
        hardware.rmt[channel].cut(clock.now_ps, 0)
        clock.busy(0)
        hardware.gpio.connect(number, hardware.chip.rmt_signal + channel)
        clock.busy(_SET_UP_PS)
        # A divider of 2 makes a tick of 25 ns.
        clock.busy(self.send(channel, 2, times_ns // 25, levels, 0) - clock.now_ps)
        hardware.gpio.connect(number)


class RMT:
    """What both drivers offer. Loops and carriers are not simulated."""

    PULSE_MAX = _PULSE_MAX
    _channels: Channels  # `bind` sets this.
    _copy_needed_ps: int  # The hardware reads from `_items` until this time.

    @staticmethod
    def bind(channels: Channels) -> type:
        return type("RMT", (_NewRmt if channels.new_driver else _OldRmt,), {"_channels": channels})

    @staticmethod
    def source_freq() -> int:
        return _SOURCE_HZ

    def clock_div(self) -> int:
        return self._divider

    def deinit(self) -> None:
        self._clock.call()
        if self._is_open():
            self._channels.release(self._channel)
            self._items, self._end_ps = bytearray(), 0

    def wait_done(self, *, timeout: int = 0) -> bool:
        self._check_open()
        left_ps = max(self._end_ps - self._clock.now_ps, 0)
        self._clock.busy(left_ps if timeout < 0 else min(left_ps, timeout * MS))
        return self._clock.now_ps >= self._end_ps

    def loop(self, enable: bool) -> None:
        if enable:
            raise NotImplementedError("the simulator does not loop RMT pulses")

    def write_pulses(self, duration: Any, data: Any = True, /) -> None:
        self._check_open()
        ticks, levels = _pulses(duration, data)
        system = self._channels.hardware.system
        if not self._channels.new_driver and self._clock.now_ps < self._copy_needed_ps:
            system.report("rmt-overwrite", "write_pulses rewrote the pulses that were still being sent")
        self.wait_done(timeout=-1)
        size = (len(ticks) + 1) // 2 * 4
        if size > len(self._items):  # This is the firmware's copy on Python's heap, which never shrinks.
            self._items = bytearray(size)
            system.memory.address_of(self._items)
        self._list_bytes = sum(4 * len(given) for given in (duration, data) if isinstance(given, list | tuple))
        start_ps = self._clock.now_ps
        self._end_ps = self._channels.send(self._channel, self._divider, ticks, levels, self._idle)
        in_hardware = min(2 * self._channels.hardware.chip.rmt_symbols / len(ticks), 1)
        self._copy_needed_ps = self._end_ps - round((self._end_ps - start_ps) * in_hardware)

    def _open(self, blocks: range, pin: int, divider: int, idle_level: object, tx_carrier: object) -> None:
        hardware = self._channels.hardware
        if tx_carrier is not None:
            raise NotImplementedError("the simulator has no RMT carrier")
        if pin in hardware.chip.input_only:
            raise esp_error("INVALID_ARG")
        self._clock = hardware.system.clock
        self._channel, self._divider, self._idle = blocks.start, divider, int(bool(idle_level))
        self._items = bytearray()
        self._end_ps = self._copy_needed_ps = self._list_bytes = 0
        self._channels.owners[self._channel] = (weakref.ref(self), pin, blocks)
        # The new driver learns the idle level only with the first send.
        hardware.rmt[self._channel].cut(self._clock.now_ps, 0 if self._channels.new_driver else self._idle)
        self._clock.call()
        hardware.gpio.connect(pin, hardware.chip.rmt_signal + self._channel)

    def _is_open(self) -> bool:
        owner = self._channels.owners.get(self._channel)
        return owner is not None and owner[0]() is self

    def _check_open(self) -> None:
        self._clock.call()
        if not self._is_open():
            raise OSError("already deinitialized") if self._channels.new_driver else esp_error("INVALID_STATE")


class _OldRmt(RMT):
    def __init__(self, id: int, *, pin: Any, clock_div: int = 8, idle_level: Any = 0, tx_carrier: Any = None) -> None:
        channels = self._channels
        number = channels.hardware.pin_number(pin)
        if id == channels.for_bitstream:
            raise ValueError("channel used by bitstream")
        _check_divider(clock_div)
        if not 0 <= id < channels.hardware.chip.rmt_channels:
            raise esp_error("INVALID_ARG")
        if id in channels.owners:
            raise esp_error("INVALID_STATE")
        self._open(range(id, id + 1), number, clock_div, idle_level, tx_carrier)

    @classmethod
    def bitstream_channel(cls, channel: Any = _UNSET) -> int | None:
        if channel is not _UNSET:
            if channel is not None and not 0 <= channel < cls._channels.hardware.chip.rmt_channels:
                raise ValueError("invalid channel")
            cls._channels.for_bitstream = channel
        return cls._channels.for_bitstream


class _NewRmt(RMT):
    def __init__(
        self,
        id: int = -1,
        *,
        pin: Any,
        resolution_hz: int | None = None,
        clock_div: int | None = None,
        idle_level: Any = 0,
        tx_carrier: Any = None,
        num_symbols: int | None = None,
    ) -> None:
        hardware = self._channels.hardware
        number, least = hardware.pin_number(pin), hardware.chip.rmt_symbols
        if resolution_hz is not None and clock_div is not None:
            raise ValueError("resolution_hz and clock_div are mutually exclusive")
        if resolution_hz is not None and resolution_hz <= 0:
            raise ValueError("resolution_hz must be positive")
        if clock_div is None:
            clock_div = round(_SOURCE_HZ / (resolution_hz or 10_000_000))
            if not 1 <= clock_div <= 256:
                raise esp_error("INVALID_ARG")
        else:
            _check_divider(clock_div)
        if num_symbols is not None and (num_symbols < least or num_symbols % 2):
            raise ValueError(f"num_symbols must be even and at least {least}")
        blocks = self._channels.find_free(num_symbols or least)
        if blocks is None:
            raise esp_error("NOT_FOUND")
        self._open(blocks, number, clock_div, idle_level, tx_carrier)

    def active(self) -> bool:
        self._clock.call()
        return self._clock.now_ps < self._end_ps

    @classmethod
    def bitstream_rmt(cls, enable: Any = _UNSET) -> bool:
        if enable is not _UNSET:
            cls._channels.for_bitstream = 1 if enable else None
        return cls._channels.for_bitstream is not None

    @classmethod
    def bitstream_channel(cls, channel: Any = _UNSET) -> int | None:
        if channel not in (_UNSET, None) and channel < 0:
            raise ValueError("invalid channel")
        return 1 if cls.bitstream_rmt(channel if channel is _UNSET else channel is not None) else None


def _check_divider(clock_div: int) -> None:
    if not 1 <= clock_div <= 255:
        raise ValueError("clock_div must be between 1 and 255")


def _pulses(duration: Any, data: Any) -> tuple[States, States]:
    has_levels = isinstance(data, list | tuple)
    if has_levels and isinstance(duration, int):
        duration = [duration] * len(data)
    if not isinstance(duration, list | tuple):
        raise TypeError(f"object '{type(duration).__name__}' isn't a tuple or list")
    if has_levels and len(duration) != len(data):
        raise ValueError("duration and data must have same length")
    if not duration:
        raise ValueError("No pulses")
    ticks = np.array(duration)
    if ticks.dtype.kind not in "iub":
        raise TypeError("can't convert to int")
    levels = np.array(data, bool) if has_levels else (np.arange(len(ticks)) + bool(data)) % 2
    return ticks.astype(np.int64), levels.astype(np.int64)
