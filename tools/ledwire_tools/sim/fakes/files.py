"""The board's file system, which is a folder on the PC: `open` and `os`."""

import errno
import io
import os
import posixpath
import shutil
import weakref
from collections import namedtuple
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import IO, Any

from ledwire_tools import paths
from ledwire_tools.sim.fakes import module, os_error
from ledwire_tools.sim.importer import with_boards
from ledwire_tools.sim.mcu import Mcu
from ledwire_tools.sim.memory import byte_view

_FOLDER, _FILE = 0x4000, 0x8000
_BOARDS = "/lib/ledwire/boards"
_CACHE = "/.ledwire"  # The library stores its plans here.
_Uname = namedtuple("_Uname", "sysname nodename release version machine")


class _BinaryFile(io.FileIO):
    """A file that reads into, and writes from, anything that is a buffer on the board."""

    def readinto(self, buffer: Any, size: int | None = None, /) -> int:
        return super().readinto(byte_view(buffer)[:size])

    def write(self, data: Any, /) -> int:
        return super().write(byte_view(data))


class Files:
    def __init__(self, root: Path, overlay: Path, library: Path | None) -> None:
        """A file in `overlay` stands in for that of the same name in `root`. `library` lies behind /lib, read-only."""
        self._root, self._overlay, self._library = root, overlay, library
        self._folder = "/"
        self._opened: weakref.WeakSet[Any] = weakref.WeakSet()

    def layers(self, name: Any) -> list[Path]:
        """Return the PC's paths at which a board's path may lie, in order of search. A `Path` is taken as the PC's."""
        if isinstance(name, Path):
            return [name]
        relative = self._absolute(name).lstrip("/")
        top, _, rest = relative.partition("/")
        behind = with_boards(self._library / rest) if self._library and top == "lib" else []
        return [self._overlay / relative, self._root / relative, *behind]

    def host_path(self, name: Any) -> Path:
        """Return where a path is written. The board's own paths cannot leave the root.

        The library's cache is made in the overlay, so that it lasts as long as the board and litters no user's folder.
        """
        if isinstance(name, Path):
            return name
        added, own, *_ = self.layers(name)
        in_added_folder = added.parent.is_dir() and not own.parent.is_dir()
        only_added = not own.exists() and (added.exists() or in_added_folder or self._absolute(name) == _CACHE)
        return added if added.is_file() or only_added else own

    def open(self, name: Any, mode: str = "r", **options: Any) -> IO[Any]:
        path = self.host_path(name) if set(mode) & set("wax+") else self._read_path(name)
        file = _BinaryFile(path, mode) if "b" in mode else open(path, mode, encoding="utf-8", newline="\n")
        self._opened.add(file)
        return file

    def being_written(self) -> set[str]:
        """Return the PC's paths of the files that are open for writing."""
        return {str(file.name) for file in self._opened if not file.closed and file.writable()}

    def os_module(self, mcu: Mcu) -> ModuleType:
        release = "{}.{}.{}".format(*mcu.system.version)
        return module(
            "os",
            sep="/",
            uname=lambda: _Uname(mcu.platform, mcu.platform, release, f"v{release}", mcu.description),
            urandom=os.urandom,
            getcwd=lambda: self._folder,
            chdir=self._chdir,
            listdir=lambda name="": [entry[0] for entry in self._ilistdir(name)],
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
        homes = {paths.BOARDS: _BOARDS, self._library: "/lib", self._overlay: "", self._root: ""}
        for host, home in homes.items():
            if host and f"{name}{os.sep}".startswith(f"{host}{os.sep}"):  # The name was made from a module's __file__.
                name = f"{home}/{Path(name).relative_to(host).as_posix()}"
                break
        return posixpath.normpath(posixpath.join(self._folder, name))

    def _visible(self, name: Any) -> list[Path]:
        """Return the layers that board code can see.

        The library is visible only through a module's `__file__`, so that an installer finds an empty board.
        """
        layers = self.layers(name)
        return layers if str(name).startswith((str(self._library), str(paths.BOARDS))) else layers[:2]

    def _read_path(self, name: Any) -> Path:
        """Return the PC's path from which a board's path is read."""
        return next(filter(Path.exists, self._visible(name)), self.host_path(name))

    def _chdir(self, name: str) -> None:
        if not self._read_path(name).is_dir():
            raise os_error(errno.ENOENT)
        self._folder = self._absolute(name)

    def _rename(self, old: Any, new: Any) -> None:
        shutil.move(self.host_path(old), self.host_path(new))  # The overlay may lie on another disk.

    def _stat(self, name: Any) -> tuple[int, ...]:
        path = self._read_path(name)
        found = path.stat()
        return (_FOLDER if path.is_dir() else _FILE, 0, 0, 0, 0, 0, found.st_size, *[int(found.st_mtime)] * 3)

    def _ilistdir(self, name: Any = "") -> Iterator[tuple[str, int, int, int]]:
        layers = self.layers(name) if name == _BOARDS and not self._read_path(name).exists() else self._visible(name)
        folders = [layer for layer in layers if layer.is_dir()] or [self.host_path(name)]
        entries = {path.name: path for folder in reversed(folders) for path in folder.iterdir()}
        for entry, path in sorted(entries.items()):
            kind, *_, size = self._stat(path)[:7]
            yield entry, kind, 0, size
