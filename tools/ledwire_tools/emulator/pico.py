"""A Pico that has booted stock firmware in rp2040py."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Self

from ledwire_tools import paths
from ledwire_tools.deploy.uf2 import Firmware
from ledwire_tools.emulator.firmware import file_system, find_firmware, library_files
from ledwire_tools.errors import UserError
from ledwire_tools.sim.rig import Rig
from ledwire_tools.sim.wiring import Wiring, connect

_RAW_PROMPT = b"CTRL-B to exit\r\n>"
_POLL_NS = 200_000


class DeviceError(Exception):
    """What the board printed, ending in its traceback."""


class Pico(Rig):
    """Waits at the raw REPL, with `lib` compiled into /lib and `files` (name to content) beside it.

    `fast` swaps rp2040py's PIO and DMA for the simulator's, which are far quicker. `raw=False` leaves the board to
    run main.py and reach the normal REPL; talk to it with `send` and `receive`.
    """

    def __init__(
        self,
        wiring: Wiring = None,
        seed: int = 0,
        *,
        files: Mapping[str, bytes | str] | None = None,
        lib: Path | None = paths.LIB,
        uf2: Path | None = None,
        trace: bool = False,
        fast: bool = False,
        raw: bool = True,
    ) -> None:
        try:
            from rp2040py.boards import BOARDS, resolve_firmware
            from rp2040py.device.base_device import BaseDevice
            from rp2040py.memory_map import FLASH_START_ADDRESS

            from ledwire_tools.emulator import engines
        except ModuleNotFoundError as error:
            raise UserError("the firmware emulator needs rp2040py: pip install 'ledwire[emulator]'") from error

        super().__init__(connect(wiring, seed)[0], trace)
        uf2 = uf2 or find_firmware()
        board: Any = resolve_firmware(BOARDS["pico"], "micropython", str(uf2))
        device = BaseDevice(board=board)
        self.mcu: Any = device.mcu  # rp2040py's RP2040
        if contents := {**(library_files(lib) if lib else {}), **(files or {})}:
            storage = Firmware(Path(uf2).read_bytes(), str(uf2)).storage  # a Pico W's lies higher than a Pico's
            start = storage.start - FLASH_START_ADDRESS
            self.mcu.flash[start : start + len(storage)] = file_system(len(storage), contents)
        parts = (device.simulator, self._wires)
        self._engine = engines.Compiled(*parts, self._faults) if fast else engines.Stepped(*parts)

        connected: list[bool] = []
        self._received, self._unsent = bytearray(), bytearray()
        self._cdc = device.cdc
        self._cdc.on_device_connected = lambda: connected.append(True)
        self._cdc.on_serial_data = self._received.extend
        self.mcu.core.pc = FLASH_START_ADDRESS
        self.run_until(lambda: connected)
        if raw:
            self._exchange(b"\r\x03\x01", _RAW_PROMPT)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._flush()

    @property
    def now_ps(self) -> int:
        return round(self.mcu.clock.nanos * 1000)

    def exec(self, source: str, *, limit_ms: float = 20_000) -> str:
        """Run `source` and return what it printed. An exception on the board raises DeviceError."""
        reply = self._exchange(source.encode() + b"\x04", b"\x04>", limit_ms, marks=2)
        printed, error, _ = reply[2:].decode(errors="replace").replace("\r", "").rsplit("\x04", 2)
        if error:
            raise DeviceError(printed + error)
        return printed

    def run_ms(self, ms: float) -> None:
        end = self.mcu.clock.nanos + ms * 1e6
        while self.mcu.clock.nanos < end:
            self._advance(end)
        self._flush()

    def soft_reset(self) -> None:
        self._exchange(b"\x04", _RAW_PROMPT)

    def send(self, data: bytes) -> None:
        """Type at the USB serial port. The bytes go in as time passes."""
        self._unsent += data

    def receive(self) -> bytes:
        """What the board has written to the serial port since the last call."""
        data = bytes(self._received)
        self._received.clear()
        return data

    def run_until(self, done: Callable[[], object], limit_ms: float = 20_000) -> None:
        deadline = self.mcu.clock.nanos + limit_ms * 1e6
        while not done():
            if self.mcu.clock.nanos >= deadline:
                raise TimeoutError(f"no answer in {limit_ms:g} ms of board time: {bytes(self._received[-200:])!r}")
            self._advance(deadline)
        self._flush()

    def _advance(self, end_ns: float) -> None:
        while self._unsent and not self._cdc.tx_fifo.full:
            self._cdc.send_serial_byte(self._unsent.pop(0))
        self._engine.run(min(end_ns, self.mcu.clock.nanos + _POLL_NS))

    def _exchange(self, data: bytes, ending: bytes, limit_ms: float = 20_000, marks: int = 0) -> bytes:
        self.receive()
        self.send(data)
        self.run_until(lambda: self._received.endswith(ending) and self._received.count(4) >= marks, limit_ms)
        return self.receive()

    def _flush(self) -> None:
        self._engine.drain()
        super()._flush()
