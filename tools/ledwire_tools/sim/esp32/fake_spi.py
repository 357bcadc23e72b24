"""`machine.SPI`. It sends on its pins, reads zeros, and holds a GDMA channel if the microcontroller has GDMA."""

from typing import Any

import numpy as np

from ledwire_tools.sim.clock import US
from ledwire_tools.sim.esp32 import gdma
from ledwire_tools.sim.esp32.idf import Hardware
from ledwire_tools.sim.memory import byte_view

_CHUNK_BYTES = 4092
_GAP_PS = 10 * US  # This pause before each chunk is an estimate.
_SOURCE_HZ = 80_000_000


class SPI:
    MSB, LSB = 0, 1
    _hardware: Hardware  # `bind` sets this and `_buses`.
    _buses: dict[int, int | None]  # This holds the GDMA channel of each open bus. A soft reset closes none.

    @classmethod
    def bind(cls, hardware: Hardware, buses: dict[int, int | None]) -> type:
        return type("SPI", (cls,), {"_hardware": hardware, "_buses": buses})

    def __init__(self, id: int, baudrate: int = 500_000, **options: Any) -> None:
        if not 1 <= id <= len(self._hardware.spi):
            raise ValueError(f"SPI({id}) doesn't exist")
        self._bus = id - 1
        self._settings = {"polarity": 0, "phase": 0, "bits": 8, "firstbit": self.MSB}
        self.init(baudrate, **options)

    def init(self, baudrate: int = 0, *, sck: Any = None, mosi: Any = None, miso: Any = None, **settings: int) -> None:
        hardware = self._hardware
        hardware.system.clock.call()
        if settings.keys() - self._settings.keys():
            raise TypeError("extra keyword arguments given")
        if settings.get("bits", 8) != 8:
            raise NotImplementedError("the simulator sends only 8-bit SPI words")
        pins = [pin if pin is None else hardware.pin_number(pin) for pin in (sck, mosi, miso)]
        if self._bus not in self._buses:
            channel = hardware.gdma.claim(f"SPI{self._bus + 1}", self._bus) if hardware.gdma else None
            if hardware.gdma and channel is None:
                raise OSError("invalid configuration")
            self._buses[self._bus] = channel
        self._settings.update(settings)
        if baudrate:
            self._half_ps = max(round(_SOURCE_HZ / baudrate), 1) * 10**12 // _SOURCE_HZ // 2
        hardware.spi[self._bus].cut(hardware.system.clock.now_ps, self._settings["polarity"] << 1)
        hardware.system.clock.call()
        for pin, signal in zip(pins, hardware.chip.spi_signals[self._bus], strict=False):
            if pin is not None:
                hardware.gpio.connect(pin, signal)

    def deinit(self) -> None:
        self._hardware.system.clock.call()
        channel = self._buses.pop(self._bus, None)
        if self._hardware.gdma and channel is not None:
            self._hardware.gdma.release(channel)

    def write(self, buffer: Any) -> None:
        hardware, clock = self._hardware, self._hardware.system.clock
        clock.call()
        if self._bus not in self._buses:
            raise OSError("transfer on deinitialized SPI")
        channel = self._buses[self._bus]
        if hardware.gdma and channel is not None:
            if hardware.gdma.read(gdma.STRIDE * channel + gdma.PERI_SEL) != self._bus or not hardware.gdma.powered:
                hardware.system.report("gdma-shared", f"SPI{self._bus + 1} has lost its channel and sends nothing")
                return
        data = np.frombuffer(byte_view(buffer), np.uint8)
        polarity, phase = self._settings["polarity"], self._settings["phase"]
        for start in range(0, len(data), _CHUNK_BYTES):
            chunk = data[start : start + _CHUNK_BYTES]
            bits = np.unpackbits(chunk, bitorder="little" if self._settings["firstbit"] else "big")
            halves = np.arange(2 * len(bits) + 1)
            states = np.append(bits.repeat(2), 0) | (halves % 2 ^ phase ^ polarity) << 1
            states[-1] = polarity << 1
            times = clock.now_ps + _GAP_PS + halves * self._half_ps
            hardware.spi[self._bus].queue(times, states)
            clock.busy(int(times[-1]) - clock.now_ps)

    def write_readinto(self, out: Any, into: Any) -> None:
        if len(byte_view(out)) != len(byte_view(into)):
            raise ValueError("buffers must be the same length")
        self.write(out)
        byte_view(into)[:] = bytes(len(byte_view(into)))

    def read(self, count: int, write: int = 0) -> bytes:
        self.write(bytes([write]) * count)
        return bytes(count)
