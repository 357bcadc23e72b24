"""Reads a picture file, as `ledwire send` makes it. docs/contributing/details.md has the format."""

import binascii
import io
import struct

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    class File(Protocol):
        def seek(self, __offset: int) -> object: ...
        def readinto(self, __buffer: "bytearray | memoryview") -> object: ...


_HEADER = "<5sBHHHH"  # magic, version, width, height, frames, times to play (0 means for ever)
_HEADER_BYTES = const(14)
_LONGEST_MS = const(86_400_000)  # A frame lasts at most a day, as ticks_diff cannot span a week.


class PictureFile:
    """An open picture file of `size` bytes. `name` is used in error messages.

    `width` and `height` are in pixels, `frames` is the number of frames, and `times` is how often to play them.
    """

    def __init__(self, file: "File", size: int, name: str) -> None:
        self._file, self._size, self._name = file, size, name
        header = bytearray(_HEADER_BYTES)
        file.readinto(header)
        magic, version, self.width, self.height, self.frames, self.times = struct.unpack(_HEADER, header)
        if magic != b"LWPIC":
            raise ValueError("%s is not a ledwire picture; 'ledwire send --save' makes one" % name)
        if version not in (1, 2):
            raise ValueError("%s has format version %d, which needs a later ledwire" % (name, version))
        self._first, length = _HEADER_BYTES, _HEADER_BYTES + self.frames * (4 + 3 * self.width * self.height)
        if version == 2:
            file.readinto(memoryview(header)[:4])
            self._first, length = _HEADER_BYTES + 4, struct.unpack_from("<I", header)[0]
        if size != length or not self.frames * self.width * self.height:
            raise self._damaged("its length does not match its header")
        self._frame_header = bytearray(4 if version == 1 else 12)
        self._packed = io.BytesIO()
        self._at = self._first

    def rewind(self) -> None:
        """Go back to the first frame."""
        self._at = self._first
        self._file.seek(self._first)

    def read_frame(self, pixels: bytearray) -> int:
        """Fill `pixels` with the next frame as RGB888, and return its duration in milliseconds."""
        header = self._frame_header
        self._read(header)
        duration_ms = min(struct.unpack_from("<I", header)[0], _LONGEST_MS)
        size, crc = struct.unpack_from("<II", header, 4) if len(header) > 4 else (len(pixels), None)
        if size > len(pixels):
            raise self._damaged("a frame is too long")
        stored = memoryview(pixels)[:size]
        self._read(stored)
        if crc is not None and crc != binascii.crc32(stored):
            raise self._damaged("a frame's checksum is wrong")
        if size < len(pixels):
            self._unpack(stored, pixels)
        return duration_ms

    def _read(self, buffer: "bytearray | memoryview") -> None:
        self._at += len(buffer)
        if self._at > self._size:
            raise self._damaged("it ends too soon")
        self._file.readinto(buffer)

    def _unpack(self, stored: memoryview, pixels: bytearray) -> None:
        """Inflate a frame. `deflate` reads a byte at a time, which is fast enough only from a stream in RAM."""
        import deflate

        packed = self._packed
        packed.seek(0)
        packed.write(stored)
        packed.seek(0)
        try:
            if deflate.DeflateIO(packed, deflate.RAW, 10).readinto(pixels) == len(pixels):
                return
        except (EOFError, OSError):
            pass
        raise self._damaged("a frame does not unpack")

    def _damaged(self, cause: str) -> ValueError:
        return ValueError("%s is damaged: %s" % (self._name, cause))
