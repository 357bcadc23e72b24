"""Decodes an uncompressed BMP row by row, from a stream that need not seek."""

import struct

from micropython import const

from ledwire.draw.bmp_viper import take_channel
from ledwire.draw.png_viper import look_up

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ledwire.draw.source import Reader

_OS2_HEADER = const(12)  # the size of the oldest kind of header
_BIT_FIELDS = const(3)  # the compression code that says that masks give each channel's bits


class Bmp:
    """A BMP decoder, with the same interface as `Png`."""

    interlaced = False

    def __init__(self, reader: "Reader") -> None:
        self._reader = reader
        offset, size = struct.unpack_from("<II", reader.exactly(16), 8)
        if size not in (_OS2_HEADER, 40, 52, 56, 64, 108, 124):  # Each version of the header has a size of its own.
            raise reader.refusal("is not a BMP of a known kind")
        header, compression, colours = reader.exactly(size - 4), 0, 0
        if size == _OS2_HEADER:
            self.width, height, _, depth = struct.unpack("<4H", header)
        else:
            self.width, height, _, depth, compression, _, _, _, colours = struct.unpack_from("<iiHH5I", header)
        self.height, self._upwards, self._depth = abs(height), height > 0, depth
        reader.check_size(self.width, self.height)
        if depth not in (1, 2, 4, 8, 16, 24, 32) or colours > 256 and depth <= 8:
            raise reader.refusal("is damaged: %d bits a pixel, with %d colours" % (depth, colours))
        if compression and (compression != _BIT_FIELDS or depth <= 8):
            raise reader.refusal("is a compressed BMP: save it without, or as a PNG")
        masks: tuple[int, ...] = (0x7C00, 0x3E0, 0x1F) if depth == 16 else (0xFF0000, 0xFF00, 0xFF)
        if compression:
            header += reader.exactly(max(48 - len(header), 0))
            masks = struct.unpack_from("<4I" if size >= 56 else "<3I", header, 36)
        self._fields = [(channel,) + _mask_field(mask) for channel, mask in enumerate(masks) if mask]
        self.transparent = len(masks) == 4 and masks[3] != 0
        left = offset - 18 - len(header)  # the bytes between the header and the pixels
        self._table = bytearray(b"\0\0\0\xff" * (1 << depth if depth <= 8 else 0))
        entry = 3 if size == _OS2_HEADER else 4
        for index in range(min(colours or 256, len(self._table) // 4, left // entry)):
            blue, green, red = reader.exactly(entry)[:3]
            struct.pack_into("3B", self._table, 4 * index, red, green, blue)
            left -= entry
        if left < 0:
            raise reader.refusal("is damaged: its pixels begin inside its header")
        while left:
            left -= len(reader.exactly(min(left, 256)))

    def rows(self) -> "Iterator[tuple[int, int, int, bytearray]]":
        """Yield the rows as `Png.rows` does, in the order in which the file holds them."""
        width, depth = self.width, self._depth
        rgba = bytearray(b"\0\0\0\xff" * width)
        for y in range(self.height):
            # Rows are padded to four bytes. The pixel loops are shared with PNG, so they skip a first byte.
            row = b"\0" + self._reader.exactly((width * depth + 31) // 32 * 4)
            if self._table:
                look_up(rgba, row, width, depth, self._table)
            else:
                for channel, shift, most in self._fields:
                    take_channel(rgba, channel, row, width, depth // 8, shift, most)
            yield self.height - 1 - y if self._upwards else y, 0, 1, rgba


def _mask_field(mask: int) -> "tuple[int, int]":
    """Return the shift and the highest value of a mask's top eight bits."""
    shift = 0
    while not mask & 1 or mask > 255:
        mask >>= 1
        shift += 1
    return shift, mask
