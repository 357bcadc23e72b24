"""What goes into the emulated flash: the firmware, and a file system with the library."""

import contextlib
import os
from collections.abc import Mapping
from http.client import HTTPException
from pathlib import Path

from littlefs import LittleFS, UserContext

from ledwire_tools import paths
from ledwire_tools.build import CompileError, compile_mpy
from ledwire_tools.deploy import archive
from ledwire_tools.errors import UserError

VERSION = "1.25.0"
CACHE = ".cache/ledwire-firmware"  # below the home folder
_CACHED = f".cache/rp2040py/RPI_PICO-*-v{VERSION}.uf2"


class FirmwareMissing(UserError):
    pass


def find_firmware() -> Path:
    """Return the Pico firmware that MICROPYTHON_UF2 names, or else the one in rp2040py's cache."""
    if named := os.environ.get("MICROPYTHON_UF2"):
        if not Path(named).is_file():
            raise UserError(f"MICROPYTHON_UF2 names {named}, which is not a file")
        return Path(named)
    for cached in Path.home().glob(_CACHED):
        return cached
    raise FirmwareMissing("no Pico firmware: run 'make test-firmware' to download it, or set MICROPYTHON_UF2")


def find_pico_w_firmware(version: str) -> Path:
    """Return the file in ~/.cache/ledwire-firmware, under the name that micropython.org gives it."""
    for cached in Path.home().glob(f"{CACHE}/RPI_PICO_W-*-v{version}.uf2"):
        return cached
    raise FirmwareMissing(f"no Pico W firmware {version}: put its UF2 file in ~/{CACHE}")


def find_pico2_firmware() -> Path:
    """Return the newest Pico 2 firmware for the Arm cores in ~/.cache/ledwire-firmware."""
    if cached := sorted(Path.home().glob(f"{CACHE}/RPI_PICO2-2*.uf2")):
        return cached[-1]
    raise FirmwareMissing(f"no Pico 2 firmware: run 'make test-firmware', or put its UF2 file in ~/{CACHE}")


def download_firmware() -> Path:
    """Return the Pico firmware, and have rp2040py download it if it is missing."""
    from rp2040py import boards

    try:
        return find_firmware()
    except FirmwareMissing:
        image = None
    try:
        with contextlib.suppress(OSError, HTTPException):
            image = boards.resolve_firmware(boards.BOARDS["pico"], "micropython", VERSION).image
    finally:
        if image is None:
            for partial in Path.home().glob(_CACHED):  # it would pass for the whole file next time
                partial.unlink()
    if image is None:
        raise FirmwareMissing(f"could not download MicroPython {VERSION} for the Pico: set MICROPYTHON_UF2 to a copy")
    return Path(image)


def library_files(root: Path = paths.LIB) -> dict[str, bytes]:
    """Return the files of /lib, compiled for the Cortex-M0+. ledwire's own are as `install` copies them."""
    if root == paths.LIB:
        return {name.lstrip("/"): data for name, data in archive.library_files("armv6m").items()}
    sources = {f"lib/{path.relative_to(root).as_posix()}": path.read_bytes() for path in sorted(root.rglob("*.py"))}
    return dict(_compiled(name, source) for name, source in sources.items())


def _compiled(name: str, source: bytes) -> tuple[str, bytes]:
    try:
        return name.removesuffix("py") + "mpy", compile_mpy(source.decode(), name, "armv6m")
    except (CompileError, UnicodeDecodeError):
        return name, source  # written for another CPU: it fails only if it is imported


def file_system(size: int, files: Mapping[str, bytes | str]) -> bytearray:
    context = UserContext(buffsize=size)
    fs = LittleFS(context=context, prog_size=256, disk_version=0x00020000, block_size=4096, block_count=size // 4096)
    for name, content in files.items():
        if folder := name.lstrip("/").rpartition("/")[0]:
            fs.makedirs(folder, exist_ok=True)
        with fs.open(name, "wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
    return context.buffer
