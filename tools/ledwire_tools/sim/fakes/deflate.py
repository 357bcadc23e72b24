"""The `deflate` module. As in the stock firmware of both families, it cannot compress."""

import errno
import io
import zlib
from collections.abc import Callable
from operator import index
from types import ModuleType
from typing import Any, Self

from ledwire_tools.sim.fakes import module, os_error
from ledwire_tools.sim.memory import byte_view

AUTO, RAW, ZLIB, GZIP = range(4)
_MIN_WINDOW_BITS = 8  # zlib has no smaller window. It is also the default for RAW.
_DEFLATE_METHOD = 8
_HEADER_CRC, _EXTRA, _NAME, _COMMENT = 2, 4, 8, 16  # These are gzip's header flags.


@io.IOBase.register
class DeflateIO:
    _allocate: Callable[[int], bytearray]

    def __init__(self, stream: Any, form: int = AUTO, wbits: int = 0, close: Any = False, /) -> None:
        if index(form) not in (AUTO, RAW, ZLIB, GZIP):
            raise ValueError("format")
        if index(wbits) and not 5 <= wbits <= 15:
            raise ValueError("wbits")
        self._stream, self._form, self._bits, self._closes = stream, form, wbits, close
        self._inflater: Any = None
        self._ready = bytearray()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        if self._stream is not None and self._closes:
            self._stream.close()
        self._stream = None

    def read(self, size: int | None = -1, /) -> bytes:
        if self._stream is None:
            raise os_error(errno.EINVAL)
        wanted = 1 << 31 if size is None or size == -1 else index(size)
        try:
            while len(self._ready) < wanted and not self._decompressor().eof:
                self._ready += self._inflater.decompress(self._next_byte())
        except zlib.error:
            raise os_error(errno.EINVAL) from None
        data = bytes(self._ready[:wanted])
        del self._ready[:wanted]
        return data

    def readinto(self, buffer: Any, size: int | None = None, /) -> int:
        view = byte_view(buffer)[:size]
        data = self.read(len(view))
        view[: len(data)] = data
        return len(data)

    def readline(self, size: int = -1, /) -> bytes:
        line = b""
        while len(line) != size and not line.endswith(b"\n") and (byte := self.read(1)):
            line += byte
        return line

    def _next_byte(self) -> bytearray:
        """Read a single byte, as the firmware does, so that what follows the compressed data stays in the stream."""
        byte = bytearray(1)
        if not self._stream.readinto(byte):
            raise EOFError
        return byte

    def _rest_of_gzip_header(self) -> bytes:
        """Return the rest of the header without its optional fields, which the firmware skips unchecked."""

        def take(count: int) -> bytes:
            return b"".join(self._next_byte() for _ in range(count))

        method, flags, *others = take(8)
        if flags & _EXTRA:
            take(int.from_bytes(take(2), "little"))
        for text in (_NAME, _COMMENT):
            while flags & text and take(1) != b"\0":
                pass
        take(2 * bool(flags & _HEADER_CRC))
        return bytes([method, flags & 0xE0, *others])

    def _decompressor(self) -> Any:
        """Return the decompressor. The first call reads the header."""
        if self._inflater:
            return self._inflater
        if not isinstance(self._stream, io.IOBase):
            raise OSError("stream operation not supported")
        header = bytearray() if self._form == RAW else self._next_byte() + self._next_byte()
        if self._form == RAW:
            bits = self._bits or _MIN_WINDOW_BITS
            mode = -max(bits, _MIN_WINDOW_BITS)
        elif header == b"\x1f\x8b" and self._form != ZLIB:
            bits = self._bits or 15
            mode = 16 + max(bits, _MIN_WINDOW_BITS)
            header += self._rest_of_gzip_header()
        elif _is_zlib(header) and self._form != GZIP:
            bits = min(self._bits or 15, _MIN_WINDOW_BITS + (header[0] >> 4))
            mode = max(bits, _MIN_WINDOW_BITS)
            # zlib refuses at once a window that is smaller than the header's, but the firmware does so only when the
            # data needs more. So the header is rewritten with the smaller size and a new check value.
            header[0] = mode - _MIN_WINDOW_BITS << 4 | _DEFLATE_METHOD
            header[1] = -(header[0] << 8) % 31
        else:
            raise os_error(errno.EINVAL)
        self._window = self._allocate(1 << bits)  # The firmware takes this from the heap.
        self._inflater = zlib.decompressobj(mode)
        self._inflater.decompress(header)
        return self._inflater


def _is_zlib(header: bytearray) -> bool:
    method, flags = header
    return (method << 8 | flags) % 31 == 0 and method & 15 == _DEFLATE_METHOD and method < 0x80 and not flags & 0x20


def create(allocate: Callable[[int], bytearray]) -> ModuleType:
    stream = type("DeflateIO", (DeflateIO,), {"_allocate": staticmethod(allocate)})
    return module("deflate", DeflateIO=stream, AUTO=AUTO, RAW=RAW, ZLIB=ZLIB, GZIP=GZIP)
