"""`machine.UART`. Bytes take their time on the line, but move no pin."""

from typing import Any

from ledwire_tools.sim.clock import MS, US
from ledwire_tools.sim.devices import Devices
from ledwire_tools.sim.fakes.machine import pin_number
from ledwire_tools.sim.fakes.streams import Stream
from ledwire_tools.sim.mcu import Mcu

_BITS_PER_BYTE = 10
_POLL_INTERVAL_PS = 100 * US
_OTHER_OPTIONS = {"cts", "rts", "txbuf", "rxbuf", "invert", "flow"}


class _Uart(Stream):
    INV_TX, INV_RX, CTS, RTS = 1, 2, 1, 2
    _mcu: Mcu
    _devices: Devices

    def __init__(self, id: int, *arguments: Any, **options: Any) -> None:
        if id not in range(3 if self._mcu.name in ("esp32", "esp32s3") else 2):
            raise ValueError(f"UART({id}) doesn't exist")
        self._number, self._clock = id, self._mcu.system.clock
        self._settings = {"baudrate": 115200, "timeout": 0, "timeout_char": 0}
        self._idle_at_ps = 0
        self.init(*arguments, **options)

    def init(self, baudrate: int = 0, bits: int = 8, parity: Any = None, stop: int = 1, **options: Any) -> None:
        if options.keys() - {*self._settings, *_OTHER_OPTIONS, "tx", "rx"}:
            raise TypeError("extra keyword arguments given")
        for place, name in enumerate(("tx", "rx")):
            if options.get(name) is not None:
                pin = pin_number(self._mcu, options[name])
                # On an rp2, a pin's number fixes its UART and whether it is TX or RX.
                right_place = pin % (4 if self._mcu.name == "rp2040" else 2) == place
                if self._mcu.platform == "rp2" and not (right_place and (pin + 4) >> 3 & 1 == self._number):
                    raise ValueError(f"bad {name.upper()} pin")
        self._settings |= {name: options[name] for name in self._settings if name in options}
        if baudrate > 0:
            self._settings["baudrate"] = baudrate
        self._input = self._devices.uart_input.setdefault(self._number, bytearray())

    def deinit(self) -> None:
        self._devices.uart_input.pop(self._number, None)

    def any(self) -> int:
        self._clock.poll()
        return len(self._input)

    def txdone(self) -> bool:
        self._clock.poll()
        return self._clock.now_ps >= self._idle_at_ps

    def flush(self) -> None:
        self._clock.sleep(max(self._idle_at_ps - self._clock.now_ps, 0))

    def read(self, size: int = -1, /) -> bytes | None:
        self._timeout_ps = self._settings["timeout"] * MS
        return super().read(size)

    def readline(self, size: int = -1, /) -> bytes | None:
        self._timeout_ps = self._settings["timeout"] * MS
        return super().readline(size)

    @property
    def _byte_ps(self) -> int:
        return _BITS_PER_BYTE * 1000 * MS // self._settings["baudrate"]

    def _has_buffered(self) -> bool:
        return bool(self._input)

    def _receive(self, size: int) -> bytes:
        end_ps = self._clock.now_ps + self._timeout_ps
        self._clock.poll()
        self._clock.wait(lambda: self._input or self._clock.now_ps >= end_ps, _POLL_INTERVAL_PS)
        if not self._input:
            raise BlockingIOError
        self._timeout_ps = max(self._settings["timeout_char"] * MS, 2 * self._byte_ps)
        data = bytes(self._input[:size])
        del self._input[:size]
        return data

    def _transmit(self, data: memoryview) -> int:
        self._clock.call()
        self._idle_at_ps = max(self._idle_at_ps, self._clock.now_ps) + len(data) * self._byte_ps
        sent = bytes(data)
        self._clock.at(self._idle_at_ps, lambda: self._deliver(sent))
        return len(sent)

    def _deliver(self, sent: bytes) -> None:
        device = self._devices.uarts.get(self._number)
        if device is not None and (answer := device.write(sent)):
            arrival_ps = self._clock.now_ps + len(answer) * self._byte_ps
            self._clock.at(arrival_ps, lambda: self._devices.send_uart(self._number, answer))


def create(mcu: Mcu, devices: Devices) -> type:
    devices.uart_input.clear()
    return type("UART", (_Uart,), {"_mcu": mcu, "_devices": devices})
