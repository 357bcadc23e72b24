"""The board's end of `ledwire send`: reads a picture file that lies on the PC, through the REPL's channel.

The board prints "<ACK>offset count", and the PC answers with those bytes in base64. In base64, no byte of a picture can
be mistaken for Ctrl-C, which therefore still works. Data comes only while the board waits for it, which a UART without
flow control needs.
"""

import binascii
import os
import sys

from micropython import const

from ledwire.app.player import PATH, play_file
from ledwire.display import _running

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.app.canvas import Display

_CHUNK = 1536  # the bytes in one request, which are 2048 characters of base64


class _RemoteFile:
    """A file on the PC, with as many of a file's methods as PictureFile needs."""

    def __init__(self) -> None:
        self._at = 0
        self._text: Any = memoryview(bytearray(_CHUNK // 3 * 4))

    def seek(self, offset: int) -> None:
        self._at = offset

    def read(self, count: int) -> bytes:
        text, stdin = self._text[: (count + 2) // 3 * 4], sys.stdin.buffer
        print("\x06%d %d" % (self._at, count))
        stdin.readinto(text)
        data = binascii.a2b_base64(text)
        if len(data) != count:
            raise OSError("the picture was damaged on its way to the board")
        self._at += count
        return data

    def readinto(self, buffer: "bytearray | memoryview") -> None:
        for at in range(0, len(buffer), _CHUNK):
            data = self.read(min(_CHUNK, len(buffer) - at))
            buffer[at : at + len(data)] = data


def prepare() -> "tuple[int, int, int, list[str]]":
    """Start the global `display` if it is not running, and tell the PC about the board.

    Return the display's width and height, the most bytes of flash that can be free, and the files in the root folder.
    """
    main = __import__("__main__")
    if getattr(main, "display", None) not in _running:
        from ledwire.app.repl import start

        start()
    flash = os.statvfs("/")
    return main.display.width, main.display.height, flash[0] * flash[2] - _file_bytes("/"), os.listdir("/")


def _file_bytes(folder: str) -> int:
    """Return the total size of the files under `folder`, without other disks that are mounted there.

    The sizes are added up because littlefs reports less free space than can be written.
    """
    total = 0
    for entry in os.ilistdir(folder):
        if entry[1] != 0x4000:  # This type marks a folder.
            total += os.stat(folder + entry[0])[6]
        elif len(entry) > 3:  # A mount point's entry has no size.
            total += _file_bytes(folder + entry[0] + "/")
    return total


def show(display: "Display", size: int) -> None:
    """Play the PC's picture file, which has `size` bytes."""
    play_file(display, _RemoteFile(), size, "the picture")


def save(size: int, crc: int) -> None:
    """Copy the PC's picture file to flash. The old file stays until all `size` bytes have come and match `crc`."""
    remote, draft, found = _RemoteFile(), PATH + ".part", 0
    file = open(draft, "wb")
    try:
        with file:
            for at in range(0, size, _CHUNK):
                data = remote.read(min(_CHUNK, size - at))
                found = binascii.crc32(data, found)
                file.write(data)
        if found != crc:
            raise OSError("the picture was damaged on its way to the board")
    except BaseException:
        os.remove(draft)
        raise
    os.rename(draft, PATH)
