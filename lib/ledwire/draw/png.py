"""Decodes a PNG row by row, from a stream that need not seek."""

import binascii
import errno
import io
import struct

import deflate
from micropython import const

from ledwire.draw.png_viper import look_up, spread, unfilter

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Protocol

    class Stream(Protocol):
        def read(self, __count: int) -> "bytes | None": ...

    Source = str | bytes | bytearray | memoryview | Stream

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_OTHER_FORMATS = ((b"\xff\xd8", "JPEG"), (b"GIF8", "GIF"), (b"BM", "BMP"), (b"RIFF", "WebP"))

_GREY = const(0)
_RGB = const(2)
_PALETTE = const(3)
_ALPHA = const(4)  # added to _GREY or _RGB
# The channels and the depths of each colour type.
_TYPES = {
    _GREY: (1, (1, 2, 4, 8, 16)),
    _RGB: (3, (8, 16)),
    _PALETTE: (1, (1, 2, 4, 8)),
    _GREY + _ALPHA: (2, (8, 16)),
    _RGB + _ALPHA: (4, (8, 16)),
}
_OPTIONAL = const(0x20)  # in the first letter of a chunk's name
_MOST_SIDE = const(4096)
_BLOCK = const(256)


class Png:
    """Reads up to the pixels at once, and so knows `width`, `height` and whether any may be `transparent`."""

    def __init__(self, stream: "Stream", name: str) -> None:
        self._chunks = chunks = _Chunks(stream, name)
        if chunks.kind != b"IHDR":
            raise chunks.refusal("is an iPhone's kind of PNG" if chunks.kind == b"CgBI" else "is damaged: no header")
        self._read_header(chunks.whole(13, 13))
        palette = transparency = b""
        while chunks.next() != b"IDAT":
            if chunks.kind == b"PLTE":
                palette = chunks.whole(3, 3 * 256)
            elif chunks.kind == b"tRNS":
                transparency = chunks.whole(0, 256)
            elif chunks.kind == b"IEND":
                raise chunks.refusal("is damaged: no pixels")
            elif not chunks.kind[0] & _OPTIONAL:
                raise chunks.refusal("needs a chunk %r, which is not known" % chunks.kind)
        if self._type == _PALETTE and not palette:
            raise chunks.refusal("is damaged: no palette")
        if self._type != _PALETTE and len(transparency) != 2 * self._channels:
            transparency = b""
        self.transparent = bool(transparency or self._type & _ALPHA)
        self._table = None
        if self._channels == 1 and self._depth <= 8:
            self._table = (
                _palette_table(palette, transparency) if self._type else _grey_table(self._depth, transparency)
            )
        # The file gives the transparent colour in 16 bits, whatever the depth.
        self._key = (
            transparency if self._depth == 16 else bytes(transparency[at] for at in range(1, len(transparency), 2))
        )

    def _read_header(self, header: bytes) -> None:
        self.width, self.height, self._depth, self._type, methods, interlace = struct.unpack(">IIBBHB", header)
        self._channels, depths = _TYPES.get(self._type, (0, ()))
        refusal = self._chunks.refusal
        if self._depth not in depths:
            raise refusal("has colour type %d with %d bits, which no PNG has" % (self._type, self._depth))
        if methods:
            raise refusal("has a compression or filter method that is not known")
        if interlace:
            raise refusal("is interlaced: save it without")
        if not (0 < self.width <= _MOST_SIDE and 0 < self.height <= _MOST_SIDE):
            raise refusal("is %dx%d: each side must be from 1 to %d" % (self.width, self.height, _MOST_SIDE))

    def rows(self) -> "Iterator[bytearray]":
        """Each row as red, green, blue and alpha, in the same buffer."""
        bits = self._channels * self._depth
        size = 1 + (self.width * bits + 7) // 8
        row, above, rgba = bytearray(size), bytearray(size), bytearray(4 * self.width)
        # Most files ask for a window of 32 kB, but none can refer further back than it is long.
        window_bits = 8
        while 1 << window_bits < size * self.height and window_bits < 15:
            window_bits += 1
        pixels = deflate.DeflateIO(self._chunks, deflate.ZLIB, window_bits)
        for _ in range(self.height):
            self._inflate(pixels, row)
            if row[0]:
                unfilter(row, above, size, max(bits // 8, 1))
            if self._table:
                look_up(rgba, row, self.width, self._depth, self._table)
            else:
                spread(rgba, row, self.width, self._channels, self._depth // 8, self._key, len(self._key))
            yield rgba
            row, above = above, row
        while self._chunks.kind != b"IEND":
            self._chunks.next()
        self._chunks.finish()

    def _inflate(self, pixels: deflate.DeflateIO, row: bytearray) -> None:
        try:
            if pixels.readinto(row) == len(row) and row[0] <= 4:
                return
        except EOFError:
            pass
        except OSError as error:
            if error.errno != errno.EINVAL:  # the stream's own
                raise
        raise self._chunks.refusal("is damaged: its pixels do not unpack")


class _Chunks(io.IOBase):
    """Walks through the chunks and checks each one's CRC. As a stream, it is the data of the IDAT chunks."""

    def __init__(self, stream: "Stream", name: str) -> None:
        self._stream, self._name = stream, name
        self._block, self._at = b"", 0
        signature = self._exactly(len(_SIGNATURE))
        if signature != _SIGNATURE:
            others = [kind for start, kind in _OTHER_FORMATS if signature.startswith(start)]
            raise self.refusal("is a %s: save it as a PNG" % others[0] if others else "is not a PNG")
        self._begin()

    def refusal(self, reason: str) -> ValueError:
        return ValueError("%s %s" % (self._name, reason))

    def whole(self, least: int, most: int) -> bytes:
        if not least <= self._left <= most:
            raise self.refusal("is damaged: its chunk %r has %d bytes" % (self.kind, self._left))
        return self._take(self._left)

    def next(self) -> bytes:
        self.finish()
        self._begin()
        return self.kind

    def finish(self) -> None:
        while self._left:
            self._take(min(self._left, _BLOCK))
        if struct.unpack(">I", self._exactly(4))[0] != self._crc:
            raise self.refusal("is damaged: the checksum of its chunk %r is wrong" % self.kind)

    def readinto(self, buffer: bytearray) -> int:
        """One byte, which is all that `deflate` ever asks for."""
        while self._at == len(self._block):
            if self.kind != b"IDAT":
                return 0
            if self._left:
                self._block, self._at = self._take(min(self._left, _BLOCK)), 0
            else:
                self.next()
        buffer[0] = self._block[self._at]
        self._at += 1
        return 1

    def _begin(self) -> None:
        self._left, self.kind = struct.unpack(">I4s", self._exactly(8))
        self._crc = binascii.crc32(self.kind)

    def _take(self, count: int) -> bytes:
        data = self._exactly(count)
        self._left -= count
        self._crc = binascii.crc32(data, self._crc)
        return data

    def _exactly(self, count: int) -> bytes:
        data = b""
        while len(data) < count:
            more = self._stream.read(count - len(data))
            if not more:
                raise self.refusal("ends too soon")
            if isinstance(more, str):
                raise self.refusal("must be opened with 'rb'")
            data += more
        return data


def _palette_table(palette: bytes, alphas: bytes) -> bytearray:
    """RGBA for any index. One that the palette lacks is black."""
    table = bytearray(b"\0\0\0\xff" * 256)
    for index in range(len(palette) // 3):
        table[4 * index : 4 * index + 3] = palette[3 * index : 3 * index + 3]
    for index, alpha in enumerate(alphas):
        table[4 * index + 3] = alpha
    return table


def _grey_table(depth: int, key: bytes) -> bytearray:
    most, clear = (1 << depth) - 1, key[0] << 8 | key[1] if key else -1
    table = bytearray(4 << depth)
    for level in range(most + 1):
        grey = level * 255 // most
        struct.pack_into("4B", table, 4 * level, grey, grey, grey, 0 if level == clear else 255)
    return table
