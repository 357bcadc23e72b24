"""The board's file system, which is a folder on the PC: `open` and `os`."""

import errno
import os
import posixpath
import shutil
from collections import namedtuple
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import IO, Any

from ledwire_tools import paths
from ledwire_tools.sim.fakes import module, os_error
from ledwire_tools.sim.mcu import Mcu

_FOLDER, _FILE = 0x4000, 0x8000
_Uname = namedtuple("_Uname", "sysname nodename release version machine")


class Files:
    def __init__(self, root: Path, overlay: Path) -> None:
        """A file in `overlay` stands in for that of the same name in `root`."""
        self._root, self._overlay = root, overlay
        self._folder = "/"

    def host_path(self, name: Any) -> Path:
        """A path that the PC's `Path` made stays on the PC; the board's own paths cannot leave the root."""
        if isinstance(name, Path):
            return name
        if name.startswith((f"{self._root}{os.sep}", f"{paths.LIB}{os.sep}")):  # a module's __file__
            return Path(name)
        relative = self._absolute(name).lstrip("/")
        return (self._overlay if (self._overlay / relative).is_file() else self._root) / relative

    def open(self, name: Any, mode: str = "r", **options: Any) -> IO[Any]:
        text: dict[str, Any] = {} if "b" in mode else {"encoding": "utf-8", "newline": "\n"}
        return open(self.host_path(name), mode, **text)

    def os_module(self, mcu: Mcu) -> ModuleType:
        release = "{}.{}.{}".format(*mcu.system.version)
        return module(
            "os",
            sep="/",
            uname=lambda: _Uname(mcu.platform, mcu.platform, release, f"v{release}", mcu.description),
            urandom=os.urandom,
            getcwd=lambda: self._folder,
            chdir=self._chdir,
            listdir=lambda name="": sorted(os.listdir(self.host_path(name))),
            ilistdir=self._ilistdir,
            stat=self._stat,
            statvfs=lambda name: (4096, 4096, 352, 340, 340, 0, 0, 0, 0, 255),
            mkdir=lambda name: self.host_path(name).mkdir(),
            rmdir=lambda name: self.host_path(name).rmdir(),
            remove=lambda name: self.host_path(name).unlink(),
            rename=self._rename,
            sync=lambda: None,
        )

    def _absolute(self, name: str) -> str:
        return posixpath.normpath(posixpath.join(self._folder, name))

    def _chdir(self, name: str) -> None:
        if not self.host_path(name).is_dir():
            raise os_error(errno.ENOENT)
        self._folder = self._absolute(name)

    def _rename(self, old: Any, new: Any) -> None:
        shutil.move(self.host_path(old), self.host_path(new))  # the overlay may lie on another disk

    def _stat(self, name: Any) -> tuple[int, ...]:
        path = self.host_path(name)
        found = path.stat()
        return (_FOLDER if path.is_dir() else _FILE, 0, 0, 0, 0, 0, found.st_size, *[int(found.st_mtime)] * 3)

    def _ilistdir(self, name: str = "") -> Iterator[tuple[str, int, int, int]]:
        for path in sorted(self.host_path(name).iterdir()):
            kind, *_, size = self._stat(path)[:7]
            yield path.name, kind, 0, size
