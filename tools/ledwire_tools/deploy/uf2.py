"""Reads rp2 firmware from a UF2 file, and adds a littlefs file system to it."""

import struct
from collections.abc import Iterator, Mapping
from typing import Any

from littlefs import LittleFS, LittleFSError, UserContext

from ledwire_tools.errors import UserError

# A block has two magic words, flags, address, payload size, block number, block count, family, payload and a last
# magic.
_BLOCK = struct.Struct("<8I476sI")
_MAGIC = (0x0A324655, 0x9E5D5157, 0x0AB16F30)
_HAS_FAMILY = 0x2000
_FAMILIES = {0xE48BFF56: ("rp2040", "armv6m"), 0xE48BFF59: ("rp2350", "armv7emsp"), 0xE48BFF5A: ("rp2350", "rv32imc")}
_FLASH, _PAGE, _SECTOR = 0x10000000, 256, 4096

# The Pico SDK's "binary info", through which firmware describes itself.
_INFO_START, _INFO_END = 0x7188EBF2, 0xE71AA390
_STRING, _BLOCK_DEVICE = 6, 7
_VERSION_ID = 0x11A9BC3A
_WRITABLE = 2


class Firmware:
    """MicroPython for an RP2040 or RP2350, read from the bytes of a UF2 file. Error messages call it `name`."""

    def __init__(self, data: bytes, name: str) -> None:
        blocks = [] if len(data) % _BLOCK.size else list(_BLOCK.iter_unpack(data))
        if not blocks or any((*block[:2], block[-1]) != _MAGIC or block[4] != _PAGE for block in blocks):
            raise UserError(f"{name} is not a UF2 file for an RP2040 or RP2350")
        families = {block[7] for block in blocks} & _FAMILIES.keys()
        if len(families) != 1:
            raise UserError(f"{name} is not firmware for one of RP2040 and RP2350")
        (self._family,) = families
        self.mcu, self.arch = _FAMILIES[self._family]
        own = [block for block in blocks if block[7] == self._family]
        if len(own) != own[0][6]:
            raise UserError(f"{name} is cut short: it has {len(own)} of its {own[0][6]} blocks")
        self._pages: dict[int, bytes] = {block[3]: block[8][:_PAGE] for block in own}
        # RP2350 firmware leads with a block of another family, which works round an erratum of its boot ROM.
        self._lead = b"".join(_BLOCK.pack(*block) for block in blocks if block[7] != self._family)
        self.version = ""
        self.storage = range(0)  # the addresses of the file system
        try:
            self._read_info()
        except KeyError:
            raise UserError(f"{name} is damaged: its description points outside it") from None
        if not self.storage:
            raise UserError(f"{name} does not say where its file system lies: is it MicroPython?")

    def with_files(self, files: Mapping[str, bytes]) -> bytes:
        """Return a UF2 of the firmware and a file system that holds just `files`."""
        pages = {address: page for address, page in self._pages.items() if address not in self.storage}
        for sector, content in _file_system(files, len(self.storage) // _SECTOR).items():
            for at in range(0, _SECTOR, _PAGE):
                pages[self.storage.start + sector * _SECTOR + at] = content[at : at + _PAGE]
        # The RP2040's boot ROM tells which sectors it has erased by block number, so every sector must be whole.
        sectors = sorted({address - address % _SECTOR for address in pages})
        addresses = [sector + at for sector in sectors for at in range(0, _SECTOR, _PAGE)]
        return self._lead + b"".join(
            self._block(number, len(addresses), address, pages.get(address, b"\xff" * _PAGE))
            for number, address in enumerate(addresses)
        )

    def _block(self, number: int, count: int, address: int, page: bytes) -> bytes:
        return _BLOCK.pack(*_MAGIC[:2], _HAS_FAMILY, address, _PAGE, number, count, self._family, page, _MAGIC[2])

    def _read_info(self) -> None:
        for entry in self._info_entries():
            kind, tag = self._unpack("<H2s", entry)
            if (kind, tag) == (_STRING, b"RP") and self._unpack("<I", entry + 4) == (_VERSION_ID,):
                self.version = self._string(*self._unpack("<I", entry + 8))
            elif (kind, tag) == (_BLOCK_DEVICE, b"MP"):
                _name, address, size, _extra, flags = self._unpack("<4IH", entry + 4)
                if flags & _WRITABLE:  # this passes over a ROMFS, which is read-only
                    self.storage = range(address, address + size)

    def _info_entries(self) -> Iterator[int]:
        for header in range(_FLASH, _FLASH + _SECTOR, 4):
            start, first, last, _copies, end = self._unpack("<5I", header)
            if (start, end) == (_INFO_START, _INFO_END):
                entries = (self._unpack("<I", at)[0] for at in range(first, last, 4))
                yield from (entry for entry in entries if entry >> 24 == _FLASH >> 24)
                return

    def _byte(self, address: int) -> int:
        return self._pages[address - address % _PAGE][address % _PAGE]

    def _unpack(self, layout: str, address: int) -> tuple[Any, ...]:
        return struct.unpack(layout, bytes(self._byte(address + at) for at in range(struct.calcsize(layout))))

    def _string(self, address: int) -> str:
        return chr(byte) + self._string(address + 1) if (byte := self._byte(address)) else ""


class _Flash(UserContext):
    """Notes the sectors that littlefs looks at.

    Those that it only reads must be written too. Each folder has a spare sector, and what an earlier file system
    left there could pass for a newer state of the folder.
    """

    def __init__(self, sectors: int) -> None:
        super().__init__(buffer=bytearray(b"\xff") * (sectors * _SECTOR))
        self.used: set[int] = set()

    def read(self, cfg: Any, block: int, off: int, size: int) -> bytearray:
        self.used.add(block)
        return super().read(cfg, block, off, size)

    def prog(self, cfg: Any, block: int, off: int, data: bytes) -> int:
        self.used.add(block)
        return super().prog(cfg, block, off, data)


def _file_system(files: Mapping[str, bytes], sectors: int) -> dict[int, bytes]:
    """Return a littlefs file system that holds `files`, as the content of each sector that must be written."""
    flash = _Flash(sectors)
    try:
        # These are the sizes with which the firmware's _boot.py mounts it. Every firmware reads disk version 2.0.
        sizes = {"block_size": _SECTOR, "read_size": 32, "prog_size": _PAGE, "cache_size": 4 * _PAGE}
        fs = LittleFS(flash, block_count=sectors, disk_version=0x00020000, **sizes)
        for path, content in files.items():
            if folder := path.rpartition("/")[0]:
                fs.makedirs(folder, exist_ok=True)
            with fs.open(path, "wb") as file:
                file.write(content)
        fs.unmount()
        fs.mount()  # this reads both sectors of every folder, so that `flash` notes them
    except LittleFSError as error:
        raise UserError(f"ledwire does not fit this firmware's {sectors * 4} kB file system: {error}") from None
    return {sector: bytes(flash.buffer[sector * _SECTOR : (sector + 1) * _SECTOR]) for sector in flash.used}
