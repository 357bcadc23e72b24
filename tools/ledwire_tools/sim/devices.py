"""Simulated devices on the board's I2C buses and UARTs. They run on the PC, and take no board time."""

from dataclasses import dataclass
from typing import Protocol

I2C_ADDRESSES = range(0x08, 0x78)


class I2cDevice(Protocol):
    def write(self, data: bytes, /) -> object:
        """Take one transfer from the board. A register's address comes as its first bytes."""

    def read(self, count: int, /) -> bytes:
        """Answer a read. Bytes that are missing read as 0xFF."""


class UartDevice(Protocol):
    def write(self, data: bytes, /) -> bytes | None:
        """Take what the board has sent, and perhaps return an answer."""


@dataclass
class Slider:
    """A quantity from 0 to `maximum` that a device measures, and that the live page lets its user set."""

    maximum: int
    value: int


class Devices:
    """The attached devices. They outlast a reset of the board, and an I2C device answers on every bus."""

    def __init__(self) -> None:
        self.i2c: dict[int, I2cDevice] = {}
        self.uarts: dict[int, UartDevice] = {}
        self.sliders: dict[str, Slider] = {}
        self.uart_input: dict[int, bytearray] = {}  # This holds the unread input of each open UART.

    def attach_i2c(self, address: int, device: I2cDevice) -> None:
        if address not in I2C_ADDRESSES:
            raise ValueError(f"address={address!r}: an I2C device has an address from 0x08 to 0x77")
        if address in self.i2c:
            raise ValueError(f"address={address:#04x}: another device has it already")
        self.i2c[address] = device

    def attach_uart(self, number: int, device: UartDevice) -> None:
        self.uarts[number] = device

    def send_uart(self, number: int, data: bytes) -> None:
        """Send data that the board has not asked for, as a GPS does. It is lost if that UART is not open."""
        if number in self.uart_input:
            self.uart_input[number] += data

    def add_slider(self, label: str, maximum: int, value: int = 0) -> Slider:
        if not 0 <= value <= maximum:
            raise ValueError(f"value={value!r}: must be from 0 to {maximum}")
        slider = self.sliders[label] = Slider(maximum, value)
        return slider


class Bh1750:
    """A light sensor. Its measurements are ready at once."""

    _COUNTS_PER_LUX, _USUAL_TIME = 1.2, 69

    def __init__(self, devices: Devices, address: int = 0x23) -> None:
        devices.attach_i2c(address, self)
        self.lux = devices.add_slider("Light, lux", 2000, 300)
        self._time, self._gain, self._count, self._continuous = self._USUAL_TIME, 1, 0, False

    def write(self, data: bytes) -> None:
        for command in data:
            if command in (0x10, 0x11, 0x13, 0x20, 0x21, 0x23):  # These start a continuous or a single measurement.
                self._gain, self._continuous = 2 if command & 3 == 1 else 1, command < 0x20
                self._measure()
            elif command >> 3 == 0b01000:  # This sets the high bits of the measurement time.
                self._time = self._time & 0x1F | (command & 7) << 5
            elif command >> 5 == 0b011:  # This sets its low bits.
                self._time = self._time & 0xE0 | command & 0x1F
            elif command == 0x00:  # This powers the sensor down.
                self._continuous = False
            elif command == 0x07:  # This resets the result.
                self._count = 0

    def read(self, count: int) -> bytes:
        if self._continuous:
            self._measure()
        return self._count.to_bytes(2)

    def _measure(self) -> None:
        counts = self.lux.value * self._COUNTS_PER_LUX * self._gain * self._time / self._USUAL_TIME
        self._count = min(round(counts), 0xFFFF)
