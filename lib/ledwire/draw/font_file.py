"""A font that stays in its file, so that the number of its characters costs no RAM.

The file is a hash table, and all its numbers are little-endian:

- The header: "LWFN", a byte each for the version, height, baseline and greatest width, and 32 bits each for the number
  of buckets and the file's size.
- For each bucket, 32 bits that say where it starts; then where the last one ends. A glyph's bucket is its code point
  modulo their number.
- The glyphs: 24 bits of code point, a byte of width, and the rows in the format MONO_HLSB. The glyph for missing
  characters has the code U+FFFF.
"""

import struct

from micropython import const

from ledwire.draw.glyphs import NO_CHARACTER

_HEADER = const(16)
_VERSION = const(1)


class FontFile:
    """A font file that `ledwire font` made. It stays open until `close()`.

    Its other methods are those of a font_to_py module, so it can be used wherever one of those can.
    """

    def __init__(self, path: str) -> None:
        self._path, self._character = path, NO_CHARACTER
        try:
            self._file = file = open(path, "rb")
        except OSError as error:
            raise OSError(error.errno, "cannot read the font %s" % path)
        try:
            if file.read(4) != b"LWFN":
                raise ValueError("%s is not a font file: make one with 'ledwire font'" % path)
            header = struct.unpack("<BBBBII", self._read(4, _HEADER - 4))
            version, self._height, self._baseline, self._widest, self._buckets, self._size = header
            if version != _VERSION:
                raise ValueError("%s is a font file of version %d: update ledwire" % (path, version))
            whole = file.seek(0, 2) == self._size > 4 * self._buckets > 0 and self._height
            missing = self._find(ord(NO_CHARACTER)) if whole else None
            if not missing:
                raise self._damaged()
        except ValueError:
            file.close()
            raise
        self._missing = self._glyph = missing

    def close(self) -> None:
        """Close the file. The font cannot be used afterwards."""
        self._file.close()

    def height(self) -> int:
        """Return the height of every glyph, in pixels."""
        return self._height

    def baseline(self) -> int:
        """Return the distance from the top of a glyph to its baseline, in pixels."""
        return self._baseline

    def max_width(self) -> int:
        """Return the width of the widest glyph, in pixels."""
        return self._widest

    def hmap(self) -> bool:
        """Return True, as the glyphs are stored row by row."""
        return True

    def reverse(self) -> bool:
        """Return False, as a byte's highest bit is its leftmost pixel."""
        return False

    def get_ch(self, character: str) -> "tuple[memoryview, int, int]":
        """Return a glyph's bitmap, height and width. The latest glyph is cached, as callers often ask twice."""
        if character == NO_CHARACTER:
            return self._missing
        if character != self._character:
            self._glyph, self._character = self._find(ord(character)) or self._missing, character
        return self._glyph

    def _find(self, code: int) -> "tuple[memoryview, int, int] | None":
        at, end = struct.unpack("<II", self._read(_HEADER + 4 * (code % self._buckets), 8))
        if not at <= end <= self._size:
            raise self._damaged()
        while at < end:
            low, high, width = struct.unpack("<HBB", self._read(at, 4))
            size = (width + 7) // 8 * self._height
            if high << 16 | low == code:
                return memoryview(self._read(at + 4, size)), self._height, width
            at += 4 + size
        return None

    def _read(self, at: int, size: int) -> bytes:
        self._file.seek(at)
        data = self._file.read(size)
        if len(data) != size:
            raise self._damaged()
        return data

    def _damaged(self) -> ValueError:
        return ValueError("the font %s is damaged or cut short: copy it again" % self._path)
