"""Opens a picture from a path, a stream or bytes, and tells which format it has."""

import io

from micropython import const

from ledwire.check import refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any, Protocol, Self

    class Stream(Protocol):
        def read(self, __count: int) -> "bytes | None": ...

    Source = str | bytes | bytearray | memoryview | Stream

_MOST_SIDE = const(4096)
_KINDS = {b"\x89P": "PNG", b"GI": "GIF", b"BM": "BMP", b"LW": "ledwire picture", b"\xff\xd8": "JPEG", b"RI": "WebP"}


class Reader:
    """Opens a source and reads its first two bytes, which tell its `kind`. It closes only what it opened."""

    def __init__(self, source: "Source") -> None:
        self.name = source if isinstance(source, str) else "the picture"
        self.stream: Any = source
        self._owned = isinstance(source, str)
        if isinstance(source, str):
            try:
                self.stream = open(source, "rb")
            except OSError as error:
                raise OSError(error.errno, "cannot read the picture %s" % source)
        elif isinstance(source, (bytes, bytearray, memoryview)):
            self.stream = io.BytesIO(source)
        elif not hasattr(source, "read"):
            raise refuse("picture", source, "a path, a stream, bytes or a sprite")
        try:
            self.kind = _KINDS.get(self.exactly(2))
        except BaseException:
            self.close()
            raise

    def refusal(self, reason: str) -> ValueError:
        """Return an error that puts the picture's name before `reason`."""
        return ValueError("%s %s" % (self.name, reason))

    def wrong_kind(self, wanted: str) -> ValueError:
        """Return the error for a picture that is not in one of the `wanted` formats."""
        return self.refusal("is a %s: save it as %s" % (self.kind, wanted) if self.kind else "is not " + wanted)

    def too_large(self) -> MemoryError:
        """Return the error for a picture that does not fit in RAM."""
        return MemoryError("%s is too large for the free RAM: make it smaller, or free some" % self.name)

    def check_size(self, width: int, height: int) -> None:
        """Refuse a size that only a damaged or unsuitable file would have."""
        if not (0 < width <= _MOST_SIDE and 0 < height <= _MOST_SIDE):
            raise self.refusal("is %dx%d: each side must be from 1 to %d" % (width, height, _MOST_SIDE))

    def exactly(self, count: int) -> bytes:
        """Read exactly `count` bytes, although a socket may give fewer at a time."""
        data = b""
        while len(data) < count:
            more = self.stream.read(count - len(data))
            if not more:
                raise self.refusal("ends too soon")
            if isinstance(more, str):
                raise self.refusal("must be opened with 'rb'")
            data += more
        return data

    def close(self) -> None:
        """Close the stream, if this reader opened it."""
        if self._owned:
            self.stream.close()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        self.close()
        if kind is MemoryError:
            raise self.too_large()
