"""A Pico that has booted stock firmware in rp2040py."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ledwire_tools import paths
from ledwire_tools.deploy.uf2 import Firmware
from ledwire_tools.emulator.board import EmulatedBoard
from ledwire_tools.emulator.firmware import file_system, find_firmware, library_files
from ledwire_tools.errors import UserError
from ledwire_tools.sim.wiring import Wiring


class Pico(EmulatedBoard):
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

        super().__init__(wiring, seed, trace)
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

        self._cdc = device.cdc
        self._cdc.on_device_connected = lambda: setattr(self, "_usb_connected", True)
        self._cdc.on_serial_data = self._received.extend
        self.mcu.core.pc = FLASH_START_ADDRESS
        self._boot(raw)

    @property
    def now_ps(self) -> int:
        return round(self.mcu.clock.nanos * 1000)

    def _advance(self, end_ns: float) -> None:
        while self._unsent and not self._cdc.tx_fifo.full:
            self._cdc.send_serial_byte(self._unsent.pop(0))
        self._engine.run(end_ns)

    def _flush(self) -> None:
        self._engine.drain()
        super()._flush()
