"""Decodes a PNG row by row, from a stream that need not seek."""

import binascii
import io
import struct

import deflate
from micropython import const

from ledwire.draw.png_viper import look_up, spread, unfilter

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ledwire.draw.source import Reader

_GREY = const(0)
_RGB = const(2)
_PALETTE = const(3)
_ALPHA = const(4)  # This is added to _GREY or _RGB.
# These are the number of channels and the allowed bit depths of each colour type.
_TYPES = {
    _GREY: (1, (1, 2, 4, 8, 16)),
    _RGB: (3, (8, 16)),
    _PALETTE: (1, (1, 2, 4, 8)),
    _GREY + _ALPHA: (2, (8, 16)),
    _RGB + _ALPHA: (4, (8, 16)),
}
_OPTIONAL = const(0x20)  # This bit of the first letter of a chunk's name is set if the chunk may be ignored.
_BLOCK = const(512)
_SLACK = const(1024)  # Beyond twice its size, a compressed row may need this many bytes for new Huffman tables.
# Each Adam7 pass of an interlaced picture has a first column, a first row, and steps across and down.
_PASSES = ((0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2))


class Png:
    """A PNG decoder. It reads the header at once, to learn `width`, `height` and whether it is `transparent`."""

    def __init__(self, reader: "Reader") -> None:
        self._chunks = chunks = _Chunks(reader)
        if chunks.kind != b"IHDR":
            raise chunks.refusal("is an iPhone's kind of PNG" if chunks.kind == b"CgBI" else "is damaged: no header")
        self._read_header(chunks.whole(13, 13))
        reader.check_size(self.width, self.height)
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
        self.width, self.height, self._depth, self._type, methods, self.interlaced = struct.unpack(">IIBBHB", header)
        self._channels, depths = _TYPES.get(self._type, (0, ()))
        refusal = self._chunks.refusal
        if self._depth not in depths:
            raise refusal("has colour type %d with %d bits, which no PNG has" % (self._type, self._depth))
        if methods or self.interlaced > 1:
            raise refusal("has a compression, filter or interlace method that is not known")

    def rows(self) -> "Iterator[tuple[int, int, int, bytearray]]":
        """Yield (y, first x, step between pixels, RGBA pixels) for each row. The RGBA buffer is reused."""
        bits, rgba = self._channels * self._depth, bytearray(4 * self.width)
        passes = [
            (x, range(y, self.height, down), across, (self.width - x + across - 1) // across)
            for x, y, across, down in (_PASSES if self.interlaced else ((0, 0, 1, 1),))
            if x < self.width
        ]
        total = sum(len(rows) * (1 + (count * bits + 7) // 8) for _, rows, _, count in passes)
        pixels = _Inflater(self._chunks, total)
        for x, rows, across, count in passes:
            size = 1 + (count * bits + 7) // 8
            row, above = bytearray(size), bytearray(size)
            for y in rows:
                pixels.read_row(row)
                if row[0]:
                    unfilter(row, above, size, max(bits // 8, 1))
                if self._table:
                    look_up(rgba, row, count, self._depth, self._table)
                else:
                    spread(rgba, row, count, self._channels, self._depth // 8, self._key, len(self._key))
                yield y, x, across, rgba
                row, above = above, row
        while self._chunks.kind != b"IEND":
            self._chunks.next()
        self._chunks.finish()


class _Inflater:
    """Decompresses the rows. `deflate` reads a byte at a time, so it gets a stream in RAM, refilled between rows."""

    def __init__(self, chunks: "_Chunks", total: int) -> None:
        self._chunks, self._packed, self._end = chunks, io.BytesIO(), 0
        # Most files ask for a window of 32 kB, but the window need not be longer than the decompressed data.
        window_bits = 8
        while 1 << window_bits < total and window_bits < 15:
            window_bits += 1
        self._pixels = deflate.DeflateIO(self._packed, deflate.ZLIB, window_bits)

    def read_row(self, row: bytearray) -> None:
        """Fill `row` with the next row's filter number and bytes."""
        packed, enough = self._packed, 2 * len(row) + _SLACK
        left = self._end - packed.tell()
        if left < enough and self._chunks.kind == b"IDAT":
            rest = packed.read(left)
            packed.seek(0)
            self._end = packed.write(rest)
            while self._end < enough + _BLOCK and (more := self._chunks.pixel_data()):
                self._end += packed.write(more)
            packed.seek(0)
        try:
            if self._pixels.readinto(row) == len(row) and row[0] <= 4 and packed.tell() <= self._end:
                return
        except (EOFError, OSError):
            pass
        raise self._chunks.refusal("is damaged: its pixels do not unpack")


class _Chunks:
    """Walks through the chunks and checks each one's CRC."""

    def __init__(self, reader: "Reader") -> None:
        self._exactly, self.refusal = reader.exactly, reader.refusal
        if self._exactly(6) != b"NG\r\n\x1a\n":
            raise self.refusal("is not a PNG")
        self._begin()

    def whole(self, least: int, most: int) -> bytes:
        """Return all of this chunk's data, which must have from `least` to `most` bytes."""
        if not least <= self._left <= most:
            raise self.refusal("is damaged: its chunk %r has %d bytes" % (self.kind, self._left))
        return self._take(self._left)

    def next(self) -> bytes:
        """Move on to the next chunk, and return its name."""
        self.finish()
        self._begin()
        return self.kind

    def finish(self) -> None:
        """Skip the rest of this chunk, and check its CRC."""
        while self._left:
            self._take(min(self._left, _BLOCK))
        if struct.unpack(">I", self._exactly(4))[0] != self._crc:
            raise self.refusal("is damaged: the checksum of its chunk %r is wrong" % self.kind)

    def pixel_data(self) -> bytes:
        """Return the next piece of the IDAT chunks, or no bytes after the last."""
        while self.kind == b"IDAT":
            if self._left:
                return self._take(min(self._left, _BLOCK))
            self.next()
        return b""

    def _begin(self) -> None:
        self._left, self.kind = struct.unpack(">I4s", self._exactly(8))
        self._crc = binascii.crc32(self.kind)

    def _take(self, count: int) -> bytes:
        data = self._exactly(count)
        self._left -= count
        self._crc = binascii.crc32(data, self._crc)
        return data


def _palette_table(palette: bytes, alphas: bytes) -> bytearray:
    """Return the RGBA of each index. An index that the palette lacks is black."""
    table = bytearray(b"\0\0\0\xff" * 256)
    for index in range(len(palette) // 3):
        table[4 * index : 4 * index + 3] = palette[3 * index : 3 * index + 3]
    for index, alpha in enumerate(alphas):
        table[4 * index + 3] = alpha
    return table


def _grey_table(depth: int, key: bytes) -> bytearray:
    """Return the RGBA of each grey level. `key` is the transparent level, or empty."""
    most, clear = (1 << depth) - 1, key[0] << 8 | key[1] if key else -1
    table = bytearray(4 << depth)
    for level in range(most + 1):
        grey = level * 255 // most
        struct.pack_into("4B", table, 4 * level, grey, grey, grey, 0 if level == clear else 255)
    return table
