"""Lets MicroPython import ledwire's modules from one zip file, as CPython's zipimport does.

The flash file system gives every file whole 4 kB blocks, and most modules would leave theirs half empty. So
`ledwire install` packs them. It copies this file to /lib/ledwire/archive.mpy, and has the package's `__init__` call
`mount()` first. A name that the archive lacks, such as a board's file, is looked for in /lib/ledwire as usual.

The archive is not compressed. Its first member is an index of 16 lines of equal length. A module has an entry such as
" /port/rp2/scan=0012345" in the line that the sum of its name's bytes picks. The number tells where its .mpy starts.
"""

import uos  # under this name, the firmware does not search the file system first
import vfs
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

# ledwire_tools/deploy/archive.py writes the archive by the same constants.
_FOLDER = const("/lib/ledwire")
_ARCHIVE = const("/lib/ledwire/modules.zip")
_MOUNT_POINT = const("/ledwire.zip")
_INDEX_SIZE_AT = const(22)  # in the zip header of the first member
_INDEX_AT = const(35)  # after that header's 30 bytes and the name "index"
_INDEX_LINES = const(16)
_DIGITS = const(7)
_LEFT_OUT = const(0)  # in place of a position: `--minimal` did not install this module
_PACKAGE = const(1)  # in place of a position: this is a folder

_IS_FOLDER = const(0x4000)
_IS_FILE = const(0x8000)


class _Modules:
    """A read-only file system with just the methods that `import` and a listing need."""

    last: "tuple[str, int | None]" = ("", None)  # an import asks about one module four times
    postponed: "BaseException | None" = None

    def mount(self, readonly: bool, mkfs: bool) -> None:
        pass

    def ilistdir(self, path: str) -> "Any":
        return uos.ilistdir(_FOLDER + path)

    def stat(self, path: str) -> "Any":
        # `import` takes any exception here to mean that there is no such module. So these two wait for `open`.
        try:
            position = self.find(path)
        except (KeyboardInterrupt, MemoryError) as error:
            self.postponed = error
        if self.postponed:
            kind = _IS_FILE
        elif position is None:
            return uos.stat(_FOLDER + path)
        elif position == _PACKAGE:
            kind = _IS_FOLDER
        else:
            kind = _IS_FILE if path.endswith(".mpy") else 0
        if not kind:
            raise OSError(2)  # ENOENT
        return kind, 0, 0, 0, 0, 0, 0, 0, 0, 0

    def open(self, path: str, mode: str) -> "Any":
        error, self.postponed = self.postponed, None
        if error:
            raise error
        position = self.find(path)
        if position is None:
            return open(_FOLDER + path, mode)
        if position == _LEFT_OUT:
            name = path[:-4].replace("/__init__", "").replace("/", ".")
            raise ImportError("--minimal left out ledwire%s: run 'ledwire install' again, or without --minimal" % name)
        file = open(_ARCHIVE, "rb")
        file.seek(position)
        return file  # `import` stops reading at the end of the .mpy

    def find(self, path: str) -> "int | None":
        """Return the index's number for `path`, whatever its suffix, or None if it has none."""
        name, (last_name, position) = path.split(".")[0], self.last
        if name != last_name:
            key = name.encode()
            with open(_ARCHIVE, "rb") as file:
                length = int.from_bytes(file.read(_INDEX_AT)[_INDEX_SIZE_AT : _INDEX_SIZE_AT + 2], "little")
                length //= _INDEX_LINES
                file.seek(_INDEX_AT + sum(key) % _INDEX_LINES * length)
                line = file.read(length)
            at = line.find(b" " + key + b"=")
            position = None if at < 0 else int(line[at + len(key) + 2 : at + len(key) + 2 + _DIGITS], 10)
            self.last = name, position
        return position


def mount() -> str:
    """Return the folder in which the modules now appear. A soft reset unmounts it."""
    try:
        vfs.mount(_Modules(), _MOUNT_POINT)
    except OSError:  # a program has dropped ledwire from sys.modules, and imports it anew
        pass
    return _MOUNT_POINT
