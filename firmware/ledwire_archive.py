"""Lets MicroPython import ledwire's modules from one zip file, as CPython's zipimport does.

The flash file system gives every file whole 4 kB blocks, and most modules would leave theirs half empty. So
`ledwire install` packs them. It copies this file to /lib/ledwire/archive.mpy, and has the package's `__init__` import
it first. A user's own board file lies in /lib/ledwire/boards as usual.

The archive is not compressed. Its first member is an index, in lines of 128 bytes. A module has an entry such as
" /port/rp2/scan=0012345" in the line that the sum of its name's bytes picks. The number tells where its .mpy starts.
A package has one entry, with the position of its `__init__` made negative.
"""

import io
import os

import vfs
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

# ledwire_tools/deploy/archive.py writes the archive by the same constants.
_FOLDER = const("/lib/ledwire")
_ARCHIVE = const("/lib/ledwire/modules.zip")
MOUNT_POINT = const("/.lw")  # it is short, as RAM keeps the path of every module
_INDEX_SIZE_AT = const(22)  # in the zip header of the first member
_INDEX_AT = const(35)  # after that header's 30 bytes and the name "index"
_LINE_BYTES = const(128)
_DIGITS = const(7)
_GET_BUFFER_SIZE = const(11)  # `import` asks a stream how much to read at a time
_BUFFER_BYTES = const(255)  # the most that it takes
_LEFT_OUT = const(0)  # in place of a position, for a name that the index lacks
_NO_CODE = const(-1)  # for a source file, and for a package whose `__init__` is only a docstring

_IS_FOLDER = const(0x4000)
_IS_FILE = const(0x8000)


class _Member(io.IOBase):
    """A view of the open archive, which `import` reads as far as the .mpy goes. A copy would need a large block."""

    readinto: "Any"

    def ioctl(self, request: int, argument: int) -> int:
        return _BUFFER_BYTES if request == _GET_BUFFER_SIZE else 0


class _Modules:
    """A read-only file system with just the methods that `import` and a listing need."""

    # An import asks about one module up to five times.
    name: "Any" = None
    entry = b""
    lines = 0  # of the index
    file: "Any" = None  # the archive. To open it takes as long as a small import, so it stays open until `close`
    postponed: "BaseException | None" = None

    def mount(self, readonly: bool, mkfs: bool) -> None:
        pass

    def ilistdir(self, path: str) -> "Any":
        return os.ilistdir(_FOLDER + path) if path == "/boards" else iter(())

    def stat(self, path: str) -> "Any":
        # `import` takes any exception here to mean that there is no such module. So these wait for `open`.
        try:
            position = self.find(path)
        except (KeyboardInterrupt, MemoryError, RuntimeError) as error:
            self.postponed = error
        if self.postponed:
            kind = _IS_FILE
        elif position is None:
            return os.stat(_FOLDER + path)
        elif path.endswith(".mpy") and position != _NO_CODE:
            kind = _IS_FILE
        elif position < 0 and "." not in path:
            kind = _IS_FOLDER
        else:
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
            name = self.name.replace("/", ".")
            raise ImportError("no module ledwire%s; did install --minimal leave it out?" % name)
        self.file.seek(abs(position))
        member = _Member()
        member.readinto = self.file.readinto
        return member

    def close(self) -> None:
        """Free the open file's buffer. ledwire.start calls this once a display runs."""
        if self.file:
            self.file.close()
        self.name = self.file = None

    def find(self, path: str) -> "int | None":
        """Return the index's number for `path`, whatever its suffix, or None for a user's file."""
        if path.endswith(".py"):  # a slice would be slower, as each new string is looked up among all the names
            return None if path.startswith("/boards/") else _NO_CODE
        name = path.replace(".mpy", "").replace("/__init__", "")
        if name != self.name:
            key = name.encode()
            if not (file := self.file):
                file = open(_ARCHIVE, "rb")
                file.seek(_INDEX_SIZE_AT)
                self.lines = int.from_bytes(file.read(2), "little") // _LINE_BYTES
                self.file = file
            file.seek(_INDEX_AT + sum(key) % self.lines * _LINE_BYTES)
            self.entry, self.name = file.read(_LINE_BYTES).partition(b" " + key + b"=")[2][:_DIGITS], name
        if self.entry:
            return int(self.entry, 10)
        return None if path.startswith("/boards/") else _LEFT_OUT


modules = _Modules()
try:
    vfs.mount(modules, MOUNT_POINT)  # a soft reset unmounts it
except OSError:  # a program has dropped ledwire from sys.modules, and imports it anew
    pass
