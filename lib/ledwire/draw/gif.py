"""Decodes a GIF frame by frame into a sprite, as web browsers do."""

import struct
from array import array

from micropython import const

from ledwire.draw.gif_viper import DAMAGED, MORE, lay_low_bits, lay_row, unpack
from ledwire.draw.sprites import Sprite, sprite_class

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.draw.colours import Canvas
    from ledwire.draw.source import Reader

_MOST_PIXELS = const(65536)  # The LZW decoder's table holds 16-bit pixel positions.
_HAS_PALETTE = const(0x80)
_INTERLACED = const(0x40)
_TO_BACKGROUND = const(2)  # This and the next are disposal methods, which say how a frame is removed.
_TO_PREVIOUS = const(3)
_USUAL_MS = const(100)  # Browsers give this long to a frame that asks for 10 ms or less.


class Gif:
    """A GIF decoder. `picture` holds the frames so far, drawn over each other.

    Where no frame has drawn, it has the colour `paper`, or is transparent if that is None.
    """

    def __init__(self, reader: "Reader", canvas: "Canvas", paper: "int | None") -> None:
        self._reader, self._canvas, self._paper = reader, canvas, paper
        version, width, height, flags, _ = struct.unpack("<4sHHBH", reader.exactly(11))
        if version not in (b"F87a", b"F89a"):
            raise reader.refusal("is not a GIF")
        self._check_size(width, height)
        self.picture = self._new_sprite(width, height, paper is None)
        self._global = self._read_palette(flags)
        # The first frame follows the header and the global palette.
        self._first = 13 + (6 << (flags & 7) if self._global else 0)
        self._indices, self._starts = bytearray(), bytearray()
        self._previous: Sprite | None = None
        self._area: tuple[int, ...] = ()  # the (x, y, width, height) of the last frame
        self._disposal = 0

    def rewind(self) -> None:
        """Go back to the first frame."""
        self._reader.stream.seek(self._first)
        self._area = ()

    def next_frame(self) -> "int | None":
        """Add the next frame to `picture` and return its duration in ms. At the end, only return None."""
        reader = self._reader
        flags = delay = clear = 0
        # A comma begins an image, "!" an extension, and ";" ends the file.
        while (mark := reader.stream.read(1)) != b",":
            if not mark or mark == b";":  # Many files lack the closing ";".
                if self._area:
                    return None
                raise reader.refusal("is damaged: no pixels")
            if mark == b"!":
                label, size = reader.exactly(2)
                if label == 0xF9 and size == 4:  # This is a graphic control extension.
                    flags, delay, clear, size = struct.unpack("<BHBB", reader.exactly(5))
                self._skip_blocks(size)
            elif mark != b"\0":
                raise reader.refusal("is damaged: a block of an unknown kind")
        x, y, width, height, options = struct.unpack("<4HB", reader.exactly(9))
        self._check_size(width, height)
        palette = self._read_palette(options) or self._global
        if not palette:
            raise reader.refusal("is damaged: no palette")
        self._read_indices(width * height)
        self._dispose(flags >> 2 & 7)
        self._area = (x, y, width, height)
        self._draw_frame(palette, clear if flags & 1 else -1, options & _INTERLACED)
        return 10 * delay if delay > 1 else _USUAL_MS

    def _new_sprite(self, width: int, height: int, transparent: bool) -> Sprite:
        return sprite_class(self._canvas)(self._canvas, width, height, transparent)

    def _check_size(self, width: int, height: int) -> None:
        self._reader.check_size(width, height)
        if width * height > _MOST_PIXELS:
            raise self._reader.refusal("is %dx%d: a GIF may have %d pixels" % (width, height, _MOST_PIXELS))

    def _read_palette(self, flags: int) -> "Sprite | None":
        """Return the palette as a sprite of one row, or None if there is none. An index that it lacks is black."""
        if not flags & _HAS_PALETTE:
            return None
        palette, count = self._new_sprite(256, 1, False), 2 << (flags & 7)
        palette.set_pixels(self._canvas, 0, 1, self._reader.exactly(3 * count), 3, count)
        return palette

    def _skip_blocks(self, size: int) -> None:
        while size:
            size = self._reader.exactly(size + 1)[-1]

    def _read_indices(self, total: int) -> None:
        """Decompress a frame of `total` pixels into `_indices`."""
        reader = self._reader
        if len(self._indices) < total:
            # This lets the old buffers be freed before the new ones are allocated.
            self._indices = self._starts = bytearray()
            self._starts = bytearray(2 * min(total, 4096))
            self._indices = bytearray(total)
        least_bits, size = reader.exactly(2)
        state, result = array("i", bytes(20)), MORE if 1 <= least_bits <= 8 else DAMAGED
        while result == MORE and size:
            block = reader.exactly(size + 1)  # The extra byte is the size of the next block.
            result = unpack(self._indices, self._starts, total, block, size, state, least_bits)
            size = block[-1]
        if result in (MORE, DAMAGED):
            raise reader.refusal("is damaged: its pixels do not unpack")
        self._skip_blocks(size)

    def _dispose(self, next_disposal: int) -> None:
        """Remove the last frame by its disposal method, and prepare to do the same for the next."""
        picture = self.picture
        if not self._area:
            picture.erase(self._paper, 0, 0, picture.width, picture.height)
        elif self._disposal == _TO_BACKGROUND:
            picture.erase(self._paper, *self._area)
        elif self._disposal == _TO_PREVIOUS and self._previous:
            picture.copy(self._previous)
        if next_disposal == _TO_PREVIOUS:
            self._previous = self._previous or self._new_sprite(picture.width, picture.height, self._paper is None)
            self._previous.copy(picture)
        self._disposal = next_disposal

    def _draw_frame(self, palette: Sprite, clear: int, interlaced: int) -> None:
        """Draw the decoded frame on `picture`. `clear` is the transparent index, or -1."""
        x, y, width, height = self._area
        picture, indices, table, at = self.picture, self._indices, palette.colours, 0
        colours, alphas, stride, rows = picture.colours, picture.alphas, picture.width, picture.height
        low_bits, seen = picture.low_bits, min(width, stride - x)
        for first, step in ((0, 8), (4, 8), (2, 4), (1, 2)) if interlaced else ((0, 1),):
            for row in range(y + first, y + height, step):
                if row < rows:
                    lay_row(colours, indices, alphas, len(alphas), row * stride + x, at, at + seen, table, clear)
                    if low_bits:
                        lay_low_bits(low_bits, indices, row * stride + x, at, at + seen, palette.low_bits, clear)
                at += width
