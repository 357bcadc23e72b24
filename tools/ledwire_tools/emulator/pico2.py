"""A Pico 2 that has booted stock firmware in rp2350js, an emulator from npm that runs under Node.js."""

import shutil
import struct
import subprocess
import tempfile
import weakref
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ledwire_tools.deploy import archive, stock
from ledwire_tools.deploy.uf2 import Firmware
from ledwire_tools.emulator.board import EmulatedBoard
from ledwire_tools.emulator.firmware import CACHE, FirmwareMissing, find_pico2_firmware
from ledwire_tools.errors import UserError
from ledwire_tools.sim.wiring import Wiring

_PACKAGE = "rp2350js@2.0.1"  # pico2_corrections.js relies on the internals of this version
_TESTED_RELEASE = "20241129-v1.24.1"  # of MicroPython. Later ones may need more corrections
_HOST = Path(__file__).with_name("pico2_host.js")  # it describes the requests and the replies
_REQUEST, _REPLY = struct.Struct("<dI"), struct.Struct("<d3I")


def find_pico2() -> tuple[str, Path, Path]:
    """Return Node.js, the folder of rp2350js and the firmware, or raise FirmwareMissing to say which is missing."""
    node = shutil.which("node")
    if not node:
        raise FirmwareMissing("the Pico 2 emulator needs Node.js 18 or later")
    if not _package_folder().is_dir():
        raise FirmwareMissing(f"the Pico 2 emulator needs {_PACKAGE}: run 'make test-firmware' to install it")
    return node, _package_folder(), find_pico2_firmware()


def set_up_pico2() -> None:
    """Install rp2350js and download the firmware, unless they are at hand. A failure raises UserError."""
    cache = Path.home() / CACHE
    if not _package_folder().is_dir():
        npm = shutil.which("npm")
        if not npm:
            raise UserError("the Pico 2 emulator needs Node.js 18 or later, with npm")
        cache.mkdir(parents=True, exist_ok=True)
        if subprocess.run([npm, "install", "--silent", "--ignore-scripts", "--prefix", cache, _PACKAGE]).returncode:
            raise UserError(f"npm could not install {_PACKAGE}")
    try:
        find_pico2_firmware()
    except FirmwareMissing:
        shutil.copy(stock.stock_firmware("RPI_PICO2", Firmware, _TESTED_RELEASE), cache)


def _package_folder() -> Path:
    return Path.home() / CACHE / "node_modules" / "rp2350js"


class Pico2(EmulatedBoard):
    """Waits at the raw REPL, with the library as `install` copies it and `files` (name to content) beside it.

    Both cores, PIO and DMA are those of rp2350js, and share no code with the simulator. A `uf2` is booted as it is,
    without the library and `files`. `raw=False` leaves the board to run main.py and reach the normal REPL.
    """

    def __init__(
        self,
        wiring: Wiring = None,
        seed: int = 0,
        *,
        files: Mapping[str, bytes] | None = None,
        uf2: Path | None = None,
        trace: bool = False,
        raw: bool = True,
    ) -> None:
        super().__init__(wiring, seed, trace)
        node, package, stock_uf2 = find_pico2()
        self._now_ps = 0
        with tempfile.TemporaryDirectory() as folder:
            if not uf2:
                firmware, uf2 = Firmware(stock_uf2.read_bytes(), str(stock_uf2)), Path(folder, "pico2.uf2")
                uf2.write_bytes(firmware.with_files({**archive.library_files(firmware.arch, "rp2"), **(files or {})}))
            pipe = subprocess.PIPE
            self._node = subprocess.Popen([node, _HOST, package, uf2], stdin=pipe, stdout=pipe)
            self.close = weakref.finalize(self, self._node.communicate)  # the host ends when its input does
            self._boot(raw)  # Node.js has read the file by the time this returns

    def __exit__(self, *exception: object) -> None:
        super().__exit__(*exception)
        self.close()

    @property
    def now_ps(self) -> int:
        return self._now_ps

    def _advance(self, end_ns: float) -> None:
        assert self._node.stdin
        self._node.stdin.write(_REQUEST.pack(end_ns * 1000, len(self._unsent)) + self._unsent)
        self._node.stdin.flush()
        self._unsent.clear()
        now_ps, connected, changes, serial_bytes = _REPLY.unpack(self._read(_REPLY.size))
        self._now_ps, self._usb_connected = round(now_ps), bool(connected)
        times = np.frombuffer(self._read(8 * changes), "<f8").astype(np.int64)
        self._wires.extend(times, np.frombuffer(self._read(4 * changes), "<u4").astype(np.uint64))
        self._received += self._read(serial_bytes)

    def _read(self, count: int) -> bytes:
        assert self._node.stdout
        data = self._node.stdout.read(count)
        if len(data) < count:
            raise RuntimeError("rp2350js has stopped; its error is above")
        return data
