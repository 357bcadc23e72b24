"""`machine.I2C` and `SoftI2C`. A transfer takes its time on the bus, but moves no pin."""

import errno
from typing import Any

from ledwire_tools.sim.clock import MS
from ledwire_tools.sim.devices import I2C_ADDRESSES, Devices, I2cDevice
from ledwire_tools.sim.fakes import os_error
from ledwire_tools.sim.fakes.machine import pin_number
from ledwire_tools.sim.mcu import Mcu
from ledwire_tools.sim.memory import byte_view

_CLOCKS_PER_BYTE = 9


class _Bus:
    _mcu: Mcu
    _devices: Devices
    _no_answer = errno.ENODEV

    def _set_up(self, scl: Any, sda: Any, freq: int) -> None:
        for pin in (scl, sda):
            if pin is not None:
                pin_number(self._mcu, pin)
        if freq <= 0:
            raise ValueError("invalid freq")
        self._byte_ps = _CLOCKS_PER_BYTE * 1000 * MS // freq

    def scan(self) -> list[int]:
        self._mcu.system.clock.sleep(len(I2C_ADDRESSES) * self._byte_ps)
        return sorted(self._devices.i2c)

    def writeto(self, address: int, data: Any, stop: bool = True, /) -> int:
        sent = bytes(byte_view(data))
        device = self._select(address, len(sent))
        if sent:
            device.write(sent)
        return len(sent)

    def writevto(self, address: int, parts: Any, stop: bool = True, /) -> int:
        return self.writeto(address, b"".join(map(byte_view, parts)))

    def readfrom(self, address: int, count: int, stop: bool = True, /) -> bytes:
        return bytes(self._select(address, count).read(count))[:count].ljust(count, b"\xff")

    def readfrom_into(self, address: int, buffer: Any, stop: bool = True, /) -> None:
        view = byte_view(buffer)
        view[:] = self.readfrom(address, len(view))

    def writeto_mem(self, address: int, register: int, data: Any, /, *, addrsize: int = 8) -> None:
        if addrsize not in (8, 16, 24, 32):
            raise ValueError("invalid addrsize")
        self.writevto(address, [(register % (1 << addrsize)).to_bytes(addrsize // 8), data])

    def readfrom_mem(self, address: int, register: int, count: int, /, *, addrsize: int = 8) -> bytes:
        self.writeto_mem(address, register, b"", addrsize=addrsize)
        return self.readfrom(address, count)

    def readfrom_mem_into(self, address: int, register: int, buffer: Any, /, *, addrsize: int = 8) -> None:
        self.writeto_mem(address, register, b"", addrsize=addrsize)
        self.readfrom_into(address, buffer)

    def _select(self, address: int, count: int) -> I2cDevice:
        """Address a device, let the time of `count` bytes pass, and return the device."""
        device = self._devices.i2c.get(address)
        self._mcu.system.clock.sleep((1 if device is None else 1 + count) * self._byte_ps)
        if device is None:
            raise os_error(self._no_answer)
        return device


class _HardI2c(_Bus):
    def __init__(self, id: int = 0, *, scl: Any = None, sda: Any = None, freq: int = 400_000, timeout: int = 0) -> None:
        if id not in range(1 if self._mcu.name in ("esp32c3", "esp32c6") else 2):
            raise ValueError(f"I2C({id}) doesn't exist")
        self._set_up(scl, sda, freq)
        if self._mcu.platform == "rp2":
            self._no_answer = errno.EIO
            for name, pin, place in (("SCL", scl, 1), ("SDA", sda, 0)):
                if pin is not None and pin_number(self._mcu, pin) % 4 != 2 * id + place:
                    raise ValueError(f"bad {name} pin")


class _SoftI2c(_Bus):
    def __init__(self, scl: Any, sda: Any, *, freq: int = 400_000, timeout: int = 0) -> None:
        self._set_up(scl, sda, freq)

    init = __init__


def classes(mcu: Mcu, devices: Devices) -> dict[str, type]:
    bound = {"_mcu": mcu, "_devices": devices}
    return {"I2C": type("I2C", (_HardI2c,), bound), "SoftI2C": type("SoftI2C", (_SoftI2c,), bound)}
